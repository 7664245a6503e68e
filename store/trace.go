package store

import "runlog/store/internal/wire"

// Trace is what only an event handler can see of a run: runlog's drop-in for
// Chef, or a tool that reports such things itself.
type Trace struct {
	// Start is in nanoseconds since 1970.
	Start int64
	// Steps follows the order of the run's actions, without the unprocessed ones.
	Steps []*Step
	// Offsets has the start of each step, in milliseconds after Start.
	Offsets []int64
	// Inputs holds cookbook files, data bags, the recipes' reads and hooks.
	Inputs Inputs
	// Secrets are values that came from a secret place, such as an encrypted data
	// bag. They go to the archive's secrets, and are not read back with the trace.
	Secrets []string
}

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
}

// Trace returns a run's trace, or nil.
func (r *Reader) Trace(run *Run) *Trace {
	if !run.traced {
		return nil
	}
	return &Trace{Start: run.traceStart, Steps: steps.load(r, run.lists[stepList]).items, Offsets: r.series(run.offsets),
		Inputs: inputs.load(r, run.lists[traceInputList]).items}
}

func (w *Writer) addTrace(run *Run, t *Trace, from carrier) {
	run.traced, run.traceSum, run.traceStart = true, from.sum, t.Start
	run.lists[stepList], _ = storeList(w, steps, run.timeline, stepList, t.Steps)
	run.lists[traceInputList], _ = storeList(w, inputs, run.timeline, traceInputList, t.Inputs)
	run.offsets = w.addSeries(t.Offsets, from)
	w.addMarkedSecrets(t.Secrets)
}

var steps = itemCodec[*Step]{
	func(w *wire.Writer, s *Step) {
		w.Len(s.Nesting)
		w.Len(s.Parent)
		w.Flags(s.Rehearsal, s.Guarded)
		w.Text(s.Resource, s.Action, s.SourceLine, s.Timing)
		for _, names := range [...][]string{s.NotifiedBy, s.Did, s.Sources, s.Attributes, s.DataBags} {
			w.Texts(names)
		}
	},
	func(r *wire.Reader) *Step {
		s := &Step{Nesting: int(r.Uint()), Parent: int(r.Uint())}
		r.Flags(&s.Rehearsal, &s.Guarded)
		r.Into(&s.Resource, &s.Action, &s.SourceLine, &s.Timing)
		s.NotifiedBy, s.Did, s.Sources, s.Attributes, s.DataBags = r.Texts(), r.Texts(), r.Texts(), r.Texts(), r.Texts()
		return s
	},
}
