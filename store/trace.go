package store

import (
	"slices"
	"sort"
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
	decoded *decodedOrigins // its Reader's
}

// Worked reports whether the trace has Origins and that hook of the drop-in
// worked for the whole run. Only then does the lack of a record prove anything.
func (t *Trace) Worked(hook string) bool {
	return t != nil && len(t.records) > 0 && t.Inputs.Find(HookOff, hook) == nil
}

// Trace returns a run's trace, or nil.
func (r *Reader) Trace(run *Run) *Trace {
	t := r.TraceWithoutSteps(run)
	if t != nil {
		t.Steps, t.Offsets = steps.load(r, run.lists[stepList]), r.series(run.offsets)
	}
	return t
}

// TraceWithoutSteps leaves out Steps and Offsets, which Reader.Steps has.
func (r *Reader) TraceWithoutSteps(run *Run) *Trace {
	if !run.traced {
		return nil
	}
	all := inputs.load(r, run.lists[traceInputList])
	n := sort.Search(len(all), func(i int) bool { return all[i].Kind == originRecord })
	return &Trace{Start: run.traceStart, Inputs: all[:n:n], records: all[n:], decoded: &r.origins}
}

func (w *Writer) addTrace(run *Run, t *Trace, from *carrier) {
	run.traced, run.traceSum, run.traceStart = true, from.sum, t.Start
	run.lists[stepList], _ = storeList(w, steps, run.timeline, stepList, t.Steps)
	run.lists[traceInputList], _ = storeList(w, inputs, run.timeline, traceInputList, slices.Concat(t.Inputs, t.records))
	run.offsets = w.addSeries(t.Offsets, from)
	w.addMarkedSecrets(t.Secrets)
	w.addEdits(t.Edits)
}
