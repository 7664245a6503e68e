package store

import (
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/store/internal/wire"
)

const (
	// runTable: timeline, second, tiebreak, run id -> Run.
	runTable = "runs"
	// idTable: run id -> timeline, second. Messages join on the run id alone.
	idTable = "ids"
	// entityTable: entity_uuid, timeline -> how many runs. Format 1 has the id of
	// each run after the timeline, and no value.
	entityTable = "entities"
)

// Runs yields a timeline's runs, newest first, from the second of until back.
// The zero time is no limit.
func (r *Reader) Runs(t *Timeline, until time.Time) iter.Seq[*Run] {
	return r.decodeRuns(t, r.table(runTable).Descend(t.key, afterSecond(until)))
}

// RunsSince yields a timeline's runs, oldest first, from the second of since on.
func (r *Reader) RunsSince(t *Timeline, since time.Time) iter.Seq[*Run] {
	return r.decodeRuns(t, r.table(runTable).Ascend(t.key, secondKey(since)))
}

// Before yields the earlier runs of a run's timeline, nearest first.
func (r *Reader) Before(run *Run) iter.Seq[*Run] {
	return r.decodeRuns(run.timeline, r.table(runTable).Descend(run.timeline.key, run.place()))
}

// After yields the later runs of a run's timeline, nearest first.
func (r *Reader) After(run *Run) iter.Seq[*Run] {
	return r.decodeRuns(run.timeline, r.table(runTable).Ascend(run.timeline.key, run.place()+"\x00"))
}

func (r *Reader) decodeRuns(t *Timeline, entries iter.Seq2[string, string]) iter.Seq[*Run] {
	return func(yield func(*Run) bool) {
		for place, value := range entries {
			if !yield(r.decodeRun(t, place, value)) {
				return
			}
		}
	}
}

// runsAt returns the runs that started in one second, oldest first.
func (r *Reader) runsAt(t *Timeline, second string) []*Run {
	var runs []*Run
	for rest, value := range r.table(runTable).Ascend(t.key+second, "") {
		runs = append(runs, r.decodeRun(t, second+rest, value))
	}
	return runs
}

// Run returns the run with exactly this id, or nil.
func (r *Reader) Run(id string) *Run {
	key := idKey(id)
	at, ok := r.table(idTable).Get(key)
	if !ok {
		return nil
	}
	t, second := r.loadTimelines().byKey[at[:4]], at[4:]
	for rest, value := range r.table(runTable).Ascend(at, "") {
		if rest[8:] == key {
			return r.decodeRun(t, second+rest, value)
		}
	}
	return nil
}

// RunsWithPrefix yields the runs whose id starts with prefix.
func (r *Reader) RunsWithPrefix(prefix string) iter.Seq[*Run] {
	return func(yield func(*Run) bool) {
		for _, start := range idPrefixes(prefix) {
			for rest := range r.table(idTable).Ascend(start, "") {
				if id, _ := cutID(start + rest); strings.HasPrefix(id, prefix) && !yield(r.Run(id)) {
					return
				}
			}
		}
	}
}

// Entities returns the entity_uuids of each timeline's runs, sorted. With an
// entity other than "", it looks for that one alone.
func (r *Reader) Entities(entity string) map[*Timeline][]string {
	found := map[*Timeline][]string{}
	prefix := ""
	if entity != "" {
		prefix = idKey(entity)
	}
	for from, more := "", true; more; {
		more = false
		for key := range r.table(entityTable).Ascend(prefix, from) {
			id, rest := cutID(prefix + key)
			t := r.loadTimelines().byKey[rest[:4]]
			found[t] = append(found[t], id)
			from, more = key[:len(key)-len(rest)+4]+afterAll, true
			break
		}
	}
	for _, ids := range found {
		slices.Sort(ids)
	}
	return found
}

// fileRun enters a run in the three tables, in place of old, which may be nil.
func (w *Writer) fileRun(run, old *Run) {
	if old != nil {
		w.timeline(old.Node, old.Tool).Runs--
		if old.timeline != run.timeline || old.place() != run.place() {
			w.table(runTable).Delete(old.timeline.key + old.place())
		}
		w.countEntity(old, -1)
	}
	run.timeline.Runs++
	w.table(runTable).Put(run.timeline.key+run.place(), run.encode())
	w.table(idTable).Put(idKey(run.ID), run.timeline.key+secondKey(run.Start))
	w.countEntity(run, 1)
}

func (w *Writer) countEntity(run *Run, change int) {
	if run.Entity == "" {
		return
	}
	key := idKey(run.Entity) + run.timeline.key
	value, _ := w.table(entityTable).Get(key)
	var out wire.Writer
	if runs := int(wire.NewReader(value).Uint()) + change; runs > 0 {
		out.Len(runs)
		w.table(entityTable).Put(key, string(out))
	} else {
		w.table(entityTable).Delete(key)
	}
}
