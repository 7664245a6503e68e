package cause

import (
	"cmp"
	"fmt"
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// explainTask has less to go on than Chef's rules: no callback reports the
// variables or the playbook's text.
func (x *Explainer) explainTask(s past.Sighting, chain []int) Explanation {
	e := x.taskExplanation(s, chain)
	if later := s.FoundUndone(); later.Found() {
		e.Baseline.Doubt = fmt.Sprintf("this may have been a check that wrote nothing: run %s found the path as it was before", words.Run(later.Run))
	}
	return e
}

func (x *Explainer) taskExplanation(s past.Sighting, chain []int) Explanation {
	if causes := x.handlerCauses(s, chain); len(causes) > 0 {
		return Explanation{Causes: causes}
	}
	if cause, ok := firstRun(s); ok {
		return Explanation{Causes: []Cause{cause}}
	}
	c := &comparison{Sighting: s, base: s.Baseline(), found: s.Inspect()}
	return Explanation{taskCauses(c), c.base}
}

func taskCauses(c *comparison) (causes []Cause) {
	if cause, ok := taskConflict(c); ok {
		return []Cause{cause}
	}
	if cause, ok := drift(c); ok && c.found.Unsure {
		return []Cause{{Kind: kindUnknown, Certainty: possible, Evidence: c.found.Doubt,
			Summary: "nothing on record explains it; look at whether it ran with --check or check_mode, and then at its variables"}, cause}
	} else if ok {
		if chef := chefChange(c); chef.Found() {
			cause.Evidence += fmt.Sprintf("; Chef's %s changed it in run %s", chef.Resource(), words.Run(chef.Run))
		}
		if causes = []Cause{cause}; c.base.Last.Found() && !leavesOtherwise(c) {
			return causes
		}
	}
	if cause, ok := neverConverged(c); ok {
		return append(causes, cause)
	}
	if !c.base.There.Found() {
		return append(causes, Cause{Kind: kindFirstRun, Certainty: likely, Summary: "this is the first run on record in which this task did that",
			Evidence: "the task or its path is new, or it is another playbook's"})
	}
	cause, ok := taskEveryRun(c)
	if ok {
		causes = append(causes, cause)
	}
	if !ok || cause.Certainty == possible {
		causes = append(causes, taskUnknown(c))
	}
	return causes
}

// leavesOtherwise reports whether the task asks for something else than when it
// last converged. What it left but was not seen to change may be another task's doing.
func leavesOtherwise(c *comparison) bool {
	was, is := cmp.Or(c.base.Last, c.base.There).Left(), c.Left()
	return was.Get("checksum") != is.Get("checksum") || slices.ContainsFunc(was.Unlike(is), func(p past.PropertyChange) bool {
		return p.Property == past.Exists || past.Value(c.Action().After, p.Property) != ""
	})
}

// taskConflict applies when two tasks of this run undo each other's work.
func taskConflict(c *comparison) (Cause, bool) {
	for _, i := range c.At(c.Action().Path) {
		other := c.Nth(i)
		if i == c.Index || !other.Changed() {
			continue
		}
		earlier, later := c.Nth(min(i, c.Index)), c.Nth(max(i, c.Index))
		if !past.Removes(earlier.Action()) && !past.Removes(later.Action()) && undoes(later, earlier) {
			return conflictWith(c.Sighting, other, certain, "within this run, one put back what the other had replaced"), true
		}
		// With no diff, only its coming back on every run tells a fight from a file being built up.
		switch unlike := len(c.Left().Unlike(other.Left())) > 0; {
		case !recurs(c) || streak(other) < 2:
		case unlike:
			return conflictWith(c.Sighting, other, likely, "both change the path on every run, and leave it differently"), true
		case !c.Left().Shares(other.Left()):
			return conflictWith(c.Sighting, other, possible, "both change the path on every run"), true
		}
	}
	return Cause{}, false
}

// recurs reports whether the task makes the same change on every run nearby.
func recurs(c *comparison) bool {
	return c.base.Last.Found() && !past.Stateless(c.Action()) && streak(c.Sighting) > 1 &&
		(c.Left().Get("checksum") == "" || c.base.Last.Left().Get("checksum") == "" || !leavesOtherwise(c))
}

// chefChange returns Chef's last change of the path on this node since Ansible left it.
func chefChange(c *comparison) past.Sighting {
	for _, m := range c.Past.Machines() {
		if m.Tool == store.Chef && m.Name == c.Machine().Name {
			return past.LastChange(m.Paths()[past.CleanPath(c.Action().Path)], c.found.Entry.By.Time(), c.Time())
		}
	}
	return past.Sighting{}
}

// taskEveryRun applies to a task that changed in the runs around this one too.
func taskEveryRun(c *comparison) (Cause, bool) {
	if !c.base.There.Changed() {
		return Cause{}, false
	}
	a, n := c.Action(), streak(c.Sighting)
	cause := Cause{Kind: kindEveryRun, Certainty: likely, Evidence: streakEvidence(n)}
	switch {
	case n > 0 && a.Action == "run":
		cause.Summary = "it reports a change on every run, as a command does without creates or changed_when"
	case n > 0 && past.Stateless(a):
		cause.Summary = "it changes on every run, because it asks for a " + a.Action + " each time"
	case n > 2: // a few changes in a row can each have a cause of their own
		cause.Summary, cause.Certainty = "it comes out differently on every run", possible
	default:
		return Cause{}, false
	}
	return cause, true
}

func taskUnknown(c *comparison) Cause {
	a, old := c.Action(), c.base.There.Action()
	what, look := "it", "its variables (inventory, -e, facts), or an edit of the playbook or its templates"
	cause := Cause{Kind: kindUnknown, Certainty: possible, Evidence: cmp.Or(c.base.Doubt, "Ansible reports neither its variables nor the playbook's text")}
	earlier := c.Last(c.At(a.Path), func(s past.Sighting) bool { return s.Index < c.Index && s.Changed() })
	switch {
	case len(c.found.Corrected()) > 0:
		what = "why Ansible now wants it otherwise"
	case past.Value(a.Before, "no_log") != "":
		cause.Evidence = "no_log hides its result"
	case old.Status == store.Skipped:
		look = "its when condition and the variables in that: run " + words.Run(c.base.Run.Run) + " skipped it"
	case old.Path != "" && a.Path == "":
		look, cause.Evidence = "whether the playbook ran with --check, and then at its variables", "its result names no file, as in check mode, though it did before"
	case earlier.Found() && !leavesOtherwise(c):
		look = earlier.Resource() + ", which changed the path earlier in this run"
	case a.Action == "run" && a.Command == old.Command:
		look = "its when, creates or changed_when, and the variables in those"
	case a.Path == "" && a.Action != "run":
		look = "its variables, an edit of the playbook, or a change made on the host"
	}
	cause.Summary = fmt.Sprintf("nothing on record explains %s; look at %s", what, look)
	return cause
}
