package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/ingest/internal/chef"
	"runlog/store"
)

// Arrival is a stored message, for passing on.
type Arrival struct {
	Raw []byte
	// Next is the cursor that follows it.
	Next store.Cursor
	// ForCollector says that Chef sends such a message to a data collector, so that
	// any receiver of RFC 77 should take it.
	ForCollector bool
	// Name tells a person which message it is.
	Name string
}

// arrivalBytes is about how much Arrivals reads under one lock.
const arrivalBytes = 4 << 20

// Arrivals returns the next few messages that arrived after a cursor, or none.
func Arrivals(a *store.Archive, after store.Cursor) ([]Arrival, error) {
	var all []Arrival
	err := a.View(func(r *store.Reader) error {
		size := 0
		for next, raw := range r.Arrivals(after) {
			all = append(all, Arrival{Raw: raw, Next: next})
			if size += len(raw); size >= arrivalBytes {
				break
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var d decoder
	for i := range all {
		m, err := d.chef.Read(all[i].Raw, nil)
		if err == nil {
			all[i].ForCollector = m.Kind != chef.ReportKind && !strings.HasPrefix(m.Kind, "runlog_")
		} else {
			m = d.stored(all[i].Raw)
		}
		all[i].Name = describe(m)
	}
	return all, nil
}

func describe(m *store.Message) string {
	name := fmt.Sprintf("the %s message", cmp.Or(m.Kind, "unrecognised"))
	if len(m.Runs) == 1 {
		name += " of run " + m.Runs[0].Run.ID
	}
	if m.Sender != "" {
		name += " from " + m.Sender
	}
	return name
}

// ArrivedRuns returns the runs that messages after a cursor began or added to,
// oldest first, and the cursor to ask with next time. A run that comes in several
// messages can so be returned more than once.
func ArrivedRuns(r *store.Reader, after store.Cursor) (runs []*store.Run, next store.Cursor) {
	var d decoder
	ids, groups, stale := map[string]bool{}, map[string]bool{}, r.HasStale()
	next = after
	for following, raw := range r.Arrivals(after) {
		m := d.stored(raw)
		if piece := recordIn[*store.Piece](m); piece != nil {
			if stale {
				break // its run may lack it so far
			}
			groups[piece.Group] = true
		}
		for _, v := range m.Runs {
			ids[v.Run.ID] = true
		}
		next = following
	}
	if len(groups) > 0 {
		for group, id := range r.Assembled() {
			if groups[group] {
				ids[id] = true
			}
		}
	}
	for id := range ids {
		if run := r.Run(id); run != nil {
			runs = append(runs, run)
		}
	}
	slices.SortFunc(runs, (*store.Run).Compare)
	return runs, next
}
