// Package past says what happened: which runs are one machine's, what each run
// did, and how each path was last left. A tool's quirks end here, so that the
// rules of why and the questions all see the same history.
package past

import (
	"maps"
	"slices"

	"runlog/store"
)

// Past reads the history within one transaction of the archive.
type Past struct {
	R *store.Reader

	machines []*Machine
	// owners has the machine of each timeline, and adopted that of a nameless run.
	owners  map[*store.Timeline]*Machine
	adopted map[string]*Machine

	views  map[string]*View // by run id
	shapes map[**store.Action]*shape
	deltas map[[2]string]*Delta
}

// New returns a Past, which is valid as long as r is.
func New(r *store.Reader) *Past {
	return &Past{R: r, views: map[string]*View{}, shapes: map[**store.Action]*shape{}, deltas: map[[2]string]*Delta{}}
}

// maxViews bounds the memory of a question about every run.
const maxViews = 256

// View returns a run with its actions.
func (p *Past) View(run *store.Run) *View {
	if v := p.views[run.ID]; v != nil {
		return v
	}
	if len(p.views) == maxViews {
		clear(p.views)
		clear(p.shapes)
		clear(p.deltas)
	}
	v := &View{Run: run, Past: p, shape: p.shape(run)}
	p.views[run.ID] = v
	return v
}

// Viewed returns the ids of the runs that were looked at lately.
func (p *Past) Viewed() []string { return slices.Sorted(maps.Keys(p.views)) }
