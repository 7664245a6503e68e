package query

import (
	"maps"
	"slices"
	"time"

	"runlog/query/internal/past"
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
		n.find() // every machine, as a renamed one needs runs of its former name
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

func (n *needs) find() {
	var changes []lastCauses
	for _, t := range n.q.r.Timelines() {
		runs := n.q.r.Runs(t, time.Time{})
		n.add(pick.Head(runs), pick.First(runs, func(run *store.Run) bool { return run.Converged() && !run.Partial }))
	}
	for _, m := range n.q.past.Machines() {
		n.add(m.LastFull()...)
		for _, c := range m.Configurations() {
			n.add(pick.First(m.Runs(time.Time{}), c.Has))
		}
		if len(m.Timelines) > 1 { // the runs that show the rename
			for _, t := range m.Timelines {
				n.add(pick.Head(n.q.r.RunsSince(t, time.Time{})))
			}
		}
		for k := range m.Resources() {
			if s := past.LastChange([]past.Known{k}, time.Time{}, time.Time{}); s.Found() {
				n.addChange(s)
				changes = append(changes, lastCauses{s.Run, s.Index, causes(n.q.explainer.Explain(s).Causes)})
			}
			n.addStanding(k)
		}
	}
	// Other runs are evidence too, but too many to keep for every change. So try
	// the prune out, and keep them where a cause would come out differently.
	for round, before := 0, 0; round < maxRounds && before < len(n.ids); round++ {
		before = len(n.ids)
		pruned := New(n.q.r.Without(n.unneeded()), Scope{})
		for _, c := range changes {
			if !slices.EqualFunc(c.causes, c.explain(pruned), sameCause) {
				n.addEvidence(n.q, c)
				n.addEvidence(pruned, c)
			}
		}
	}
}

func (c lastCauses) explain(q *Query) []Cause {
	return causes(q.explainer.Explain(q.past.View(q.r.Run(c.run.ID)).Nth(c.index)).Causes)
}

func sameCause(a, b Cause) bool {
	return a.Kind == b.Kind && a.Certainty == b.Certainty && a.Summary == b.Summary
}

// addChange keeps a change with the runs that it is compared with.
func (n *needs) addChange(s past.Sighting) {
	n.add(s.Run)
	base := s.Baseline()
	compared := []*past.View{base.Run, base.Prior.View}
	if !past.Stateless(s.Action()) {
		compared = append(compared, base.Last.View, s.Entry().By.View)
	}
	for _, earlier := range compared {
		if earlier != nil {
			n.addSince(earlier.Run, s.Run)
		}
	}
	if base.Run == nil {
		n.addSince(pick.Head(s.Machine().Since(time.Time{})), s.Run) // to stay the first run for certain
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
	c.explain(q)
	for _, id := range q.past.Viewed() {
		run := n.q.r.Run(id)
		n.add(run)
		n.addSince(pick.First(n.q.r.Before(run), (*store.Run).Converged), run)
	}
}

// addStanding keeps the last runs that have a resource, so that it stays known, and
// for one that has gone from sight those that tell whether it is dropped or hidden.
func (n *needs) addStanding(k past.Known) {
	last := k.Latest(k.Converged.IsZero())
	if !last.Found() {
		return
	}
	n.add(last.Run)
	if full := k.Machine.LastFull(); len(full) > 0 && full[0].Compare(last.Run) > 0 && last.Holder().Found() && last.Holder().Changed() {
		for v := range last.Neighbours() {
			if len(last.Twins(v)) > 0 {
				n.add(v.Run)
			}
		}
	}
}
