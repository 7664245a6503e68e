package query

import (
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/words"
	"runlog/store"
)

// ActionFilter selects a run's actions. Its zero value keeps them all.
type ActionFilter struct {
	Statuses []string
	// Type also takes the general name: package for apt_package. For Ansible it
	// also takes a module's name.
	Type       string
	MaxNesting *int
}

// Show returns a run with its actions.
func (q *Query) Show(name string, f ActionFilter) (RunDetail, error) {
	run, err := q.findRun(name)
	if err != nil {
		return RunDetail{}, err
	}
	v := q.view(run)
	if f.MaxNesting != nil && v.trace == nil && len(v.actions) > 0 {
		return RunDetail{}, &UsageError{
			Message: fmt.Sprintf("--max-nesting needs runlog's drop-in: Chef's own file has no nesting, and run %s has nothing else", words.Run(run)),
			Hint:    "runlog setup installs the drop-in for the runs to come"}
	}
	actions, durations := make([]Action, len(v.actions)), q.r.Durations(run)
	for i := range actions {
		if actions[i] = v.answer(i); i < len(durations) && durations[i] >= 0 {
			ms := durations[i]
			actions[i].DurationMS = &ms
		}
	}
	if run.Tool == store.Ansible {
		actions = v.tasks(actions)
	}
	return RunDetail{q.run(run), slices.DeleteFunc(actions, f.hides), q.runEvents(run)}, nil
}

func (f ActionFilter) hides(a Action) bool {
	return len(f.Statuses) > 0 && !slices.Contains(f.Statuses, a.Status) ||
		f.Type != "" && !isType(a.Type, f.Type) && a.Module != f.Type ||
		f.MaxNesting != nil && a.Placement != nil && a.Nesting > *f.MaxNesting
}

// isType reports whether a resolved type, such as linux_user, is of the type
// that a recipe would name.
func isType(resolved, named string) bool {
	return resolved == named || strings.HasSuffix(resolved, "_"+named) && slices.Contains([]string{"user", "package", "service", "group"}, named)
}

func (v *runView) answer(i int) Action {
	a := v.actions[i]
	out := Action{Resource: a.Resource(), Type: a.Type, Name: a.Name, Path: optional(a.Path), Action: a.Action,
		Status: a.Status.String(), Cookbook: optional(a.Cookbook), Recipe: optional(a.Recipe), Conditional: optional(a.Guard),
		Diff: optional(a.Diff), Command: a.Command, Error: a.Error, IgnoreFailure: a.IgnoreFailure, Rehearsal: a.Rehearsal,
		Interrupted: a.Interrupted}
	if a.Status == store.Updated {
		out.Changes = propertyChanges(a)
	}
	if v.trace != nil {
		out.Placement = &Placement{} // only the top level is ever unprocessed
	}
	if step := v.step(i); step != nil {
		out.Rehearsal = step.Rehearsal
		out.Placement = &Placement{Nesting: step.Nesting, SourceLine: optional(step.SourceLine), Timing: step.Timing,
			NotifiedBy: slices.Clone(step.NotifiedBy), Did: slices.Clone(step.Did)}
		if parent := v.parent(i); parent >= 0 {
			out.Parent = optional(v.actions[parent].Resource())
		}
	}
	return out
}
