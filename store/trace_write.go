package store

import (
	"slices"
	"strings"

	"runlog/internal/sorts"
)

// levels are Chef's levels of attributes, the weakest first.
var levels = []string{"default", "env_default", "role_default", "force_default", "normal",
	"override", "role_override", "env_override", "force_override", "automatic"}

// WriteKind says how a Write changed what its level held.
type WriteKind uint8

const (
	// Assigned replaced all that was at its path: =, or one key of a merge!.
	Assigned WriteKind = iota
	// Merged laid its leaves over what was there, and joined arrays. Roles, the
	// environment, the policy, the saved node and the -j file write so, at path "".
	Merged
	// Filled is Assigned by default_unless or its kin, which found nothing there.
	Filled
	// Altered changed an array in place, as << does. Its leaf is the whole array afterwards.
	Altered
	// Removed deleted its path. node.rm makes one for each level that had the path.
	Removed
	writeKinds
)

// Write is one write of an attribute, or of a subtree.
type Write struct {
	Kind WriteKind
	// Path is dotted, as an Attribute's name is. It is "" for the whole level.
	Path string
	// Level is default, env_default, role_default, force_default, normal, override,
	// role_override, env_override, force_override or automatic.
	Level string
	// Source is role[web], environment[production], policy[core], node[web01] or
	// json[/etc/chef/node.json], and "" for a write by code. The policy is the one
	// that the node runs, also for what that policy includes.
	Source string
	// At is the line of code that wrote. When that is in a library, Via is the line
	// that called the library; else it is zero.
	At, Via Place
	// Loading is the LoadedFile that was being loaded, if any, and Step the index
	// of the step that was converging, or NoStep.
	Loading string
	Step    int
	// Leaves is what it wrote, by path.
	Leaves []Leaf
	// Reads is what its own statement read, a modifier such as "if" included, and
	// what its lazy blocks read when Chef ran them. They have no At or Seen.
	// What came through a local variable is among Origins.Earlier.
	Reads []Read
}

// Origin is the place that made the write, as "why" names it.
func (w *Write) Origin() string {
	if w.Source != "" {
		return w.Source
	}
	return w.At.String()
}

// Rank is higher for a write at a stronger level.
func (w *Write) Rank() int { return slices.Index(levels, w.Level) }

// Leaf is a value that is no hash, or an empty hash.
type Leaf struct {
	// Path is the whole dotted path. Value is canonical JSON, and "" when it is not
	// on record: for a lazy block that Chef never ran, and where Digest stands in.
	Path, Value string
	// Digest is salted, and tells whether a value that was kept back is the same in
	// two runs. Kept back is what a blocked or allowed list hides (the leaf then
	// stands for all below it), and what may be a secret that Chef's message lacks.
	Digest string
	// Lazy says that it is a lazy block, and Value its last result. The leaf stands
	// for all below it. Without a Value, the run has no Attribute for it either.
	Lazy bool
}

// Cover is what one write did to one path.
type Cover struct {
	*Write
	// Index is the write's place in Origins.Writes.
	Index int
	// Leaf is the value that it gave the path. It is nil for a write that left the
	// path without one: a removal, or a write above it that lacks the key.
	Leaf *Leaf
	// Live says that its level still holds that value: no later write there took it
	// away. Several are live in one level only where their arrays are joined.
	Live bool
}

// Covers returns the writes that gave a leaf's path a value or took one away, the
// weakest level first and in order of time within a level. It looks at the first
// seen writes: pass a Read's Seen, or len(o.Writes) for the end of the run.
func (o *Origins) Covers(path string, seen int) []Cover {
	var all []Cover
	for _, i := range o.above(path) {
		if i < seen {
			all = append(all, Cover{Write: o.Writes[i], Index: i, Leaf: o.Writes[i].leaf(path)})
		}
	}
	sorts.Stable(all, func(a, b Cover) int { return a.Rank() - b.Rank() })
	var covers []Cover
	for _, c := range all {
		if c.Leaf == nil && c.Kind == Merged && !c.hasLeafAbove(path) {
			continue
		}
		ended := false
		for i := range covers {
			old := &covers[i]
			if old.Live && old.Level == c.Level && !(c.Kind == Merged && old.isArray() && c.isArray()) {
				old.Live, ended = false, true
			}
		}
		if c.Live = c.Leaf != nil; c.Live || ended {
			covers = append(covers, c)
		}
	}
	return covers
}

// Winners returns the writes whose value a reader of the leaf got: one, or several
// where Chef joins arrays, the strongest first. There are none for a path without
// a value, and for one that only Chef or Ohai wrote. Ohai's value beats any of them.
func (o *Origins) Winners(path string, seen int) []Cover {
	var winners []Cover
	for _, c := range slices.Backward(o.Covers(path, seen)) {
		if !c.Live {
			continue
		}
		if len(winners) > 0 && !(winners[0].isArray() && c.isArray() && tier(c.Level) == tier(winners[0].Level)) {
			break
		}
		winners = append(winners, c)
	}
	if len(winners) > 0 && o.hiddenFromAbove(path, winners[0].Level, seen) {
		return nil
	}
	return winners
}

// hiddenFromAbove reports whether a stronger level has a plain value in the place
// of one of the hashes that hold path.
func (o *Origins) hiddenFromAbove(path, level string, seen int) bool {
	for above := parentPath(path); above != ""; above = parentPath(above) {
		for _, c := range o.Covers(above, seen) {
			// A nil hides nothing before Chef 15, so it proves nothing here.
			plain := c.Live && c.Leaf.Value != "" && c.Leaf.Value != "null" && c.Leaf.Value[0] != '{'
			if plain && slices.Index(levels, c.Level) > slices.Index(levels, level) {
				return true
			}
		}
	}
	return false
}

// Earlier returns what had been read in the same file or step when the write of
// that index was made, without the write's own Reads. One of them may have reached
// it through a local variable, or as the condition of an enclosing if.
func (o *Origins) Earlier(index int, steps *Steps) []Read {
	w := o.Writes[index]
	var reads []Read
	if w.Step != NoStep && w.Step < steps.Len() {
		reads = steps.At(w.Step).Reads
	} else if f := o.File(w.Loading); f != nil {
		reads = f.Reads
	}
	return slices.DeleteFunc(slices.Clone(reads), func(r Read) bool {
		return r.Seen > index || slices.Contains(w.Reads, Read{Kind: r.Kind, Name: r.Name, Key: r.Key, Def: r.Def})
	})
}

// above returns the indexes of the writes at path or above it, in order.
func (o *Origins) above(path string) []int {
	// A few look-ups are quicker by a scan than by building the index.
	const scans = 24
	if o.asked++; o.asked <= scans {
		var found []int
		for i, w := range o.Writes {
			if n := len(w.Path); n == 0 || strings.HasPrefix(path, w.Path) && (n == len(path) || path[n] == '.') {
				found = append(found, i)
			}
		}
		return found
	}
	if o.byPath == nil {
		o.byPath = make(map[string][]int, len(o.Writes))
		for i, w := range o.Writes {
			o.byPath[w.Path] = append(o.byPath[w.Path], i)
		}
	}
	found := slices.Clone(o.byPath[""])
	for ; path != ""; path = parentPath(path) {
		found = append(found, o.byPath[path]...)
	}
	slices.Sort(found)
	return found
}

// leaf returns the leaf at path, or the one above it that stands for all below.
func (w *Write) leaf(path string) *Leaf {
	for at := path; at != ""; at = parentPath(at) {
		if leaf := w.leafAt(at); leaf != nil && (at == path || leaf.Lazy || leaf.Digest != "") {
			return leaf
		}
	}
	return nil
}

func (w *Write) hasLeafAbove(path string) bool {
	for at := parentPath(path); at != ""; at = parentPath(at) {
		if leaf := w.leafAt(at); leaf != nil && leaf.Value != "{}" {
			return true
		}
	}
	return false
}

func (w *Write) leafAt(path string) *Leaf {
	i, found := slices.BinarySearchFunc(w.Leaves, path, func(l Leaf, path string) int { return strings.Compare(l.Path, path) })
	if !found {
		return nil
	}
	return &w.Leaves[i]
}

func (c Cover) isArray() bool {
	return c.Leaf != nil && !c.Leaf.Lazy && strings.HasPrefix(c.Leaf.Value, "[")
}

// tier returns the level under which Chef's own message shows an exact one.
func tier(level string) string { return level[strings.IndexByte(level, '_')+1:] }

func parentPath(path string) string { return path[:max(0, strings.LastIndexByte(path, '.'))] }
