package query

import (
	"cmp"
	"strings"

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

func (q *Query) changeTrail(s sighting, via []string) Trail {
	if s.Tool == store.Ganeti {
		return q.operationTrail(s.Run, s.action())
	}
	a, when := s.action(), s.when(s.index).UnixNano()
	var steps []store.Reason
	if len(via) > 0 {
		steps = append(steps, store.Reason{Source: "runlog:run-list", Text: strings.Join(via, " > "), Nanos: s.Start.UnixNano()})
	}
	return q.trail(s.Run, append(steps, store.Reason{Source: "runlog:action", Text: a.Action + " " + a.Resource(), Nanos: when})...)
}
