package query

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"runlog/query/internal/words"
	"runlog/store"
)

// ledger follows a timeline from its start, and keeps how each path was left.
type ledger struct {
	q        *Query
	timeline *store.Timeline
	pathless bool // whether to follow the resources that have no path too
	entries  map[string]*entry
	// unfinished is the last run so far that never ended.
	unfinished *store.Run
}

// entry is the last action that converged a path.
type entry struct {
	action *store.Action
	index  int
	// run is shared by the entries of one run, so that a steady run can move them all at once.
	run **store.Run
	// failedIn is a later run in which an action on the path failed.
	failedIn *store.Run
}

// slip is an action that found its path other than an entry has it.
type slip struct {
	from       entry
	index      int
	deviations []deviation
}

func (q *Query) newLedger(t *store.Timeline, pathless bool) *ledger {
	return &ledger{q: q, timeline: t, pathless: pathless, entries: map[string]*entry{}}
}

// follow enters the runs up to the second of until, and reports each slip.
func (l *ledger) follow(until time.Time, report func(*store.Run, slip)) {
	var previous []*store.Action
	var latest **store.Run
	var places []*entry
	settled := false
	for run := range l.q.r.RunsSince(l.timeline, time.Time{}) {
		if !until.IsZero() && run.Start.Unix() > until.Unix() {
			return
		}
		if run.Status == store.Unfinished && !run.DryRun {
			l.unfinished = run
		}
		if !run.Converged() {
			continue
		}
		// Once a repeat of a run has shown nothing, nor will any further one.
		actions := l.q.r.Actions(run)
		repeat := len(actions) == len(previous) && &actions[0] == &previous[0]
		if repeat && settled {
			*latest = run
			continue
		}
		places = l.place(actions, previous, places)
		latest, previous, settled = new(run), actions, repeat
		for i, a := range actions {
			if s := l.enter(places[i], entry{action: a, index: i, run: latest}); len(s.deviations) > 0 {
				report(run, s)
				settled = false
			}
		}
	}
}

// place returns the entry of each action, or nil for one that is not followed.
// Most actions are the very ones of the run before, and need no look-up.
func (l *ledger) place(actions, previous []*store.Action, places []*entry) []*entry {
	places = slices.Grow(places, max(0, len(actions)-len(places)))[:len(actions)]
	for i, a := range actions {
		if i < len(previous) && a == previous[i] {
			continue
		}
		if places[i] = nil; a.Path != "" || l.pathless && !stateless(a) {
			key := a.Path
			if key == "" {
				key = a.Resource()
			}
			places[i] = cmp.Or(l.entries[key], &entry{})
			l.entries[key] = places[i]
		}
	}
	return places
}

// enter replaces an entry with next, if that converged, and says how the two disagree.
func (l *ledger) enter(e *entry, next entry) (s slip) {
	a := next.action
	switch {
	case e == nil:
		return s
	case a.Status == store.Failed:
		e.failedIn = *next.run
		return s
	case !a.Converged():
		return s
	case e.action != nil && (e.action != a || a.Changed()):
		s = slip{*e, next.index, deviations(e.action, a)}
		next.action = completed(a, e.action)
	}
	if a.Type != "file" && a.Path != "" && a.Changed() && removes(a) {
		l.forgetBelow(a.Path)
	}
	*e = next
	return s
}

// forgetBelow drops what went with a directory that Chef deleted.
func (l *ledger) forgetBelow(dir string) {
	for _, e := range l.entries {
		if e.action != nil && e.action.Path != "" && below(e.action.Path, dir) {
			*e = entry{}
		}
	}
}

// completed returns a with what another resource knew of the path and a did not
// look at: one can declare a file's content, and the next only its mode.
func completed(a, before *store.Action) *store.Action {
	if a.Path == "" || sameResource(a, before) || a.Diff != "" || !existed(a) || a.Type == "link" || before.Type == "link" {
		return a
	}
	whole := *a
	for _, name := range fileState {
		if was := left(before, name); was != "" && left(a, name) == "" {
			whole.Before = append(slices.Clip(whole.Before), store.Property{Name: name, Value: was})
		}
	}
	return &whole
}

// doubt says why an entry may not be how Chef last left its path.
func (l *ledger) doubt(e entry) string {
	switch {
	case l.unfinished != nil && l.unfinished.Compare(*e.run) > 0:
		return fmt.Sprintf("run %s never finished, and may have done it", words.Run(l.unfinished))
	case e.failedIn != nil:
		return fmt.Sprintf("it failed in run %s, which may have left it half changed", words.Run(e.failedIn))
	}
	return ""
}
