package query

import (
	"maps"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/store"
)

const (
	// maxBetween is how many runs stay between a change and the run that it is
	// compared with. With more, the gap makes why stop short of certain.
	maxBetween = 48
	// maxRounds bounds how often evidence is added to what stays.
	maxRounds = 4
)

// Expiry is what a prune by age may remove.
type Expiry struct {
	Runs []*store.Run
	// Spared counts the runs that are as old, but that why and files need.
	Spared int
	// Cutoffs has each node's cut. Cutoff, the latest of them, is for the rest.
	Cutoff  time.Time
	Cutoffs map[string]time.Time
	// Node is the whole name of the scope's node, or "".
	Node string
}

// Expired returns the runs in scope that are more than keep older than now, or
// than their node's latest run if that is earlier, and that the answers about
// each resource's last change can do without.
func (q *Query) Expired(now time.Time, keep time.Duration) (Expiry, error) {
	timelines, err := q.timelines()
	if err != nil {
		return Expiry{}, err
	}
	e := Expiry{Cutoffs: map[string]time.Time{}}
	for _, t := range q.r.Timelines() {
		latest := pick.Head(q.r.Runs(t, time.Time{})).Start
		if latest.After(now) {
			latest = now
		}
		if cut, known := e.Cutoffs[t.Node]; !known || latest.Add(-keep).After(cut) {
			e.Cutoffs[t.Node] = latest.Add(-keep)
		}
	}
	if e.Cutoff = now.Add(-keep); len(e.Cutoffs) > 0 {
		e.Cutoff = slices.MaxFunc(slices.Collect(maps.Values(e.Cutoffs)), time.Time.Compare)
	}
	if q.scope.Node != "" {
		e.Node, _ = q.findNode(q.r.Timelines()) // timelines has found it
	}
	n := &needs{q: q, ids: map[string]bool{}}
	for _, t := range timelines {
		cut := e.Cutoffs[t.Node]
		for run := range q.r.Runs(t, cut) {
			if run.Start.Before(cut) {
				n.old = append(n.old, run)
			}
		}
	}
	if len(n.old) > 0 {
		n.find(q.r.Timelines()) // a renamed node needs runs of its former self
	}
	e.Runs = n.unneeded()
	e.Spared = len(n.old) - len(e.Runs)
	return e, nil
}

// needs collects the runs that must stay.
type needs struct {
	q   *Query
	old []*store.Run
	ids map[string]bool
}

func (n *needs) add(runs ...*store.Run) {
	for _, run := range runs {
		if run != nil {
			n.ids[run.ID] = true
		}
	}
}

func (n *needs) unneeded() []*store.Run {
	return pick.All(n.old, func(run *store.Run) bool { return !n.ids[run.ID] })
}

// lastCauses is a resource's last change, and its causes before the prune.
type lastCauses struct {
	run    *store.Run
	index  int
	causes []Cause
}

func (n *needs) find(timelines []*store.Timeline) {
	var changes []lastCauses
	for _, t := range timelines {
		runs := n.q.r.Runs(t, time.Time{})
		n.add(pick.Head(runs), pick.First(runs, isFull), pick.First(runs, func(run *store.Run) bool { return run.Converged() && !run.Partial }))
		var unchanged []known
		for _, k := range n.q.catalogue([]*store.Timeline{t}, anyResource) {
			if s := n.q.lastChange([]known{k}, Window{}); s.found() {
				n.addChange(s)
				changes = append(changes, lastCauses{s.Run, s.index, n.q.explain(s).Causes})
			} else {
				unchanged = append(unchanged, k)
			}
		}
		n.addMentions(t, unchanged)
	}
	// Other runs are evidence too, but too many to keep for every change. So try
	// the prune out, and keep them where a cause would come out differently.
	for round, before := 0, 0; round < maxRounds && before < len(n.ids); round++ {
		before = len(n.ids)
		pruned := New(n.q.r.Without(n.unneeded()), Scope{})
		for _, c := range changes {
			after := pruned.explain(sighting{pruned.view(pruned.r.Run(c.run.ID)), c.index}).Causes
			if !slices.EqualFunc(c.causes, after, sameCause) {
				n.addEvidence(n.q, c)
				n.addEvidence(pruned, c)
			}
		}
	}
}

func sameCause(a, b Cause) bool {
	return a.Kind == b.Kind && a.Certainty == b.Certainty && a.Summary == b.Summary
}

// addChange keeps a change with the runs that it is compared with.
func (n *needs) addChange(s sighting) {
	n.add(s.Run)
	c := n.q.newChange(s)
	c.compare()
	n.addSince(c.before, s.Run)
	for _, earlier := range [...]sighting{c.base, c.prior, c.touched} {
		if earlier.found() {
			n.addSince(earlier.Run, s.Run)
		}
	}
	if c.before == nil {
		n.addSince(pick.Head(n.q.r.RunsSince(s.Timeline(), time.Time{})), s.Run) // to stay the first run for certain
	}
}

// addSince keeps a run, which may be nil, and those up to a later one if they are few.
func (n *needs) addSince(earlier, later *store.Run) {
	if n.add(earlier); earlier == nil || earlier.Timeline() != later.Timeline() {
		return
	}
	var between []*store.Run
	for run := range n.q.r.Before(later) {
		if run.Compare(earlier) <= 0 {
			break
		}
		if between = append(between, run); len(between) > maxBetween {
			return
		}
	}
	n.add(between...)
}

// addEvidence keeps the runs that explaining a change looks at in one archive,
// each with the run that shows what was new in it.
func (n *needs) addEvidence(in *Query, c lastCauses) {
	q := New(in.r, Scope{})
	q.explain(sighting{q.view(q.r.Run(c.run.ID)), c.index})
	for id := range q.views {
		run := n.q.r.Run(id)
		n.add(run)
		n.addSince(pick.First(n.q.r.Before(run), (*store.Run).Converged), run)
	}
}

// addMentions keeps the last run that has each resource, so that it stays known.
func (n *needs) addMentions(t *store.Timeline, resources []known) {
	type identity struct{ kind, name, path string }
	open := map[identity]known{}
	for _, k := range resources {
		open[identity{k.Type, k.Name, k.Path}] = k
	}
	var examined []*store.Action
	for run := range n.q.r.Runs(t, time.Time{}) {
		if len(open) == 0 {
			return
		}
		actions := n.q.r.Actions(run)
		if !run.Converged() || len(actions) == len(examined) && &actions[0] == &examined[0] {
			continue
		}
		examined = actions
		for _, a := range actions {
			id := identity{a.Type, a.Name, a.Path}
			if k, wanted := open[id]; wanted && (a.Converged() || k.Converged.IsZero()) {
				n.add(run)
				delete(open, id)
			}
		}
	}
}
