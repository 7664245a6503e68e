package store

import "cmp"

// Version is what one message says about a run. The archive keeps the most
// advanced version of each run, and beside it the run's Trace.
type Version struct {
	Run Run
	// Stage says how advanced the version is; a start comes before an end.
	Stage   int
	Actions []*Action
	// Durations has the milliseconds of each action, and -1 where unknown.
	Durations []int64
	// Inputs and Facts are each in the order of CompareInputs.
	Inputs, Facts []*Input
	Trace         *Trace
	// Trail holds entries for the run's trail, from its origin on.
	Trail []Reason
}

// addVersion indexes every version, also one that loses to what is there, so
// that the indexes do not depend on the order of arrival.
func (w *Writer) addVersion(v *Version, from *carrier) {
	run := v.Run
	run.stage, run.sum = v.Stage, from.sum
	if revision := Inputs(v.Inputs).Find(Policy, "revision"); revision != nil {
		run.revision = revision.Value
	}
	old := w.Run(run.ID)
	if old != nil {
		run.Node = cmp.Or(run.Node, old.Node)
	}
	run.timeline = w.timeline(run.Node, run.Tool)
	w.addContents(&run, v, from)
	if from.like != nil {
		from.like.complete(&run)
	}
	w.addTrail(run.ID, v.Trail)
	if old != nil {
		run = merge(run, *old)
		run.timeline = w.timeline(run.Node, run.Tool)
	}
	run.lists[originList], _ = storeList(w, texts, run.timeline, originList, []string{run.Entity, run.Client, run.Server, run.revision})
	w.fileRun(&run, old)
	w.indexTrouble(&run, old)
	if run.Converged() {
		w.indexChanges(&run, from.like)
	}
}

func (w *Writer) addContents(run *Run, v *Version, from *carrier) {
	t := run.timeline
	run.lists[runList], _ = storeList(w, texts, t, runList, run.RunList)
	run.lists[errorList], _ = storeList(w, texts, t, errorList, run.Error.texts())
	run.lists[factList], _ = storeList(w, inputs, t, factList, v.Facts)
	var freshInputs []*Input
	run.lists[inputList], freshInputs = storeList(w, inputs, t, inputList, v.Inputs)
	w.addInputSecrets(freshInputs)

	inOrder := t.recent[actionList] != 0 && run.Start.Unix() >= t.catalogued.Unix()
	var freshActions []*Action
	run.lists[actionList], freshActions = storeList(w, actions, t, actionList, v.Actions)
	w.addActionSecrets(freshActions)
	if !inOrder {
		freshActions = v.Actions
	}
	if len(v.Actions) > 0 {
		w.catalogue(run, freshActions)
	}
	run.durations = w.addSeries(v.Durations, from)
	if v.Trace != nil {
		w.addTrace(run, v.Trace, from)
	}
}

func storeList[T comparable](w *Writer, c itemCodec[T], t *Timeline, kind listKind, items []T) (listID, []T) {
	if len(items) == 0 {
		return 0, nil
	}
	id, fresh := c.store(w, items, w.baseList(t, kind))
	t.recent[kind] = id
	return id, fresh
}

// merge returns the more advanced version, completed from the other. The order
// of its arguments does not matter.
func merge(a, b Run) Run {
	if cmp.Or(cmp.Compare(a.stage, b.stage), cmp.Compare(a.Total, b.Total), a.End.Compare(b.End), cmp.Compare(a.sum, b.sum)) < 0 {
		a, b = b, a
	}
	a.Node, a.Entity, a.Client = cmp.Or(a.Node, b.Node), cmp.Or(a.Entity, b.Entity), cmp.Or(a.Client, b.Client)
	a.Server = cmp.Or(a.Server, b.Server)
	if b.traced && (!a.traced || b.traceSum > a.traceSum) {
		a.traced, a.traceSum, a.traceStart, a.offsets = true, b.traceSum, b.traceStart, b.offsets
		a.lists[stepList], a.lists[traceInputList] = b.lists[stepList], b.lists[traceInputList]
	}
	return a
}
