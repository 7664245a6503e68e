package query

import (
	"slices"
	"time"

	"runlog/store"
)

// runView is a run with its actions, and its trace lined up with them.
type runView struct {
	*store.Run
	actions []*store.Action
	trace   *store.Trace
	// stepOf and actionOf map the indexes of actions and steps to each other.
	// stepOf has -1 for an action without a step.
	stepOf, actionOf []int
	// The rest is worked out when why first needs it.
	notified map[int]bool
	shown    map[string]*shownInputs // by the id of the run compared with
}

// maxViews bounds the memory of a question about every run.
const maxViews = 256

func (q *Query) view(run *store.Run) *runView {
	if v := q.views[run.ID]; v != nil {
		return v
	}
	if len(q.views) == maxViews {
		clear(q.views)
	}
	v := &runView{Run: run, actions: q.r.Actions(run), trace: q.r.Trace(run)}
	if v.trace != nil {
		v.align()
	}
	q.views[run.ID] = v
	return v
}

// align drops a trace that does not fit the actions: a wrong step would make a
// wrong cause certain.
func (v *runView) align() {
	steps := v.trace.Steps
	v.stepOf = slices.Repeat([]int{-1}, len(v.actions))
	for i, a := range v.actions {
		if n := len(v.actionOf); n < len(steps) && a.Is(steps[n].Resource) && a.Action == steps[n].Action {
			v.stepOf[i], v.actionOf = n, append(v.actionOf, i)
		} else if a.Status != store.Unprocessed {
			v.trace = nil
			return
		}
	}
}

// step returns the step of action i, or nil.
func (v *runView) step(i int) *store.Step {
	if v.trace == nil || v.stepOf[i] < 0 {
		return nil
	}
	return v.trace.Steps[v.stepOf[i]]
}

// parent returns the index of the action that holds action i, or -1.
func (v *runView) parent(i int) int {
	if step := v.step(i); step != nil && step.Parent > 0 && v.stepOf[i]+step.Parent < len(v.actionOf) {
		return v.actionOf[v.stepOf[i]+step.Parent]
	}
	return -1
}

// hooked reports whether one of the drop-in's hooks worked in this run.
func (v *runView) hooked(hook string) bool {
	return v.trace != nil && v.trace.Inputs.Find(store.HookOff, hook) == nil
}

// when returns the start of action i, or that of the run where it is unknown.
func (v *runView) when(i int) time.Time {
	if v.Tool == store.Ganeti {
		_, executed := splitOperation(v.actions[i])
		return executed
	}
	if v.step(i) == nil || v.stepOf[i] >= len(v.trace.Offsets) {
		return v.Start
	}
	return time.Unix(0, v.trace.Start).Add(time.Duration(v.trace.Offsets[v.stepOf[i]]) * time.Millisecond).UTC()
}

// changed reports whether action i really did something.
func (v *runView) changed(i int) bool {
	step := v.step(i)
	return v.actions[i].Changed() && (step == nil || !step.Rehearsal)
}

// last returns the index of the last action before end that accept takes, or -1.
func (v *runView) last(end int, accept func(*store.Action) bool) int {
	for end--; end >= 0 && !accept(v.actions[end]); {
		end--
	}
	return end
}

// lastChange returns the index of a resource's last real change, or -1.
func (v *runView) lastChange(resource string) int {
	return v.last(len(v.actions), func(a *store.Action) bool { return a.Changed() && a.Is(resource) })
}

// sighting is one action of one run.
type sighting struct {
	*runView
	index int
}

func (s sighting) action() *store.Action { return s.actions[s.index] }
func (s sighting) found() bool           { return s.runView != nil }

func sameResource(a, b *store.Action) bool { return a.Name == b.Name && a.Type == b.Type }

// sameThing reports whether two actions are about one path or one resource.
func sameThing(a, b *store.Action) bool {
	if a.Path != "" && b.Path != "" {
		return a.Path == b.Path
	}
	return sameResource(a, b)
}
