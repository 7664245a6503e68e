package query

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// taskState names what Ansible reports of a path. An action has what it found
// under the name itself, where a diff tells, and what it left under left_NAME.
var taskState = []string{"sha1", "mode", "owner", "group"}

const emptySHA1 = "da39a3ee5e6b4b0d3255bfef95601890afd80709"

func leftBy(a *store.Action, name string) string { return value(a.After, "left_"+name) }

// leftChanges lists the ways in which two tasks are known to have left a path differently.
func leftChanges(old, a *store.Action) (changes []PropertyChange) {
	for _, name := range taskState {
		if was, is := leftBy(old, name), leftBy(a, name); was != "" && is != "" && was != is {
			changes = append(changes, PropertyChange{strings.Replace(name, "sha1", "checksum", 1), rawJSON(was), rawJSON(is)})
		}
	}
	return changes
}

// compareLeft reports whether two tasks are known to have left a path alike in
// some way, and to have left it differently in some way.
func compareLeft(a, b *store.Action) (alike, unlike bool) {
	if removes(a) || removes(b) {
		return removes(a) == removes(b), removes(a) != removes(b)
	}
	for _, name := range taskState {
		if x, y := leftBy(a, name), leftBy(b, name); x != "" && y != "" {
			alike, unlike = alike || x == y, unlike || x != y
		}
	}
	return alike, unlike
}

// leavesOtherwise reports whether the task asks for something else than in the
// base run. What it left but was not seen to change may be another task's doing.
func (c *change) leavesOtherwise() bool {
	a, old := c.action(), c.base.action()
	if x, y := leftBy(a, "sha1"), leftBy(old, "sha1"); x != y || removes(a) != removes(old) {
		return true
	}
	return slices.ContainsFunc(taskState[1:], func(name string) bool {
		return value(a.After, name) != "" && leftBy(old, name) != "" && leftBy(old, name) != value(a.After, name)
	})
}

// taskConflict applies when two tasks of this run undo each other's work.
func (c *change) taskConflict() (Cause, bool) {
	a := c.action()
	for i, other := range c.actions {
		if i == c.index || a.Path == "" || other.Path != a.Path || !other.Changed() {
			continue
		}
		cause := Cause{Kind: kindConflict, Certainty: certain, Summary: "it and " + other.Resource() + " undo each other's work",
			Evidence: "within this run, one put back what the other had replaced", By: []string{other.Resource()}}
		earlier, later := c.actions[min(i, c.index)], c.actions[max(i, c.index)]
		found := value(earlier.Before, "sha1")
		if found != "" && found == leftBy(later, "sha1") && found != leftBy(earlier, "sha1") ||
			!removes(earlier) && !removes(later) && undoes(later, earlier) {
			return cause, true
		}
		// With no diff, only its coming back on every run tells a fight from a file being built up.
		if alike, unlike := compareLeft(a, other); (unlike || !alike) && c.recurs() && c.q.newChange(sighting{c.runView, i}).streak() > 1 {
			cause.Certainty, cause.Evidence = possible, "both change the path on every run"
			if unlike {
				cause.Certainty, cause.Evidence = likely, cause.Evidence+", and leave it differently"
			}
			return cause, true
		}
	}
	return Cause{}, false
}

// recurs reports whether the task makes the same change on every run nearby.
func (c *change) recurs() bool {
	return c.base.found() && !stateless(c.action()) && c.streak() > 1 &&
		(leftBy(c.action(), "sha1") == "" || leftBy(c.base.action(), "sha1") == "" || !c.leavesOtherwise())
}

// legacy is how Ansible last left a path, and what may have changed it since.
type legacy struct {
	// by is the last task that converged the path.
	by    sighting
	state map[string]string
	// suspect is a task since then that may have changed it without saying so.
	suspect *store.Action
	doubt   bool
}

// maxLookBack bounds the search for a path's state, in runs.
const maxLookBack = 50

// backwards yields the actions before this one, nearest first, and notes runs
// that may have done more than is on record.
func (c *change) backwards(l *legacy) iter.Seq[sighting] {
	return func(yield func(sighting) bool) {
		walk := func(v *runView, end int) bool {
			return v.last(end, func(*store.Action) bool { end--; return !yield(sighting{v, end}) }) < 0
		}
		more, n := walk(c.runView, c.index), 0
		for run := range c.q.r.Before(c.Run) {
			if n++; !more || n > maxLookBack {
				return
			}
			if l.doubt = l.doubt || run.Status == store.Unfinished && !run.DryRun; run.Converged() {
				v := c.q.view(run)
				more = walk(v, len(v.actions))
			}
		}
	}
}

// legacy goes back past the tasks that say nothing of the content and left it alone.
func (c *change) legacy() legacy {
	l, a := legacy{state: map[string]string{}}, c.action()
	for s := range c.backwards(&l) {
		o := s.action()
		if mayHaveChanged(o, a.Path) && (l.suspect == nil || touches(o, a.Path)) {
			l.suspect = o
		}
		// A task of this run that changed nothing may only have seen the drift.
		if o.Path != a.Path || !o.Converged() || s.ID == c.ID && !o.Changed() {
			continue
		}
		if !l.by.found() {
			l.by = s
		}
		for _, name := range taskState {
			if l.state[name] == "" {
				l.state[name] = leftBy(o, name)
			}
		}
		if l.state["sha1"] != "" || leftBy(a, "sha1") == "" || removes(o) || o.Changed() && o.Action != "file" {
			break
		}
	}
	return l
}

// mayHaveChanged reports whether a task may have changed a path without saying so.
func mayHaveChanged(o *store.Action, path string) bool {
	if o.Path == path {
		return o.Status == store.Failed
	}
	return (o.Path == "" || below(path, o.Path)) && (o.Changed() || o.Status == store.Failed && o.Action == "run")
}

// taskDrift applies when a path was not as Ansible had left it.
func (c *change) taskDrift() (Cause, bool) {
	a := c.action()
	if a.Path == "" || stateless(a) {
		return Cause{}, false
	}
	l := c.legacy()
	if !l.by.found() || l.by.ID != c.ID && c.q.r.Pruned(c.Timeline(), l.by.Start, c.Start) {
		return Cause{}, false
	}
	cause := Cause{Kind: kindDrift, Certainty: certain, Summary: words.List(l.deviations(a), "and"),
		Evidence: fmt.Sprintf("it was not as run %s had left it", words.Run(l.by.Run))}
	if cause.Summary == "" {
		if !l.isRestored(a) {
			return Cause{}, false
		}
		cause.Certainty, cause.Summary = likely, "it was changed"
		cause.Evidence = fmt.Sprintf("the task had to change it, to leave it just as run %s had", words.Run(l.by.Run))
	}
	cause.Summary += " outside Ansible"
	if chef := c.chefChange(l.by.time()); chef.found() {
		cause.Evidence += fmt.Sprintf("; Chef's %s changed it in run %s", chef.action().Resource(), words.Run(chef.Run))
	}
	if l.suspect != nil {
		cause.Certainty, cause.Evidence = likely, cause.Evidence+"; "+l.suspect.Resource()+" ran in between, and may have done it"
	}
	if l.doubt {
		cause.Certainty, cause.Evidence = likely, cause.Evidence+"; a run since then is not wholly on record"
	}
	return cause, true
}

// deviations says how what a task found differs from the legacy.
func (l legacy) deviations(a *store.Action) []string {
	switch was := value(a.Before, "state"); {
	case removes(l.by.action()) && removes(a):
		return []string{"it was created again"}
	case removes(l.by.action()):
		return nil
	case plain(was) == "absent":
		return []string{"it was removed"}
	}
	var all []string
	for _, name := range taskState {
		found := value(a.Before, name)
		switch {
		case found == "" || l.state[name] == "" || !differs(name, l.state[name], found):
		case name == "sha1" && plain(found) == emptySHA1: // lineinfile reports both alike
			all = append(all, "it was emptied or removed")
		case name == "sha1":
			all = append(all, "it was edited")
		default:
			all = append(all, fmt.Sprintf("its %s was set to %s", name, plain(found)))
		}
	}
	return all
}

// isRestored reports whether a task that changed a path left it as it had been
// left before. That shows drift where there is no diff.
func (l legacy) isRestored(a *store.Action) bool {
	if a.Diff != "" || leftBy(a, "sha1") == "" && (a.Action != "file" || leftBy(a, "mode") == "") {
		return false
	}
	// A file that was written anew has the default mode, whatever a later task had set.
	rewritten := value(a.After, "written") != ""
	return !slices.ContainsFunc(taskState, func(name string) bool {
		return leftBy(a, name) != "" && leftBy(a, name) != l.state[name] && (name == "sha1" || !rewritten)
	})
}

// chefChange returns Chef's last change of the path on this node since a time.
func (c *change) chefChange(since time.Time) sighting {
	timelines := pick.All(c.q.r.Timelines(), func(t *store.Timeline) bool { return t.Node == c.Node && t.Tool == store.Chef })
	resources := c.q.catalogue(timelines, func(k known) bool { return k.Path == c.action().Path })
	return c.q.lastChange(resources, Window{Since: since, Until: c.time()})
}
