package store

import (
	"iter"
	"slices"
	"time"
)

// troubleMark is the kind of changeTable's entries for troubled runs. They have no hash.
const troubleMark = "t"

// Troubled reports whether the run failed, had an action fail, or never ended.
func (r *Run) Troubled() bool {
	return !r.DryRun && (r.Failed > 0 || r.Status == Failure || r.Status == Unfinished)
}

// TroubledRuns yields those of a timeline, newest first, from the second of until
// back. The zero time is no limit.
func (r *Reader) TroubledRuns(t *Timeline, until time.Time) iter.Seq[*Run] {
	runs := r.Runs(t, until) // format 1 has no index of them
	if r.Format() > 1 {
		runs = r.runsMarked(t, troubleMark, until, false)
	}
	return func(yield func(*Run) bool) {
		for run := range runs {
			if run.Troubled() && !yield(run) {
				return
			}
		}
	}
}

func (r *Run) troubleKey() string { return r.timeline.key + troubleMark + secondKey(r.Start) }

// indexTrouble follows fileRun. Every run is unfinished at first, so that entry must not stay.
func (w *Writer) indexTrouble(run, old *Run) {
	if old != nil && old.Troubled() && !slices.ContainsFunc(w.runsAt(old.timeline, secondKey(old.Start)), (*Run).Troubled) {
		w.table(changeTable).Delete(old.troubleKey())
	}
	if run.Troubled() {
		w.table(changeTable).Put(run.troubleKey(), "")
	}
}

// findsTrouble reports whether changeTable leads to a run, if it must.
func (r *Reader) findsTrouble(run *Run) bool {
	if r.Format() == 1 || !run.Troubled() {
		return true
	}
	_, found := r.table(changeTable).Get(run.troubleKey())
	return found
}
