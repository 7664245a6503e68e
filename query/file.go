package query

import (
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// FileFilter selects paths.
type FileFilter struct {
	Window
	// Dir keeps this path and those below it.
	Dir string
	// All adds the paths that are managed but never changed.
	All bool
}

// managedPath is one path of one node, under every tool that has had it.
type managedPath struct {
	resources []past.Known
	change    past.Sighting // the last one, if any
}

// Files lists the paths that changed, the last changed first.
func (q *Query) Files(f FileFilter) (List[File], error) {
	machines, err := q.machines()
	type place struct{ node, path string }
	byPlace := map[place]*managedPath{}
	var paths []*managedPath
	for _, k := range catalogue(machines, func(k past.Known) bool { return k.Path != "" && (f.Dir == "" || past.Below(k.Path, f.Dir)) }) {
		at := place{k.Machine.Name, past.CleanPath(k.Path)}
		if byPlace[at] == nil {
			byPlace[at] = &managedPath{}
			paths = append(paths, byPlace[at])
		}
		byPlace[at].resources = append(byPlace[at].resources, k)
	}
	paths = pick.All(paths, func(p *managedPath) bool {
		p.change = past.LastChange(p.resources, f.Since, f.Until)
		p.resources = pick.All(p.resources, func(k past.Known) bool { return !k.Converged.IsZero() })
		return p.change.Found() || f.All && f.Since.IsZero() && len(p.resources) > 0
	})
	slices.SortStableFunc(paths, func(a, b *managedPath) int {
		switch {
		case a.change.Found() && b.change.Found():
			return past.LaterFirst(a.change, b.change)
		case a.change.Found():
			return -1
		case b.change.Found():
			return 1
		}
		return strings.Compare(a.resources[0].Path, b.resources[0].Path)
	})
	return answers(cut(paths, f.Limit), q.file), err
}

func (q *Query) file(p *managedPath) File {
	var out File
	var m *past.Machine
	if s := p.change; s.Found() {
		m = s.Machine()
		out = File{Path: s.Action().Path, Resource: s.Resource(), RunID: optional(s.ID), Time: optional(s.Time()), Cause: q.bestCause(s)}
	} else {
		m, out = p.resources[0].Machine, File{Path: p.resources[0].Path, Resource: p.resources[0].String()}
	}
	now := m.Entry(&store.Action{Path: out.Path})
	if now.By.Found() {
		out.Path = now.By.Action().Path // as it is spelt today
	}
	out.Node, out.State = m.Name, string(now.Standing())
	return out
}
