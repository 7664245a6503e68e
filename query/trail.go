package query

import (
	"cmp"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// trail returns a run's trail: its origin, the run itself, then steps, and last
// the notes, so that a note only ever adds to the end. A Ganeti job has that of
// its first operation.
func (q *Query) trail(run *store.Run, steps ...store.Reason) Trail {
	if run.Tool == store.Ganeti {
		return q.operationTrail(run, q.r.Actions(run)[0])
	}
	trail := Trail{}
	add := func(reasons []store.Reason) {
		for _, r := range reasons {
			trail = append(trail, Reason(r))
		}
	}
	add(q.r.Trail(run))
	// Chef's own times are whole seconds, and must not seem to precede the origin.
	derived := func(r store.Reason) {
		if len(trail) > 0 {
			r.Nanos = max(r.Nanos, trail[len(trail)-1].Nanos)
		}
		trail = append(trail, Reason(r))
	}
	if run.Tool == store.Chef || len(trail) == 0 {
		derived(store.Reason{Source: "runlog:" + string(run.Tool), Text: cmp.Or(run.Client, "run") + " on " + run.Node, Nanos: run.Start.UnixNano()})
	}
	for _, step := range steps {
		derived(step)
	}
	add(q.r.Notes(run))
	return trail
}

func (q *Query) changeTrail(s past.Sighting, via []string) Trail {
	if s.Tool == store.Ganeti {
		return q.operationTrail(s.Run, s.Action())
	}
	a, when := s.Action(), s.When().UnixNano()
	var steps []store.Reason
	if len(via) > 0 {
		steps = append(steps, store.Reason{Source: "runlog:run-list", Text: strings.Join(via, " > "), Nanos: s.Start.UnixNano()})
	}
	return q.trail(s.Run, append(steps, store.Reason{Source: "runlog:action", Text: a.Action + " " + a.Resource(), Nanos: when})...)
}

// operationTrail returns an operation's own trail, what the node daemons added to
// it in instance-reason files, and the notes.
func (q *Query) operationTrail(run *store.Run, a *store.Action) Trail {
	own, _ := past.Operation(a)
	own = pick.All(own, func(r store.Reason) bool { return !past.FromNodeDaemon(r) })
	var added []store.Reason
	// The run's trail is those of its files, end to end.
	follows := len(own) == 0
	for _, r := range q.r.Trail(run) {
		if !past.FromNodeDaemon(r) {
			follows = len(own) > 0 && r == own[len(own)-1]
		} else if follows && !slices.Contains(added, r) {
			added = append(added, r)
		}
	}
	sorts.Stable(added, func(a, b store.Reason) int { return cmp.Compare(a.Nanos, b.Nanos) })
	trail := Trail{}
	for _, r := range slices.Concat(own, added, q.r.Notes(run)) {
		trail = append(trail, Reason(r))
	}
	return trail
}
