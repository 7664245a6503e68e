package past

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/store"
)

// View is a run with its actions, and its trace lined up with them.
type View struct {
	*store.Run
	*shape
	Past *Past

	// The rest is worked out when it is first needed.
	aligned bool
	steps   *store.Steps
	trace   *store.Trace
	// stepOf and actionOf map the indexes of actions and steps to each other.
	// stepOf has -1 for an action without a step.
	stepOf, actionOf []int
	durations        []int64
	holders          []int // inferred; a trace has its own
	holderScans      int
	children         [][]int
	neighbours       []*store.Run
	writing          map[phased][]int
}

// Machine returns the machine that made the run.
func (v *View) Machine() *Machine { return v.Past.Machine(v.Run) }

// Inputs returns the run's attributes, cookbooks, recipes and policy.
func (v *View) Inputs() store.Inputs { return v.Past.R.Inputs(v.Run) }

// Trace returns the run's trace without its Steps, or nil.
func (v *View) Trace() *store.Trace {
	if v.trace == nil && v.Traced() {
		v.trace = v.Past.R.TraceWithoutSteps(v.Run)
	}
	return v.trace
}

// Steps yields the steps of the run's trace.
func (v *View) Steps() iter.Seq[*store.Step] {
	return func(yield func(*store.Step) bool) {
		for i := 0; v.Traced() && i < v.steps.Len() && yield(v.steps.At(i)); i++ {
		}
	}
}

// Earlier is that of the run's Origins, which it must have.
func (v *View) Earlier(write int) []store.Read { return v.Trace().Origins().Earlier(write, v.steps) }

// Traced reports whether the run has a trace. One that does not fit the actions is
// dropped: a wrong step would make a wrong cause certain.
func (v *View) Traced() bool {
	if v.aligned {
		return v.steps != nil
	}
	if v.aligned, v.steps = true, v.Past.R.Steps(v.Run); v.steps == nil {
		return false
	}
	fits := func(a *store.Action, step int) bool {
		resource, action, _ := v.steps.Outline(step)
		return a.Is(resource) && a.Action == action
	}
	v.stepOf, v.actionOf = slices.Repeat([]int{-1}, len(v.Actions)), make([]int, 0, v.steps.Len())
	for i, a := range v.Actions {
		if n := len(v.actionOf); n < v.steps.Len() && fits(a, n) {
			v.stepOf[i], v.actionOf = n, append(v.actionOf, i)
		} else if a.Status != store.Unprocessed {
			v.steps = nil
			break
		}
	}
	return v.steps != nil
}

// The hooks of the drop-in that answers depend on, as its message names them.
const (
	HookNotifications = "notifications"
	HookAttributes    = "attributes" // reads of attributes
	HookDataBags      = "data_bags"
	HookCookbookFiles = "cookbook_files"
	HookSources       = "sources"
	HookWrites        = "writes"
	HookTouches       = "touches"
)

// Hooked reports whether one of the drop-in's hooks worked in this run.
func (v *View) Hooked(hook string) bool {
	return v.Traced() && v.Trace().Inputs.Find(store.HookOff, hook) == nil
}

// Nth returns action i, and for -1 none.
func (v *View) Nth(i int) Sighting {
	if i < 0 {
		return Sighting{}
	}
	return Sighting{v, i}
}

// Last returns the last of some actions that accept takes, or none.
func (v *View) Last(indexes []int, accept func(Sighting) bool) Sighting {
	for _, i := range slices.Backward(indexes) {
		if s := (Sighting{v, i}); accept(s) {
			return s
		}
	}
	return Sighting{}
}

// Changes returns the actions that changed something, in order.
func (v *View) Changes() []Sighting {
	var all []Sighting
	for _, i := range v.changed {
		if s := (Sighting{v, i}); s.Changed() {
			all = append(all, s)
		}
	}
	return all
}

// Durations returns the milliseconds of each action, and -1 where unknown.
func (v *View) Durations() []int64 {
	if v.durations == nil {
		v.durations = slices.Repeat([]int64{-1}, len(v.Actions))
		copy(v.durations, v.Past.R.Durations(v.Run))
	}
	return v.durations
}

// Sighting is one action of one run. Its zero value is none.
type Sighting struct {
	*View
	Index int
}

// Found reports whether there is one.
func (s Sighting) Found() bool { return s.View != nil }

// Action returns its record.
func (s Sighting) Action() *store.Action { return s.Actions[s.Index] }

// Resource returns its name, as type[name].
func (s Sighting) Resource() string { return s.Action().Resource() }

// Is reports whether the two are one action of one run.
func (s Sighting) Is(other Sighting) bool {
	return s.Found() && other.Found() && s.Index == other.Index && s.ID == other.ID
}

// Step returns what the trace has of the action, or nil.
func (s Sighting) Step() *store.Step {
	if !s.Found() || !s.Traced() || s.stepOf[s.Index] < 0 {
		return nil
	}
	return s.steps.At(s.stepOf[s.Index])
}

// Toucher returns the action that was converging at a touch, or none for one in a recipe.
func (v *View) Toucher(t store.Touch) Sighting { return v.atStep(t.Step) }

// atStep returns the action of a step of the trace, and for store.NoStep none.
func (v *View) atStep(step int) Sighting {
	if step < 0 || step >= len(v.actionOf) {
		return Sighting{}
	}
	return v.Nth(v.actionOf[step])
}

// SourceLine returns where the resource is declared, or "".
func (s Sighting) SourceLine() string { return cmp.Or(s.Step(), &store.Step{}).SourceLine }

// Changed reports whether the action really did something.
func (s Sighting) Changed() bool {
	return s.Action().Changed() && (s.Step() == nil || !s.Step().Rehearsal)
}

// Converged reports whether the resource was as declared afterwards.
func (s Sighting) Converged() bool { return s.Action().Converged() }

// When returns the start of the action, or that of the run where it is unknown.
func (s Sighting) When() time.Time {
	if s.Tool == store.Ganeti {
		_, executed := Operation(s.Action())
		return executed
	}
	if s.Step() != nil {
		if start, known := s.steps.Start(s.stepOf[s.Index]); known {
			return start
		}
	}
	return s.Start
}

// Time is When as an answer gives it: Chef's to the second, as all its times are.
func (s Sighting) Time() time.Time {
	if s.Tool == store.Chef {
		return s.When().Truncate(time.Second)
	}
	return s.When()
}

// LaterFirst goes by the runs, but Ganeti's jobs overlap and overtake each other.
func LaterFirst(a, b Sighting) int {
	order := 0
	if a.Tool == store.Ganeti && b.Tool == store.Ganeti {
		order = b.Time().Compare(a.Time())
	}
	return cmp.Or(order, b.Compare(a.Run), b.Index-a.Index)
}

// Operation returns a Ganeti operation's own trail, and when it was carried out.
// The archive keeps that time as one more entry.
func Operation(a *store.Action) (trail []store.Reason, executed time.Time) {
	last := len(a.Trail) - 1
	return a.Trail[:last:last], time.Unix(0, a.Trail[last].Nanos).UTC()
}

// FromNodeDaemon reports whether a node daemon added an entry to a Ganeti trail.
func FromNodeDaemon(r store.Reason) bool { return strings.HasPrefix(r.Source, "gnt:daemon:noded:") }

// Handler says whether an Ansible task ran as a handler: "handler", "probable handler" or "".
func (s Sighting) Handler() string {
	if s.Step() == nil || s.Unmarked() {
		return ""
	}
	return s.Step().Timing
}

// Unmarked reports whether an Ansible task may be a handler for all its output shows.
func (s Sighting) Unmarked() bool { return s.Step() != nil && s.Step().Timing == "unmarked" }

// MarkedHandler is a Handler that Ansible's output marks as one.
const MarkedHandler = "handler"
