package query

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/disk"
	"runlog/query/internal/glob"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
)

// Whereabouts say how to read a path that was typed at a prompt.
type Whereabouts struct {
	// Dir is the current folder, and Root the one that stands for "/", or "".
	Dir, Root string
	// Follow takes a link at the path's end for what is behind it, unless it is managed itself.
	Follow bool
}

// Locate returns the paths on record that a name means: relative to the current
// folder, through links, or as a glob. It returns none for a name that finds a
// resource as it is.
func (q *Query) Locate(name string, at Whereabouts) (paths []string, isGlob bool) {
	machines, _ := q.machines() // the question itself meets the same error
	if len(matchResource(name, machines)) > 0 {
		return nil, false
	}
	p := newFinder(machines, at)
	defer p.close()
	return p.locate(name)
}

// located returns by CleanPath the paths that any of some names means, and those
// below. With no names it returns nil.
func located(machines []*past.Machine, names []string, at Whereabouts) map[string]bool {
	if len(names) == 0 {
		return nil
	}
	p, all := newFinder(machines, at), map[string]bool{}
	defer p.close()
	p.below = true
	for _, name := range names {
		paths, _ := p.locate(name)
		for _, path := range paths {
			all[past.CleanPath(path)] = true
		}
	}
	return all
}

// finder looks for paths on record by the disk's spelling of them.
type finder struct {
	Whereabouts
	// below takes a folder for all that is in it too.
	below bool
	// root is nil if it cannot be opened. No link is followed then.
	root *disk.Root
	// known has one resource for each path, by path.
	known []past.Known
	// folders has the real spelling of each that was asked about.
	folders map[string]string
}

func newFinder(machines []*past.Machine, at Whereabouts) *finder {
	p, seen := &finder{Whereabouts: at, folders: map[string]string{}}, map[string]bool{"": true}
	p.known = catalogue(machines, func(k past.Known) bool {
		path := past.CleanPath(k.Path)
		first := !seen[path]
		seen[path] = true
		return first
	})
	sorts.By(p.known, func(a, b past.Known) int { return strings.Compare(a.Path, b.Path) })
	p.root, _ = openRoot(at.Root)
	return p
}

func (p *finder) locate(name string) (paths []string, isGlob bool) {
	if paths = p.at(name); len(paths) > 0 || name == "" {
		return paths, false
	}
	if paths = p.literal(p.absolute(name)); len(paths) > 0 || !glob.Is(name) {
		return paths, false
	}
	return p.matching(name), true
}

func (p *finder) close() {
	if p.root != nil {
		p.root.Close()
	}
}

// absolute spells a name from the root. It leaves "..", which after a link is not the folder before.
func (p *finder) absolute(name string) string {
	if name = filepath.ToSlash(name); !isAbsolute(name) {
		name = filepath.ToSlash(p.Dir) + "/" + name
	}
	if p.Root == "" {
		return name
	}
	root := filepath.ToSlash(p.Root)
	if !isAbsolute(root) {
		root = path.Join(filepath.ToSlash(p.Dir), root)
	}
	if inside, ok := strings.CutPrefix(path.Clean(name)+"/", path.Clean(root)+"/"); ok {
		return path.Clean("/" + inside)
	}
	return name
}

func (p *finder) find(file string) *disk.File {
	if p.root == nil {
		return nil
	}
	f, _ := p.root.Find(file, false)
	return f
}

func (p *finder) real(file string, follow bool) string {
	if p.root == nil {
		return past.CleanPath(file)
	}
	return past.CleanPath(p.root.Real(file, follow))
}

// realOf is real for a path on record, which may itself lead through a link.
func (p *finder) realOf(k past.Known) string {
	dir, base := path.Split(past.CleanPath(k.Path))
	if !isAbsolute(dir) {
		return dir + base
	}
	if p.folders[dir] == "" {
		p.folders[dir] = p.real(dir, true)
	}
	return path.Join(p.folders[dir], base)
}

func (p *finder) covers(file, known string) bool {
	return past.CleanPath(known) == past.CleanPath(file) || p.below && past.Below(known, file)
}

// at returns the paths that are on record under this very spelling.
func (p *finder) at(file string) []string {
	return p.paths(func(k past.Known) bool { return p.covers(file, k.Path) })
}

// literal returns the paths on record that lead to the same place as one that is no glob.
func (p *finder) literal(file string) []string {
	typed := p.at(file)
	if len(typed) > 0 && !strings.Contains(file, "/..") {
		return typed
	}
	for _, real := range slices.Compact([]string{p.real(file, false), p.real(file, p.Follow)}) {
		if found := p.at(real); len(found) > 0 {
			return found
		}
		if found := p.paths(func(k past.Known) bool { return p.covers(real, p.realOf(k)) }); len(found) > 0 {
			return found
		}
	}
	return typed // the disk may be another machine's
}

func (p *finder) paths(keep func(past.Known) bool) (paths []string) {
	for _, k := range pick.All(p.known, keep) {
		paths = append(paths, k.Path)
	}
	return paths
}

// matching returns the paths that a glob matches. One with no slash goes by the base name.
func (p *finder) matching(pattern string) []string {
	if !strings.Contains(filepath.ToSlash(pattern), "/") {
		return p.paths(func(k past.Known) bool { return glob.Match(pattern, path.Base(past.CleanPath(k.Path)), false) })
	}
	pattern = p.absolute(pattern)
	dir, rest := glob.Split(pattern)
	typed, real := path.Join(glob.Quote(past.CleanPath(dir)), rest), path.Join(glob.Quote(p.real(dir, true)), rest)
	return p.paths(func(k past.Known) bool {
		return glob.Match(typed, past.CleanPath(k.Path), p.below) || glob.Match(real, p.realOf(k), p.below)
	})
}

// ownerOf returns the resource that manages a real path, or none.
func (p *finder) ownerOf(real string) past.Known {
	return pick.First(slices.Values(p.known), func(k past.Known) bool {
		return past.CleanPath(k.Path) == real || path.Base(k.Path) == path.Base(real) && p.realOf(k) == real
	})
}

// ownerAbove returns the resource that manages the nearest folder above a path, or none.
func (p *finder) ownerAbove(file string) past.Known {
	var nearest past.Known
	for _, dir := range []string{past.CleanPath(file), p.real(file, false)} {
		for owner := (past.Known{}); owner.Machine == nil && path.Dir(dir) != dir; {
			dir = path.Dir(dir)
			owner = p.ownerOf(dir)
			nearest = slices.MaxFunc([]past.Known{nearest, owner}, func(a, b past.Known) int { return cmp.Compare(len(a.Path), len(b.Path)) })
		}
	}
	return nearest
}
