package past

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Entry is the ledger's word on a path at one moment: how it was last left, and
// by which action. Every question that needs this reads it here.
type Entry struct {
	// By is the last action that converged the path or wrote it, or none.
	By    Sighting
	State State
	// Failed is a later action on the path that failed, or none.
	Failed Sighting
	// Latest is the last record of any status, other than a wait for a notification.
	Latest Sighting
}

// maxLookBack bounds the search for the properties that the last action did not look at.
const maxLookBack = 50

// Entry returns how the action's path was left before it. For a resource with no
// path only By is set.
func (s Sighting) Entry() Entry {
	return fold(s.Machine().trail(s.Action(), s, s.Machine().Before(s.Run)), s.ID)
}

// Entry returns how a's path, or its resource if it has none, was left after the last run.
func (m *Machine) Entry(a *store.Action) Entry {
	// why asks twice.
	if a.Path == "" || a.Path != m.entryPath {
		m.entry, m.entryPath = fold(m.trail(a, Sighting{}, m.Runs(time.Time{})), ""), a.Path
	}
	return m.entry
}

// trail yields the actions on a's path or resource, going back from an action,
// which may be none, and then through runs. It ends where a directory above the
// path was deleted.
func (m *Machine) trail(a *store.Action, from Sighting, runs iter.Seq[*store.Run]) iter.Seq[Sighting] {
	return func(yield func(Sighting) bool) {
		back := func(v *View, end int) bool {
			deleted := v.deletedAbove(a.Path, end)
			for _, i := range slices.Backward(v.About(a)) {
				if i < end && i > deleted && !yield(Sighting{v, i}) {
					return false
				}
			}
			return deleted < 0
		}
		if from.Found() && !back(from.View, from.Index) {
			return
		}
		for v := range m.mentions(a, runs) {
			if !back(v, len(v.Actions)) {
				return
			}
		}
	}
}

// fold makes an entry of a trail. One resource can declare a file's content and
// the next only its mode, so it goes back for what the last one does not know.
// What an action of the current run merely saw does not count: it may be the
// very edit that a later one undoes.
func fold(trail iter.Seq[Sighting], current string) (e Entry) {
	var settled [len(properties)]bool
	passed := 0
	for s := range trail {
		a := s.Action()
		if a.Action != "nothing" {
			e.Latest = cmp.Or(e.Latest, s)
		}
		switch {
		case a.Status == store.Failed && !a.Wrote && !e.By.Found():
			e.Failed = cmp.Or(e.Failed, s)
			continue
		case !a.Converged() && !a.Wrote:
			continue
		case a.Path == "":
			e.By = s
			return e
		case s.ID == current && !a.Changed():
			continue
		}
		repeats := e.By.Found() && s.Tool == store.Chef && e.By.ID != current && s.ID != e.By.ID && Same(a, e.By.Action())
		if passed++; repeats || passed > maxLookBack {
			return e
		}
		e.By = cmp.Or(e.By, s)
		for i, value := range s.Left() {
			if !settled[i] && (s.alters(i) || value != "" && s.ID != current) {
				e.State[i], settled[i] = value, true
			}
		}
		// Nothing but a link has a target, and a link's own mode says little.
		if a.Type == "link" || !slices.Contains(settled[:len(settled)-1], false) {
			return e
		}
	}
	return e
}

// Doubt says why the path may be otherwise by now, through the tool's own doing.
func (e Entry) Doubt() string {
	if killed := e.By.Machine().Unfinished(e.By.Run, nil); killed != nil {
		return killedDoubt(killed)
	} else if e.Failed.Found() {
		return failedDoubt(e.Failed.Run)
	} else if command := e.By.commandAfter(); command.Found() {
		return fmt.Sprintf("Chef ran %s afterwards, which may have done it", command.Resource())
	}
	return ""
}

func killedDoubt(run *store.Run) string {
	return fmt.Sprintf("run %s never finished, and may have done it", words.Run(run))
}

func failedDoubt(run *store.Run) string {
	return fmt.Sprintf("it failed in run %s, which may have left it half changed", words.Run(run))
}

// Unrecorded returns the finding of the run that first met the path's present
// content, if the last change on record, which may be none, left another.
func (e Entry) Unrecorded(last Sighting) Finding {
	now := e.State.Get("checksum")
	if now == "" || !last.Found() || last.Left().Get("checksum") == "" || !Differs("checksum", now, last.Left().Get("checksum")) {
		return Finding{}
	}
	for v := range last.Past.Distinct(last.Machine().After(last.Run)) {
		for _, i := range v.At(last.Action().Path) {
			if s := v.Nth(i); s.Converged() && !s.Changed() && !Differs("checksum", now, s.Met().Get("checksum")) {
				if f := s.Inspect(); f.Has("checksum") {
					return f
				}
				return Finding{}
			}
		}
	}
	return Finding{}
}

// Hole says why the records from one run to a later one, which may be nil for
// now, may not be all that happened. Nothing inferred across them is certain.
func (m *Machine) Hole(from, to *store.Run) string {
	if to != nil && from.ID == to.ID {
		return ""
	}
	last := cmp.Or(to, pick.Head(m.Runs(time.Time{})))
	if m.Pruned(from.Start, last.Start) {
		return fmt.Sprintf("runs since %s have been pruned or lost, and what they changed is not on record", words.Run(from))
	}
	if run := m.Unfinished(from, to); run != nil {
		return fmt.Sprintf("run %s never finished, and may have changed things that are not on record", words.Run(run))
	}
	if to != nil && from.Node != to.Node && from.Node != "" && to.Node != "" {
		return fmt.Sprintf("it is compared with %s, which had the same entity_uuid", from.Node)
	}
	return ""
}

// Unfinished returns the last run between two that never ended, or nil. to may be nil for now.
func (m *Machine) Unfinished(from, to *store.Run) *store.Run {
	runs, until := m.p.R.TroubledRuns, time.Time{}
	if m.p.R.Format() == 1 {
		runs = m.p.R.Runs // it has no index of them, and the search for one would not end at from
	}
	if to != nil {
		until = to.Start
	}
	isEarlier := func(run *store.Run) bool { return to == nil || run.Compare(to) < 0 }
	for run := range m.join(false, func(t *store.Timeline) iter.Seq[*store.Run] { return runs(t, until) }, isEarlier) {
		if run.Compare(from) <= 0 {
			break
		}
		if run.Status == store.Unfinished && !run.DryRun {
			return run
		}
	}
	return nil
}

// Standing is whether a path is still looked after.
type Standing string

// The standings of a path.
const (
	Managed Standing = "managed"
	Deleted Standing = "deleted"
	Dropped Standing = "dropped"
)

// Standing says what has become of the path of an entry.
func (e Entry) Standing() Standing {
	switch {
	case e.Latest.Found() && e.Latest.dropped():
		return Dropped
	case e.State.Gone():
		return Deleted
	}
	return Managed
}

// dropped reports whether the last full runs came later than this action, and
// manage its path or resource neither openly nor inside a custom resource.
func (s Sighting) dropped() bool {
	m, superseded := s.Machine(), false
	if pick.Head(m.After(s.Run)) == nil {
		return false
	}
	for _, run := range m.LastFull() {
		v := s.Past.View(run)
		if run.Compare(s.Run) <= 0 {
			if !m.Apart(run, s.Run) {
				return false
			}
			continue
		}
		if superseded = true; len(v.About(s.Action())) > 0 || s.StandIn(v).Found() {
			return false
		}
	}
	return superseded
}
