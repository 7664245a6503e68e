package past

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Sum returns the checksum of the content in lower-case hex, or "".
func (s State) Sum() string { return strings.ToLower(Plain(s.Get("checksum"))) }

// Revisions returns the actions that replaced a path's content, created it or
// removed it, oldest first.
func (m *Machine) Revisions(path string) []Sighting {
	var all []Sighting
	seen := map[string]bool{}
	for _, k := range m.Paths()[CleanPath(path)] {
		for last := range k.Changes(time.Time{}, time.Time{}) {
			if seen[last.ID] {
				continue
			}
			seen[last.ID] = true
			for _, i := range last.At(path) {
				if s := last.Nth(i); s.Revises() {
					all = append(all, s)
				}
			}
		}
	}
	sorts.By(all, func(a, b Sighting) int { return LaterFirst(b, a) })
	return all
}

// Revises reports whether the action replaced its path's content, created it or removed it.
func (s Sighting) Revises() bool {
	return s.Changed() && s.alters(slices.Index(properties[:], "checksum"))
}

// FoundNothing reports whether a revision that says nothing of what it found made a
// new file. Of any other, Chef has a state or a diff, unless it hides them.
func (s Sighting) FoundNothing() bool {
	a := s.Action()
	return s.Tool == store.Chef && s.Client != store.ReportClient && !Existed(a) && a.Diff == "" && !s.Sensitive()
}

// Moment is a point in a machine's history: the end of a run, or a time at which
// that was the last to have started.
type Moment struct {
	Run *store.Run
	// Time is zero for the end of the run.
	Time time.Time
}

// MomentAt returns the moment of a time, or with the zero time that of the last
// run. Before the first run it has none.
func (m *Machine) MomentAt(t time.Time) Moment {
	return Moment{pick.First(m.Runs(t), func(run *store.Run) bool { return t.IsZero() || !run.Start.After(t) }), t}
}

// Follows reports whether an action had been taken by the moment.
func (at Moment) Follows(s Sighting) bool {
	order := s.Compare(at.Run)
	return order < 0 || order == 0 && (at.Time.IsZero() || !s.Time().After(at.Time))
}

// EntryAt returns how a path had been left at a moment.
func (m *Machine) EntryAt(path string, at Moment) Entry {
	if at.Run == nil {
		return Entry{}
	}
	runs := func(yield func(*store.Run) bool) {
		if yield(at.Run) {
			m.Before(at.Run)(yield)
		}
	}
	return fold(pick.Some(m.trail(&store.Action{Path: path}, Sighting{}, runs), -1, at.Follows), "")
}

// Unproven says why the tool may have left the content otherwise by the moment of
// an entry: a run in between is pruned, was killed, or failed on the path. It
// returns "" for the last two if the next action found the content the same.
func (e Entry) Unproven(at Moment) string {
	m := e.By.Machine()
	hole := m.Hole(e.By.Run, at.Run)
	switch {
	case !at.Time.IsZero() && m.Pruned(e.By.Start, at.Time):
		return fmt.Sprintf("runs since %s have been pruned or lost, and what they changed is not on record", words.Run(e.By.Run))
	case hole == "" && at.Run.Status == store.Unfinished && at.Run.ID != e.By.ID && !at.Run.DryRun:
		hole = fmt.Sprintf("run %s never finished, and may have changed things that are not on record", words.Run(at.Run))
	case hole == "" && (!e.Failed.Found() || e.Failed.Action().Diff == ""):
		return ""
	}
	next := m.nextLook(e.By.Action().Path, at.Run)
	switch {
	case next.Found() && next.Met().Sum() == e.State.Sum() && m.Hole(at.Run, next.Run) == "":
		return ""
	case hole == "" && next.Found():
		return fmt.Sprintf("it failed in run %s, which may have changed it", words.Run(e.Failed.Run))
	}
	return hole
}

// nextLook returns the first action after a run that saw a path's content, or none.
func (m *Machine) nextLook(path string, after *store.Run) Sighting {
	for v := range m.p.Distinct(m.After(after)) {
		for _, i := range v.At(path) {
			if met := v.Nth(i).Met(); met.Sum() != "" || met.Gone() {
				return v.Nth(i)
			}
		}
	}
	return Sighting{}
}

// Sensitive reports whether the action's resource hides its content. Chef then
// leaves out its cookbook too.
func (s Sighting) Sensitive() bool {
	a := s.Action()
	if s.Tool == store.Ansible {
		return Value(a.Before, "no_log") != ""
	}
	return a.Cookbook == "" && a.Diff == "" && s.Client != store.ReportClient
}
