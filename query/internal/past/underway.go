package past

import (
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/store"
)

// RunAt returns the run that was under way at a time, or nil.
func (m *Machine) RunAt(t time.Time) *store.Run {
	const overlapping = 16 // playbooks can
	return pick.First(pick.Some(m.Runs(t), overlapping, func(run *store.Run) bool { return !run.DryRun }), func(run *store.Run) bool {
		return !run.Start.After(t) && t.Before(run.End.Add(time.Second))
	})
}

// UnderWay returns the actions that can have been at work when a file was written
// that none of them manages, the most probable first.
func (v *View) UnderWay(written time.Time, file string) []Sighting {
	var all []Sighting
	for i, a := range v.Actions {
		if s := v.Nth(i); (s.Changed() || a.Status == store.Failed) && s.spans(written) {
			all = append(all, s)
		}
	}
	// What manages another file writes no other, and a command says more than its holder.
	for _, better := range []func(Sighting) bool{
		func(s Sighting) bool { return s.Action().Path == "" || Below(file, s.Action().Path) },
		func(s Sighting) bool { return Touches(s.Action(), file) },
		func(s Sighting) bool { return Leaf(s.Action().Type) },
	} {
		if some := pick.All(all, better); len(some) > 0 {
			all = some
		}
	}
	sorts.Stable(all, func(a, b Sighting) int { return int(b.took(b.Index).Milliseconds() - a.took(a.Index).Milliseconds()) })
	return all
}
