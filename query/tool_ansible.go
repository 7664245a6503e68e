package query

import (
	"cmp"
	"fmt"
	"slices"

	"runlog/query/internal/words"
	"runlog/store"
)

// ansibleCauses has less to go on than Chef's rules: no callback reports the
// variables or the playbook's text.
func (c *change) ansibleCauses() []Cause {
	if c.timing(c.index) != "" {
		if causes := c.handlerCauses(); len(causes) > 0 {
			return causes
		}
	}
	if cause, ok := c.firstRun(); ok {
		return []Cause{cause}
	}
	c.compare()
	if cause, ok := c.taskConflict(); ok {
		return []Cause{cause}
	}
	var causes []Cause
	if cause, ok := c.taskDrift(); ok {
		if causes, c.disturbed = []Cause{cause}, true; c.base.found() && !c.leavesOtherwise() {
			return causes
		}
	}
	if cause, ok := c.neverConverged(); ok {
		return append(causes, cause)
	}
	if !c.base.found() {
		return append(causes, Cause{Kind: kindFirstRun, Certainty: likely, Summary: "this is the first run on record in which this task did that",
			Evidence: "the task or its path is new, or it is another playbook's"})
	}
	cause, ok := c.taskEveryRun()
	if ok {
		causes = append(causes, cause)
	}
	if !ok || cause.Certainty == possible {
		causes = append(causes, c.taskUnknown())
	}
	return causes
}

// taskEveryRun applies to a task that changed in the runs around this one too.
func (c *change) taskEveryRun() (Cause, bool) {
	a, old := c.action(), c.base.action()
	if !old.Changed() {
		return Cause{}, false
	}
	n := c.streak()
	cause := Cause{Kind: kindEveryRun, Certainty: likely, Evidence: fmt.Sprintf("it changed in all %d runs around this one too", n)}
	if n == 1 {
		cause.Evidence = "it changed in the run before too"
	}
	switch {
	case n > 0 && a.Action == "run":
		cause.Summary = "it reports a change on every run, as a command does without creates or changed_when"
	case n > 0 && stateless(a):
		cause.Summary = "it changes on every run, because it asks for a " + a.Action + " each time"
	case n > 2: // a few changes in a row can each have a cause of their own
		cause.Summary, cause.Certainty = "it comes out differently on every run", possible
	default:
		return Cause{}, false
	}
	return cause, true
}

func (c *change) taskUnknown() Cause {
	a, old := c.action(), c.base.action()
	what, look := "it", "its variables (inventory, -e, facts), or an edit of the playbook or its templates"
	cause := Cause{Kind: kindUnknown, Certainty: possible, Evidence: cmp.Or(c.doubt, "Ansible reports neither its variables nor the playbook's text")}
	earlier := c.last(c.index, func(o *store.Action) bool { return a.Path != "" && o.Path == a.Path && o.Changed() })
	switch {
	case c.disturbed:
		what = "why Ansible now wants it otherwise"
	case value(a.Before, "no_log") != "":
		cause.Evidence = "no_log hides its result"
	case old.Status == store.Skipped:
		look = "its when condition and the variables in that: run " + words.Run(c.base.Run) + " skipped it"
	case old.Path != "" && a.Path == "":
		look, cause.Evidence = "whether the playbook ran with --check, and then at its variables", "its result names no file, as in check mode, though it did before"
	case earlier >= 0 && !c.leavesOtherwise():
		look = c.actions[earlier].Resource() + ", which changed the path earlier in this run"
	case a.Action == "run" && a.Command == old.Command:
		look = "its when, creates or changed_when, and the variables in those"
	case a.Path == "" && a.Action != "run":
		look = "its variables, an edit of the playbook, or a change made on the host"
	}
	cause.Summary = fmt.Sprintf("nothing on record explains %s; look at %s", what, look)
	return cause
}

// timing says whether action i is a handler's: "handler", "probable handler" or "".
func (v *runView) timing(i int) string {
	if step := v.step(i); step != nil {
		return step.Timing
	}
	return ""
}

const markedHandler = "handler"

// tasks folds the actions of a loop over several paths into one, so that a run
// has as many as Ansible counts.
func (v *runView) tasks(actions []Action) []Action {
	tasks := make([]Action, 0, len(actions))
	for i, a := range actions {
		stored := v.actions[i]
		a.Module, a.NoLog = plain(value(stored.Before, "module")), value(stored.Before, "no_log") != ""
		a.Handler, a.Rehearsal = v.timing(i) == markedHandler, stored.Rehearsal
		if a.Placement != nil {
			a.Timing = ""
		}
		if value(stored.Before, "loop") == "" || len(tasks) == 0 {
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
