package query

import (
	"strings"
	"time"

	"runlog/internal/sorts"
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
	// Run keeps the paths that this run changed, and with All those that it had.
	Run string
}

// managedPath is one path of one node, under every tool that has had it.
type managedPath struct {
	resources []past.Known
	change    past.Sighting // the last one, if any
}

// Files lists the paths that changed, the last changed first.
func (q *Query) Files(f FileFilter) (List[File], error) {
	return q.FilesAt(nil, Whereabouts{}, f)
}

// FilesAt is Files for the paths that any of some names means, as Locate reads them,
// and for those below. With no names it is Files.
func (q *Query) FilesAt(names []string, at Whereabouts, f FileFilter) (List[File], error) {
	machines, run, err := q.machinesFor(f.Run)
	if err != nil {
		return List[File]{}, err
	}
	named := located(machines, names, at)
	wanted := func(k past.Known) bool {
		return k.Path != "" && (f.Dir == "" || past.Below(k.Path, f.Dir)) && (named == nil || named[past.CleanPath(k.Path)])
	}
	type place struct{ node, path string }
	byPlace := map[place]*managedPath{}
	var paths []*managedPath
	for _, k := range catalogue(machines, wanted) {
		at := place{k.Machine.Name, past.CleanPath(k.Path)}
		if byPlace[at] == nil {
			byPlace[at] = &managedPath{}
			paths = append(paths, byPlace[at])
		}
		byPlace[at].resources = append(byPlace[at].resources, k)
	}
	paths = pick.All(paths, func(p *managedPath) bool {
		if run != nil {
			return p.findIn(q.past.View(run), f.All)
		}
		p.change = past.LastChange(p.resources, f.Since, f.Until)
		p.resources = pick.All(p.resources, func(k past.Known) bool { return !k.Converged.IsZero() })
		return p.change.Found() || f.All && f.Since.IsZero() && len(p.resources) > 0
	})
	sorts.Stable(paths, func(a, b *managedPath) int {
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
	return answers(cut(paths, f.Limit), q.file), nil
}

// findIn reports whether a run changed the path, or with all whether it had it. The
// change is then the last one by that time.
func (p *managedPath) findIn(v *past.View, all bool) bool {
	if p.change = lastOf(p.resources, v, past.Sighting.Changed); p.change.Found() && !v.DryRun {
		return true
	}
	if !all || !lastOf(p.resources, v, past.Sighting.Found).Found() {
		return false
	}
	p.change = past.LastChange(p.resources, time.Time{}, v.Start)
	return true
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
