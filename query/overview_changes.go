package query

import (
	"cmp"
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// How many changes an Overview explains. The rest are counted.
const (
	overviewChanges = 1500
	changesOfOne    = 400
	// changesOfNoisy is for a noisy resource that has more than fewChanges.
	changesOfNoisy, fewChanges = 5, 30
)

// changeTally is every change in a span of runs, by resource and by run.
type changeTally struct {
	resources []*talliedResource // the last changed first
	byRun     map[*store.Run]talliedRun
}

type talliedRun struct {
	all, listed int
	notable     bool // it changed a resource that is not noisy
}

type talliedResource struct {
	name, node    string
	isFile, noisy bool
	count         int
	// newest has its last change in each run, newest first, up to its limit.
	newest    []actionAt
	countedIn actionAt
}

// actionAt is a sighting that does not keep its run's actions in memory.
type actionAt struct {
	run   *store.Run
	index int
}

func (r *talliedResource) limit() int {
	if r.noisy && r.count > fewChanges {
		return changesOfNoisy
	}
	return changesOfOne
}

func (q *Query) tallyChanges(runs []*store.Run, noisy []Noisy) *changeTally {
	type key struct{ node, resource, path string }
	isNoisy := map[key]bool{}
	for _, n := range noisy {
		isNoisy[key{node: n.Node, resource: n.Resource}] = true
	}
	t, byKey := &changeTally{byRun: map[*store.Run]talliedRun{}}, map[key]*talliedResource{}
	for _, run := range runs {
		if !run.Converged() || run.Updated+run.Failed == 0 {
			continue
		}
		var sum talliedRun
		for i, a := range slices.Backward(q.r.Actions(run)) {
			if !a.Changed() {
				continue
			}
			k := key{node: run.Node, path: past.CleanPath(a.Path)}
			if a.Path == "" {
				k.resource = a.Resource()
			}
			r := byKey[k]
			if r == nil {
				r = &talliedResource{name: cmp.Or(a.Path, k.resource), node: run.Node, isFile: a.Path != "",
					noisy: isNoisy[key{node: run.Node, resource: a.Resource()}]}
				byKey[k], t.resources = r, append(t.resources, r)
			}
			// Two resources can change one path in a run, and each has its own diff.
			if r.countedIn.run == run && past.Same(a, q.r.Actions(run)[r.countedIn.index]) {
				continue
			}
			r.countedIn = actionAt{run, i}
			if r.count++; len(r.newest) < r.limit() {
				r.newest = append(r.newest, r.countedIn)
			}
			sum.all, sum.notable = sum.all+1, sum.notable || !r.noisy
		}
		t.byRun[run] = sum
	}
	return t
}

// shares gives out overviewChanges in rounds, one to each resource and files
// first, so that a busy resource cannot crowd out a quiet one.
func (t *changeTally) shares() map[*talliedResource]int {
	waiting := slices.Concat(pick.All(t.resources, func(r *talliedResource) bool { return r.isFile }),
		pick.All(t.resources, func(r *talliedResource) bool { return !r.isFile }))
	shares := map[*talliedResource]int{}
	for left := overviewChanges; left > 0 && len(waiting) > 0; left-- {
		r := waiting[0]
		waiting = waiting[1:]
		if shares[r]++; shares[r] < min(len(r.newest), r.limit()) {
			waiting = append(waiting, r)
		}
	}
	return shares
}

// listChanges explains each resource's share of changes, and marks their runs.
func (q *Query) listChanges(t *changeTally) (files, others List[ChangedResource]) {
	shares := t.shares()
	for _, r := range t.resources {
		list := &others
		if r.isFile {
			list = &files
		}
		if shares[r] == 0 {
			list.More = true
			continue
		}
		out := ChangedResource{Name: r.name, Node: r.node, Count: r.count}
		for _, at := range r.newest[:shares[r]] {
			out.Changes = append(out.Changes, q.explain(q.past.View(at.run).Nth(at.index)))
			sum := t.byRun[at.run]
			sum.listed++
			t.byRun[at.run] = sum
		}
		list.Items = append(list.Items, out)
	}
	return files, others
}
