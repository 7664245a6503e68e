package store

import (
	"time"

	"runlog/store/internal/wire"
)

// Step is the traced side of an Action.
type Step struct {
	Resource, Action string
	Nesting          int
	// Parent is how many steps later the resource that holds this one comes.
	// It is zero at the top.
	Parent     int
	SourceLine string
	// Timing is delayed, immediate or before, for an action that was notified.
	Timing     string
	NotifiedBy []string
	Did        []string
	// Sources, Attributes and DataBags name the inputs that the resource read.
	Sources, Attributes, DataBags []string
	Rehearsal, Guarded            bool
	// Reads has what Attributes and DataBags sum up, each with its line, and the
	// library methods that were called: in the resource's block, in the blocks
	// that edited it, and while it ran, but not in the steps that it holds.
	// It and Touches are empty in a trace without Origins.
	Reads []Read
	// Touches lists what other code did with the resource before this step began.
	Touches []Touch
}

// Steps is the steps of a trace, for a reader that needs few of them. It is valid as
// long as its Reader is.
type Steps struct {
	r       *Reader
	run     *Run
	cells   []*cell[*Step]
	offsets []int64 // nil until they are asked for
}

// Steps returns nil for a run without a trace.
func (r *Reader) Steps(run *Run) *Steps {
	if !run.traced {
		return nil
	}
	return &Steps{r: r, run: run, cells: steps.list(r, run.lists[stepList]).cells}
}

// Len returns how many there are.
func (s *Steps) Len() int { return len(s.cells) }

// At returns a step.
func (s *Steps) At(i int) *Step { return steps.item(s.r, s.cells[i], s.run.lists[stepList]) }

// Outline returns what At would have in Resource, Action and Parent, and decodes no more.
func (s *Steps) Outline(i int) (resource, action string, parent int) {
	in := wire.NewReader(s.cells[i].text)
	_, parent, _ = in.Uint(), int(in.Uint()), in.Uint()
	return in.Text(), in.Text(), parent
}

// Start returns when a step began, if that is on record.
func (s *Steps) Start(i int) (start time.Time, known bool) {
	if s.offsets == nil {
		s.offsets = s.r.series(s.run.offsets)
	}
	if i >= len(s.offsets) {
		return start, false
	}
	return time.Unix(0, s.run.traceStart).Add(time.Duration(s.offsets[i]) * time.Millisecond).UTC(), true
}

var steps = itemCodec[*Step]{
	func(w *wire.Writer, s *Step) {
		w.Len(s.Nesting)
		w.Len(s.Parent)
		detailed := len(s.Reads)+len(s.Touches) > 0
		w.Flags(s.Rehearsal, s.Guarded, detailed)
		w.Text(s.Resource, s.Action, s.SourceLine, s.Timing)
		for _, names := range [...][]string{s.NotifiedBy, s.Did, s.Sources, s.Attributes, s.DataBags} {
			w.Texts(names)
		}
		if detailed {
			writeReads(w, s.Reads)
			writeEach(w, s.Touches, writeTouch)
		}
	},
	func(r *decoder) *Step {
		s := &Step{Nesting: int(r.Uint()), Parent: int(r.Uint())}
		var detailed bool
		r.Flags(&s.Rehearsal, &s.Guarded, &detailed)
		r.Into(&s.Resource, &s.Action, &s.SourceLine, &s.Timing)
		s.NotifiedBy, s.Did, s.Sources, s.Attributes, s.DataBags = r.Texts(), r.Texts(), r.Texts(), r.Texts(), r.Texts()
		if detailed {
			s.Reads, s.Touches = readReads(r), readEach(r, nil, readTouch)
		}
		return s
	},
}
