package query

import (
	"fmt"
	"math"

	"runlog/store"
)

// streak returns how many runs nearby changed the resource too, and zero if any
// of them left it alone.
func (c *change) streak() int {
	a, n := c.action(), 0
	for v := range c.q.neighbours(c.Run, nearRuns) {
		switch i := v.last(len(v.actions), func(o *store.Action) bool { return sameResource(o, a) && o.Action == a.Action }); {
		case i < 0 || v.actions[i].Status == store.Unprocessed:
		case v.actions[i].Status == store.Failed && stateless(a), v.lastChange(a.Resource()) >= 0:
			n++
		default:
			return 0
		}
	}
	return n
}

// everyRun suspects that nothing guards the resource.
func (c *change) everyRun() []*suspect {
	a := c.action()
	if !c.base.found() || !c.base.action().Changed() {
		return nil
	}
	n := c.streak()
	s := &suspect{Cause: Cause{Kind: kindEveryRun, Summary: "it changes on every run, because nothing guards it",
		Evidence: fmt.Sprintf("it changed in all %d runs around this one too", n)}}
	if n == 1 {
		s.Evidence = "it changed in the run before too"
	}
	switch step := c.step(c.index); {
	case n == 0, n == 1 && !stateless(a): // the run before may merely have created it
		return nil
	case !stateless(a):
		// A few changes in a row can each have a cause of their own.
		s.Summary, s.weight = "it comes out differently on every run", math.Pow(3, float64(n-2))
	case step != nil && step.Guarded:
		s.Summary, s.Certainty = "it changes on every run, because its guard never stops it", likely
	case step != nil && isLeaf(a.Type):
		s.Certainty, s.Evidence = certain, "it has no guard, and nothing notified it"
	default:
		s.Certainty = likely
	}
	return []*suspect{s}
}
