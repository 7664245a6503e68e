package query

import (
	"fmt"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Drift is one outside edit: a path that was not as Chef had left it.
type Drift struct {
	// Path is nil for a service, a package and the like.
	Path     *string `json:"path"`
	Resource string  `json:"resource"`
	Node     string  `json:"node"`
	// RunID and Time are those of the run that first saw the edit, and nil for
	// one that was found on the disk.
	RunID *string    `json:"run_id"`
	Time  *time.Time `json:"time"`
	// Corrected says that the run undid all of it.
	Corrected bool `json:"corrected"`
	// Changes goes from what Chef had left to what was found.
	Changes []PropertyChange `json:"changes"`
	// Uncorrected names the properties that are still as they were found.
	Uncorrected []string `json:"uncorrected"`
	Summary     string   `json:"summary"`
	// ComparedWith is the run that had last converged the path.
	ComparedWith string `json:"compared_with"`
	// Edited is when the content was written, where that is known.
	Edited *time.Time `json:"edited,omitempty"`
	// Doubt says why Chef itself may have made the edit.
	Doubt string `json:"doubt,omitempty"`
	// Diff is what the run did to the content, and so the edit in reverse.
	Diff string `json:"diff,omitempty"`
}

// DriftFilter selects outside edits.
type DriftFilter struct {
	Window
	// All adds the resources that have no path, such as a service that was stopped.
	All bool
}

// Drift lists the outside edits that Chef's runs came across, newest first.
func (q *Query) Drift(f DriftFilter) (List[Drift], error) {
	timelines, err := q.chefTimelines()
	var all []Drift
	for _, t := range timelines {
		l := q.newLedger(t, f.All)
		l.follow(f.Until, func(run *store.Run, s slip) {
			if f.tooOld(run.Start) || f.tooNew(run.Start) {
				return
			}
			if d, ok := l.drift(run, s); ok {
				all = append(all, d)
			}
		})
	}
	slices.Reverse(all)
	slices.SortStableFunc(all, func(a, b Drift) int { return b.Time.Compare(*a.Time) })
	return cut(all, f.Limit), err
}

// chefTimelines returns the timelines in scope whose tool reports what it found.
func (q *Query) chefTimelines() ([]*store.Timeline, error) {
	timelines, err := q.timelines()
	return pick.All(timelines, func(t *store.Timeline) bool { return t.Tool == store.Chef }), err
}

// drift turns a slip into its answer, unless Chef itself may account for it.
func (l *ledger) drift(run *store.Run, s slip) (Drift, bool) {
	before := *s.from.run
	if before != run && l.q.r.Pruned(l.timeline, before.Start, run.Start) {
		return Drift{}, false
	}
	c := l.q.newChange(sighting{l.q.view(run), s.index})
	c.touched = sighting{l.q.view(before), s.from.index}
	c.base = c.touched
	a := c.action()
	d := newDrift(a, s.from, s.deviations)
	d.RunID, d.Time, d.Doubt = optional(run.ID), optional(c.time()), l.doubt(s.from)
	if slices.ContainsFunc(s.deviations, func(d deviation) bool { return d.property == "checksum" }) {
		d.Edited, d.Diff = c.edited(), a.Diff
	}
	if suspect := c.meddler(); suspect.found() {
		if _, conflict := c.conflict(); conflict && touches(suspect.action(), a.Path) {
			return Drift{}, false
		}
		d.Doubt = fmt.Sprintf("Chef ran %s in between, which may have done it", suspect.action().Resource())
	}
	return d, true
}

func newDrift(a *store.Action, from entry, deviations []deviation) Drift {
	before := *from.run
	out := Drift{Path: optional(a.Path), Resource: a.Resource(), Node: before.Node, ComparedWith: before.ID, Uncorrected: []string{}}
	var what []string
	for _, d := range deviations {
		out.Changes = append(out.Changes, PropertyChange{d.property, rawJSON(d.left), rawJSON(d.found)})
		if what = append(what, d.describe(a)); !d.corrected {
			out.Uncorrected = append(out.Uncorrected, d.property)
		}
	}
	out.Summary, out.Corrected = words.List(what, "and"), len(out.Uncorrected) == 0
	return out
}
