package query

import (
	"fmt"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Drift is one outside edit: a path that was not as the tool had left it.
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
	// Diff is what the run did to the content, and so the edit in reverse. For an edit
	// that was found on the disk it is the edit itself, or NoDiff says why there is none.
	Diff   string `json:"diff,omitempty"`
	NoDiff string `json:"no_diff,omitempty"`
	// Sensitive says that the resource hides the content, so that all of Diff is a secret.
	Sensitive bool `json:"-"`
}

// DriftFilter selects outside edits.
type DriftFilter struct {
	Window
	// All adds the resources that have no path, such as a service that was stopped,
	// and the edits that Ansible's check mode would explain as well.
	All bool
}

// Drift lists the outside edits that the runs came across, newest first.
func (q *Query) Drift(f DriftFilter) (List[Drift], error) {
	machines, err := q.machines()
	var all []Drift
	for _, m := range pick.All(machines, func(m *past.Machine) bool { return m.Tool != store.Ganeti }) {
		for found := range m.Edits(f.Since, f.Until, f.All) {
			if f.All || !found.Unsure {
				all = append(all, foundDrift(found))
			}
		}
	}
	slices.Reverse(all)
	sorts.Stable(all, func(a, b Drift) int { return b.Time.Compare(*a.Time) })
	return cut(all, f.Limit), err
}

func foundDrift(f past.Finding) Drift {
	d := newDrift(f.Sighting, f.Entry.By.Run).with(f.Action(), f.Deviations)
	d.RunID, d.Time, d.Doubt, d.Edited = optional(f.ID), optional(f.Time()), f.Doubt, optional(f.Edited)
	if f.Has("checksum") {
		d.Diff = f.Action().Diff
	}
	if f.Suspect.Found() && !f.Unsure {
		d.Doubt = fmt.Sprintf("%s ran %s in between, which may have done it", words.Tool(f.Tool), f.Suspect.Resource())
	}
	return d
}

func newDrift(s past.Sighting, before *store.Run) Drift {
	return Drift{Path: optional(s.Action().Path), Resource: s.Resource(), Node: s.Machine().Name, ComparedWith: before.ID}
}

// with returns the answer with what was found.
func (d Drift) with(a *store.Action, deviations []past.Deviation) Drift {
	d.Summary, d.Uncorrected = past.Describe(a, deviations), []string{}
	for _, found := range deviations {
		if d.Changes = append(d.Changes, PropertyChange{found.Property, rawJSON(found.Before), rawJSON(found.After)}); !found.Corrected {
			d.Uncorrected = append(d.Uncorrected, found.Property)
		}
	}
	d.Corrected = len(d.Uncorrected) == 0
	return d
}
