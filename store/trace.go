package store

import (
	"slices"
	"sort"

	"runlog/store/internal/wire"
)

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
	// Edits are those that this run was the first to see. They are not read back
	// with the trace either: Reader.Edits finds them.
	Edits []*Edit

	records Inputs // of kind originRecord
	origins *Origins
}

// Worked reports whether the trace has Origins and that hook of the drop-in
// worked for the whole run. Only then does the lack of a record prove anything.
func (t *Trace) Worked(hook string) bool {
	return t != nil && len(t.records) > 0 && t.Inputs.Find(HookOff, hook) == nil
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
	// Reads has what Attributes and DataBags sum up, each with its line, and the
	// library methods that were called: in the resource's block, in the blocks
	// that edited it, and while it ran, but not in the steps that it holds.
	// It and Touches are empty in a trace without Origins.
	Reads []Read
	// Touches lists what other code did with the resource before this step began.
	Touches []Touch
}

// Trace returns a run's trace, or nil.
func (r *Reader) Trace(run *Run) *Trace {
	if !run.traced {
		return nil
	}
	all := inputs.load(r, run.lists[traceInputList])
	n := sort.Search(len(all), func(i int) bool { return all[i].Kind == originRecord })
	return &Trace{Start: run.traceStart, Steps: steps.load(r, run.lists[stepList]), Offsets: r.series(run.offsets),
		Inputs: all[:n:n], records: all[n:]}
}

func (w *Writer) addTrace(run *Run, t *Trace, from *carrier) {
	run.traced, run.traceSum, run.traceStart = true, from.sum, t.Start
	run.lists[stepList], _ = storeList(w, steps, run.timeline, stepList, t.Steps)
	run.lists[traceInputList], _ = storeList(w, inputs, run.timeline, traceInputList, slices.Concat(t.Inputs, t.records))
	run.offsets = w.addSeries(t.Offsets, from)
	w.addMarkedSecrets(t.Secrets)
	w.addEdits(t.Edits)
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
	func(r *wire.Reader) *Step {
		s := &Step{Nesting: int(r.Uint()), Parent: int(r.Uint())}
		var detailed bool
		r.Flags(&s.Rehearsal, &s.Guarded, &detailed)
		r.Into(&s.Resource, &s.Action, &s.SourceLine, &s.Timing)
		s.NotifiedBy, s.Did, s.Sources, s.Attributes, s.DataBags = r.Texts(), r.Texts(), r.Texts(), r.Texts(), r.Texts()
		if detailed {
			s.Reads, s.Touches = readReads(r), readEach(r, readTouch)
		}
		return s
	},
}
