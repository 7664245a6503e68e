package query

import (
	"cmp"
	"slices"
	"strings"
	"time"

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

// managedPath is one path of one node.
type managedPath struct {
	resources []known
	change    sighting // the last one, if any
}

// Files lists the paths that changed, the last changed first.
func (q *Query) Files(f FileFilter) (List[File], error) {
	timelines, err := q.timelines()
	type place struct{ node, path string }
	byPlace := map[place]*managedPath{}
	var paths []*managedPath
	wanted := func(k known) bool {
		return k.Path != "" && !k.Converged.IsZero() && (f.Dir == "" || below(k.Path, f.Dir))
	}
	for _, k := range q.catalogue(timelines, wanted) {
		at := place{k.timeline.Node, cleanPath(k.Path)}
		if byPlace[at] == nil {
			byPlace[at] = &managedPath{}
			paths = append(paths, byPlace[at])
		}
		byPlace[at].resources = append(byPlace[at].resources, k)
	}
	paths = pick.All(paths, func(p *managedPath) bool {
		p.change = q.lastChange(p.resources, f.Window)
		return p.change.found() || f.All && f.Since.IsZero()
	})
	slices.SortStableFunc(paths, func(a, b *managedPath) int {
		switch {
		case a.change.found() && b.change.found():
			return laterFirst(a.change, b.change)
		case a.change.found():
			return -1
		case b.change.found():
			return 1
		}
		return strings.Compare(a.resources[0].Path, b.resources[0].Path)
	})
	inventories := map[*store.Timeline]*inventory{}
	return answers(cut(paths, f.Limit), func(p *managedPath) File { return q.file(p, inventories) }), err
}

func below(path, dir string) bool {
	path, dir = cleanPath(path), cleanPath(dir)
	return path == dir || strings.HasPrefix(path, strings.TrimSuffix(dir, "/")+"/")
}

func (q *Query) file(p *managedPath, inventories map[*store.Timeline]*inventory) File {
	k := p.resources[0]
	out := File{Path: k.Path, Resource: k.resource(), Node: k.timeline.Node, State: "managed"}
	var last *store.Action
	if s := p.change; s.found() {
		last = s.action()
		k = p.resources[slices.IndexFunc(p.resources, func(k known) bool { return k.timeline == s.Timeline() && k.is(last) })]
		out.Path, out.Resource, out.RunID, out.Time = k.Path, k.resource(), optional(s.ID), optional(s.time())
		c := q.newChange(s)
		if causes := c.withPolicies(c.causes()); len(causes) > 0 {
			out.Cause = &causes[0]
		}
	}
	if inventories[k.timeline] == nil {
		inventories[k.timeline] = q.inventory(k.timeline)
	}
	full := inventories[k.timeline]
	// A path that turned up after the last full run cannot have been dropped by it.
	if full.run != nil && !k.Seen.After(full.run.Start) && (last == nil || p.change.Compare(full.run) <= 0) {
		mention := full.paths[k.Path]
		if mention == nil {
			out.State = "dropped"
			return out
		}
		if last == nil || mention.Converged() {
			last = mention
		}
	}
	if last != nil && removes(last) {
		out.State = "deleted"
	}
	return out
}

// inventory is the paths that the last full run mentions, each with its last action.
type inventory struct {
	run   *store.Run
	paths map[string]*store.Action
}

func (q *Query) inventory(t *store.Timeline) *inventory {
	full := &inventory{paths: map[string]*store.Action{}}
	// A playbook covers only a part of a node, and a skipped task names no path.
	if t.Tool == store.Chef {
		full.run = pick.First(q.r.Runs(t, time.Time{}), isFull)
	}
	if full.run != nil {
		for _, a := range q.r.Actions(full.run) {
			if a.Converged() {
				full.paths[a.Path] = a
			} else {
				full.paths[a.Path] = cmp.Or(full.paths[a.Path], a)
			}
		}
	}
	return full
}

// isFull reports whether a run went through all that the node manages.
func isFull(run *store.Run) bool { return run.Status == store.Success && !run.Partial && !run.DryRun }
