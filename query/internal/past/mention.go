package past

import (
	"iter"
	"path"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/store"
)

// mentions yields the distinct runs that can have a's path or resource, or have deleted
// a directory above it. runs must be all of the machine's from some run back. The nearest
// usually has it, and the catalogue spares most of those that do not.
func (m *Machine) mentions(a *store.Action, runs iter.Seq[*store.Run]) iter.Seq[*View] {
	return func(yield func(*View) bool) {
		for runs := runs; runs != nil; {
			stretch := runs
			runs = nil
			for v := range m.p.Distinct(m.sinceSeen(a, stretch)) {
				if !yield(v) {
					return
				}
				if until, ok := m.absentSince(a, v); ok {
					runs = m.Runs(until)
					break
				}
			}
		}
	}
}

// sinceSeen ends runs, which go back in time, before the first that had a's path or
// resource. It always yields the nearest.
func (m *Machine) sinceSeen(a *store.Action, runs iter.Seq[*store.Run]) iter.Seq[*store.Run] {
	return func(yield func(*store.Run) bool) {
		var known []Known
		nearest := true
		for run := range runs {
			if !nearest && known == nil {
				known = m.known(a)
			}
			if !nearest && !slices.ContainsFunc(known, func(k Known) bool { return k.seenBy(run) }) || !yield(run) {
				return
			}
			nearest = false
		}
	}
}

func (k Known) seenBy(run *store.Run) bool { return k.Seen.Unix() <= run.Start.Unix() }

// absentSince returns an earlier second than that of v, if the runs after it and up to v
// neither have a's path or resource nor changed a directory above it.
func (m *Machine) absentSince(a *store.Action, v *View) (since time.Time, ok bool) {
	// The catalogue does not know what left when a machine was renamed.
	if len(m.Timelines) > 1 || len(v.About(a)) > 0 || len(v.Like(a)) > 0 {
		return since, false
	}
	later := func(t time.Time) {
		if t.After(since) {
			since = t
		}
	}
	for _, k := range slices.Concat(m.known(a), m.known(&store.Action{Type: a.Type, Name: a.Name})) {
		left := m.p.R.Left(k.timeline, k.Resource)
		if left.IsZero() && k.seenBy(v.Run) {
			return since, false
		}
		later(left)
	}
	for dir := CleanPath(a.Path); dir != "" && dir != path.Dir(dir) && since.Unix() < v.Start.Unix(); {
		dir = path.Dir(dir)
		for _, k := range m.Paths()[dir] {
			if run := pick.Head(m.p.R.OtherChanges(v.Run, k.String(), false)); run != nil {
				later(run.Start)
			}
		}
	}
	return since, !since.IsZero() && since.Unix() < v.Start.Unix()
}
