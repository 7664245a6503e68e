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

// indexTrouble follows fileRun. Every run is unfinished at first, so that entry must not stay.
func (w *Writer) indexTrouble(run, old *Run) {
	key := func(run *Run) string { return run.timeline.key + troubleMark + secondKey(run.Start) }
	if old != nil && old.Troubled() && !slices.ContainsFunc(w.runsAt(old.timeline, secondKey(old.Start)), (*Run).Troubled) {
		w.table(changeTable).Delete(key(old))
	}
	if run.Troubled() {
		w.table(changeTable).Put(key(run), "")
	}
}
