package cause

import (
	"fmt"
	"math"

	"runlog/query/internal/past"
	"runlog/store"
)

// streak returns how many runs nearby changed the resource too, and zero if any
// of them left it alone.
func streak(s past.Sighting) (n int) {
	a := s.Action()
	for v := range s.Neighbours() {
		twins := s.Twins(v)
		twin := v.Last(twins, func(t past.Sighting) bool { return t.Action().Action == a.Action })
		switch {
		case !twin.Found():
			if standIn := s.StandIn(v); len(twins) == 0 && standIn.Found() && standIn.Action().Status != store.Unprocessed {
				return 0
			}
		case twin.Action().Status == store.Unprocessed:
		case twin.Action().Status == store.Failed && past.Stateless(a), v.Last(twins, past.Sighting.Changed).Found():
			n++
		default:
			return 0
		}
	}
	return n
}

func streakEvidence(n int) string {
	if n == 1 {
		return "it changed in the run before too"
	}
	return fmt.Sprintf("it changed in all %d runs around this one too", n)
}

// excused counts the runs nearby that created the resource, or undid an outside edit.
func excused(c *comparison) (n int) {
	for v := range c.Neighbours() {
		if twin := c.Twin(v); twin.Found() && twin.Changed() && (twin.Met().Gone() || twin.Inspect().Outside()) {
			n++
		}
	}
	return n
}

// everyRun suspects that nothing guards the resource.
func everyRun(c *comparison) []suspect {
	if !c.base.There.Found() || !c.base.There.Changed() {
		return nil
	}
	a, n := c.Action(), streak(c.Sighting)
	s := suspect{Cause: Cause{Kind: kindEveryRun, Summary: "it changes on every run, because nothing guards it", Evidence: streakEvidence(n)}}
	switch step := c.Step(); {
	case n == 0, n == 1 && !past.Stateless(a): // the run before may merely have created it
		return nil
	case !past.Stateless(a):
		// A few changes in a row can each have a cause of their own.
		s.Summary, s.odds = "it comes out differently on every run", math.Pow(3, float64(n-2-excused(c)))
	case step != nil && step.Guarded:
		s.Summary, s.Certainty = "it changes on every run, because its guard never stops it", likely
	case step != nil && past.Leaf(a.Type) && step.Nesting == 0 && step.Timing == "":
		s = s.judged(certain, "it has no guard, and nothing notified it")
	default:
		s.Certainty = likely
	}
	return []suspect{s}
}
