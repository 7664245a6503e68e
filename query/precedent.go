package query

import (
	"iter"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Other runs are evidence too, later ones included. Only the nearest are looked
// at: they ran the most similar cookbooks, and the answer stays quick.
const (
	nearRuns    = 4 // on each side
	nearChanges = 6 // on each side
)

// neighbours yields up to n converged runs before a run, and then n after it.
func (q *Query) neighbours(run *store.Run, n int) iter.Seq[*runView] {
	return q.bothSides(n, func(later bool) iter.Seq[*store.Run] {
		if later {
			return q.r.After(run)
		}
		return q.r.Before(run)
	})
}

func (q *Query) bothSides(n int, side func(later bool) iter.Seq[*store.Run]) iter.Seq[*runView] {
	return func(yield func(*runView) bool) {
		for _, later := range [...]bool{false, true} {
			taken := 0
			for run := range side(later) {
				if !run.Converged() {
					continue
				}
				if !yield(q.view(run)) {
					return
				}
				if taken++; taken == n {
					break
				}
			}
		}
	}
}

// accompanied counts the other runs that changed the resource of s, by whether
// they also did what target does. A run that changed most things proves little.
func (q *Query) accompanied(s sighting, target *store.Action) (with, without int) {
	resource := s.action().Resource()
	for v := range q.bothSides(nearChanges, func(later bool) iter.Seq[*store.Run] { return q.r.OtherChanges(s.Run, resource, later) }) {
		present, acted, actedOtherwise := false, false, false
		for _, a := range v.actions {
			if sameResource(a, target) {
				present = present || a.Status != store.Unprocessed
				// A guard can skip an action that was notified.
				acted = acted || a.Action == target.Action && a.Status != store.UpToDate && a.Status != store.Unprocessed
				actedOtherwise = actedOtherwise || a.Changed() && stateless(a)
			}
		}
		switch {
		case acted && 2*v.Updated <= v.Total:
			with++
		case !acted && !actedOtherwise && present:
			without++
		}
	}
	return with, without
}

// followed counts the other runs in which an attribute or a fact changed, by
// whether this resource then moved or stayed as it was.
func (c *change) followed(in store.InputChange) (moved, stayed int) {
	a := c.action()
	find := func(run *store.Run) *store.Action {
		v := c.q.view(run)
		if i := v.last(len(v.actions), func(o *store.Action) bool { return sameResource(o, a) && o.Action != "nothing" }); i >= 0 {
			return v.actions[i]
		}
		return nil
	}
	for v := range c.q.bothSides(nearChanges, func(later bool) iter.Seq[*store.Run] { return c.q.r.InputChanges(c.Run, in.Kind, in.Name, later) }) {
		if v.Compare(c.before) > 0 && v.Compare(c.Run) < 0 {
			continue // part of the change that is being explained
		}
		before := pick.First(c.q.r.Before(v.Run), (*store.Run).Converged)
		if c.q.r.Pruned(v.Timeline(), before.Start, v.Start) {
			continue // the two may have changed in different runs
		}
		old, now := find(before), find(v.Run)
		switch {
		case old == nil || now == nil:
		case a.Path == "" && now.Changed() || old.Status == store.Skipped != (now.Status == store.Skipped):
			moved++
		case !old.Converged() || !now.Converged():
		case now.Changed() && !leftAlike(old, now):
			moved++
		default:
			stayed++
		}
	}
	return moved, stayed
}
