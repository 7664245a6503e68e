package cause

import (
	"iter"
	"slices"

	"runlog/query/internal/past"
	"runlog/store"
)

// revaluations yields the other runs in which a value changed, each with the run before it.
func revaluations(c *comparison, s suspect) iter.Seq2[*past.View, *past.View] {
	return func(yield func(before, after *past.View) bool) {
		for v := range c.Revaluations(s.shift.InputChange) {
			if v.Compare(c.Before.Run) > 0 && v.Compare(c.Run) < 0 {
				continue // part of the change that is being explained
			}
			// Across a gap, the value and the resource may have changed in different runs.
			before := v.Previous()
			if before == nil || v.Machine().Pruned(before.Start, v.Start) {
				continue
			}
			if s.Kind == kindAttribute && valueIn(before, s) == valueIn(v, s) {
				continue // it differs only from another configuration's
			}
			if !yield(before, v) {
				return
			}
		}
	}
}

func valueIn(v *past.View, s suspect) string {
	return past.WithoutAddresses(past.ValueOf(v.Inputs().Find(store.Attribute, s.shift.Name)))
}

// precedents counts the other runs in which a value changed, by whether this
// resource then moved or stayed as it was.
func precedents(c *comparison, s suspect) (moved, stayed int) {
	for before, after := range revaluations(c, s) {
		old, now := c.Twin(before), c.Twin(after)
		switch {
		case !now.Found():
			if standIn := c.StandIn(after); standIn.Found() && standIn.Action().Status == store.UpToDate {
				stayed++
			}
		case now.Action().Action == "nothing":
		case !old.Found():
			if c.StandIn(before).Found() && now.Changed() {
				moved++
			}
		case c.Action().Path == "" && now.Changed(), past.Guarded(old.Action()) && now.Changed():
			moved++
		case past.Guarded(now.Action()) && old.Action().Status == store.UpToDate:
			moved++
		case !old.Converged() || !now.Converged():
		case now.Changed() && (len(old.Left().Unlike(now.Left())) > 0 || !old.Left().Shares(now.Left())):
			moved++
		default:
			stayed++
		}
	}
	return moved, stayed
}

// sameChecksumUnderBoth rules out an attribute where there is no diff to go by:
// the file has had one and the same content under its old value and its new.
func sameChecksumUnderBoth(c *comparison, s suspect) bool {
	if c.Action().Diff != "" || !past.Rewrote(c.Action()) || s.Kind != kindAttribute || len(c.Values) > maxUnseen {
		return false
	}
	sums := map[string][]string{} // by value
	note := func(v *past.View) {
		if last := v.Last(v.At(c.Action().Path), past.Sighting.Converged); last.Found() && last.Left().Get("checksum") != "" {
			sums[valueIn(v, s)] = append(sums[valueIn(v, s)], last.Left().Get("checksum"))
		}
	}
	for before, after := range revaluations(c, s) {
		note(before)
		note(after)
	}
	for v := range c.Neighbours() {
		note(v)
	}
	note(c.Before)
	note(c.After)
	return slices.ContainsFunc(sums[s.shift.Old], func(sum string) bool { return slices.Contains(sums[s.shift.New], sum) })
}

// accompanied counts the other runs that changed the resource of s, by whether
// they also did what target does. A run that changed most things proves little.
func accompanied(s past.Sighting, target *store.Action) (with, without int) {
	for v := range s.OtherChanges() {
		present, acted, actedOtherwise := false, false, false
		for _, i := range v.Like(target) {
			a := v.Actions[i]
			present = present || a.Status != store.Unprocessed
			// A guard can skip an action that was notified.
			acted = acted || a.Action == target.Action && a.Status != store.UpToDate && a.Status != store.Unprocessed
			actedOtherwise = actedOtherwise || a.Changed() && past.Stateless(a)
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
