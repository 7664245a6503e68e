package query

import (
	"fmt"
	"slices"

	"runlog/query/internal/cause"
	"runlog/query/internal/past"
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
	v := q.past.View(run)
	if f.MaxNesting != nil && !v.Traced() && len(v.Actions) > 0 {
		return RunDetail{}, &UsageError{
			Message: fmt.Sprintf("--max-nesting needs runlog's drop-in: Chef's own file has no nesting, and run %s has nothing else", words.Run(run)),
			Hint:    "runlog setup installs the drop-in for the runs to come"}
	}
	actions, durations := make([]Action, len(v.Actions)), v.Durations()
	for i := range actions {
		if actions[i] = action(v.Nth(i)); durations[i] >= 0 {
			ms := durations[i]
			actions[i].DurationMS = &ms
		}
	}
	if run.Tool == store.Ansible {
		actions = tasks(v, actions)
	}
	var failure *Failure
	if run.Status == store.Failure {
		failure = q.failure(v, cause.Culprit(v))
	}
	return RunDetail{q.run(run), slices.DeleteFunc(actions, f.hides), q.runEvents(run), failure, q.lostRestarts(v.Machine(), run.Start)}, nil
}

func (f ActionFilter) hides(a Action) bool {
	return len(f.Statuses) > 0 && !slices.Contains(f.Statuses, a.Status) ||
		f.Type != "" && !past.IsType(a.Type, f.Type) && a.Module != f.Type ||
		f.MaxNesting != nil && a.Placement != nil && a.Nesting > *f.MaxNesting
}

func action(s past.Sighting) Action {
	a := s.Action()
	out := Action{Resource: a.Resource(), Type: a.Type, Name: a.Name, Path: optional(a.Path), Action: a.Action,
		Status: a.Status.String(), Cookbook: optional(a.Cookbook), Recipe: optional(a.Recipe), Conditional: optional(a.Guard),
		Diff: optional(a.Diff), Command: a.Command, Error: a.Error, IgnoreFailure: a.IgnoreFailure, Rehearsal: a.Rehearsal,
		Interrupted: a.Interrupted}
	if a.Status == store.Updated {
		out.Changes = propertyChanges(past.Changes(a))
	}
	if s.Traced() {
		out.Placement = &Placement{} // only the top level is ever unprocessed
	}
	if step := s.Step(); step != nil {
		out.Rehearsal = step.Rehearsal
		out.Placement = &Placement{Nesting: step.Nesting, SourceLine: optional(step.SourceLine), Timing: step.Timing,
			NotifiedBy: slices.Clone(step.NotifiedBy), Did: slices.Clone(step.Did)}
		if holder := s.Holder(); holder.Found() {
			out.Parent = optional(holder.Resource())
		}
	}
	return out
}

// tasks folds the actions of a loop over several paths into one, so that a run
// has as many as Ansible counts.
func tasks(v *past.View, actions []Action) []Action {
	tasks := make([]Action, 0, len(actions))
	for i, a := range actions {
		stored := v.Actions[i]
		a.Module, a.NoLog = past.Plain(past.Value(stored.Before, "module")), past.Value(stored.Before, "no_log") != ""
		a.Handler, a.Rehearsal = v.Nth(i).Handler() == past.MarkedHandler, stored.Rehearsal
		if a.Placement != nil {
			a.Timing = ""
		}
		if past.Value(stored.Before, "loop") == "" || len(tasks) == 0 {
			tasks = append(tasks, a)
			continue
		}
		task := &tasks[len(tasks)-1]
		if task.Items == nil {
			task.Items = []Action{*task}
		}
		task.Items = append(task.Items, a)
	}
	for i, task := range tasks {
		if task.Items != nil {
			order := []string{"skipped", "up-to-date", "updated", "failed"}
			tasks[i] = slices.MaxFunc(task.Items, func(a, b Action) int { return slices.Index(order, a.Status) - slices.Index(order, b.Status) })
			tasks[i].Items, tasks[i].DurationMS = task.Items, task.DurationMS
		}
	}
	return tasks
}
