package past

import (
	"path"
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// shape is a list of actions, put right and ready for look-ups. Steady runs
// share one.
type shape struct {
	// Actions is in the order in which they finished.
	Actions []*store.Action
	paths   []string // each action's, spelt one way
	changed []int
	// deleted has the last action that removed each directory.
	deleted map[string]int
	byPath  index[string]
	byName  index[identity]
}

// identity is what a resource is known by from run to run.
type identity struct{ kind, name string }

func identify(a *store.Action, cleanPath string) identity {
	if a.Name == a.Path {
		return identity{a.Type, cleanPath}
	}
	return identity{a.Type, a.Name}
}

// Same reports whether two actions are of one resource, however it spells its path.
func Same(a, b *store.Action) bool {
	return a.Type == b.Type && (a.Name == b.Name || a.Name == a.Path && b.Name == b.Path && CleanPath(a.Path) == CleanPath(b.Path))
}

// CleanPath spells a path one way. A Windows path has no case and either slash.
func CleanPath(p string) string {
	if len(p) > 1 && p[1] == ':' || strings.HasPrefix(p, `\\`) {
		p = strings.ToLower(strings.ReplaceAll(p, `\`, "/"))
	}
	if p == "" || p[0] == '/' && p[len(p)-1] != '/' && !strings.Contains(p, "//") && !strings.Contains(p, "/.") {
		return p
	}
	return path.Clean(p)
}

// Below reports whether a path is dir, or lies inside it.
func Below(path, dir string) bool {
	path, dir = CleanPath(path), CleanPath(dir)
	return path == dir || strings.HasPrefix(path, strings.TrimSuffix(dir, "/")+"/")
}

func (p *Past) shape(run *store.Run) *shape {
	actions := p.R.Actions(run)
	if len(actions) == 0 {
		return &shape{}
	}
	if s := p.shapes[&actions[0]]; s != nil {
		return s
	}
	s := &shape{Actions: actions, paths: make([]string, len(actions)), deleted: map[string]int{}}
	for i, a := range actions {
		if s.paths[i] = CleanPath(a.Path); !a.Changed() {
			continue
		}
		if s.changed = append(s.changed, i); a.Path != "" && a.Type != "file" && Removes(a) {
			s.deleted[s.paths[i]] = i
		}
	}
	if run.Tool == store.Chef {
		s.separateRepeats()
	}
	p.shapes[&actions[0]] = s
	return s
}

// separateRepeats mends the records of a resource that converged twice. Chef
// gives both the last one's outcome, but the first left what the second found.
func (s *shape) separateRepeats() {
	stored := s.Actions
	for _, i := range s.changed {
		if stored[i].Path == "" {
			continue
		}
		repeats := pick.All(s.At(stored[i].Path), func(j int) bool {
			o := stored[j]
			return o.Converged() && Same(o, stored[i]) && o.Diff == stored[i].Diff && slices.Equal(o.After, stored[i].After)
		})
		for n := 0; n+1 < len(repeats); n++ {
			first, second := *stored[repeats[n]], stored[repeats[n+1]]
			if !second.Changed() {
				continue
			}
			first.Diff, first.After = "", slices.Clone(first.After)
			for k, p := range first.After {
				if slices.Contains(FileState, p.Name) && Value(second.Before, p.Name) != "" {
					first.After[k].Value = Value(second.Before, p.Name)
				}
			}
			if &s.Actions[0] == &stored[0] {
				s.Actions = slices.Clone(stored)
			}
			s.Actions[repeats[n]] = &first
		}
	}
}

// At returns the indexes of the actions on a path, in order.
func (s *shape) At(path string) []int {
	if path = CleanPath(path); path == "" {
		return nil
	}
	return s.byPath.find(path, len(s.paths), func(i int) string { return s.paths[i] })
}

// Like returns the indexes of the actions of a's resource, in order. One that
// has moved to another path is another.
func (s *shape) Like(a *store.Action) []int {
	path := CleanPath(a.Path)
	like := s.byName.find(identify(a, path), len(s.paths), func(i int) identity { return identify(s.Actions[i], s.paths[i]) })
	return pick.All(like, func(i int) bool { return path == "" || s.paths[i] == "" || s.paths[i] == path })
}

// Named returns the indexes of the actions of a resource, given as type[name].
func (s *shape) Named(resource string) []int {
	kind, name, _ := strings.Cut(strings.TrimSuffix(resource, "]"), "[")
	if found := s.Like(&store.Action{Type: kind, Name: name}); len(found) > 0 {
		return found
	}
	return s.Like(&store.Action{Type: kind, Name: name, Path: name})
}

// About returns the indexes of the actions on a's path, or of its resource if it has none.
func (s *shape) About(a *store.Action) []int {
	if a.Path != "" {
		return s.At(a.Path)
	}
	return s.Like(a)
}

// deletedAbove returns the last action before end that removed a directory above
// a path, or -1.
func (s *shape) deletedAbove(file string, end int) int {
	last := -1
	for dir := CleanPath(file); len(s.deleted) > 0 && dir != path.Dir(dir); {
		dir = path.Dir(dir)
		if i, ok := s.deleted[dir]; ok && i < end {
			last = max(last, i)
		}
	}
	return last
}
