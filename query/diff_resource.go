package query

import (
	"cmp"
	"fmt"
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// ResourceChange is a resource that was added, removed or changed.
type ResourceChange struct {
	Resource string  `json:"resource"`
	Path     *string `json:"path"`
	Change   string  `json:"change"`
	// Before and After are its status in each run, nil where a run lacks it.
	Before *string `json:"before"`
	After  *string `json:"after"`
	// Changes goes from how one run left it to how the other did.
	Changes []PropertyChange `json:"changes"`
}

// outcome sums up the actions of one resource in one run.
type outcome struct {
	// telling is the action with the most telling status, and state the last one
	// that says how the resource was left, or none.
	telling, state past.Sighting
	matched        bool
	// handler marks an Ansible handler, which is in a run only when it was notified.
	handler bool
}

// outcomes holds a run's resources in order, and by name.
type outcomes struct {
	all    []*outcome
	byName map[string][]*outcome
}

func outcomesOf(v *past.View) outcomes {
	rank := func(s past.Sighting) int {
		return slices.Index([]store.ActionStatus{store.Skipped, store.UpToDate, store.Unprocessed, store.Updated, store.Failed}, s.Action().Status)
	}
	out := outcomes{byName: map[string][]*outcome{}}
	for i, a := range v.Actions {
		s, o := v.Nth(i), out.find(a)
		if o == nil {
			o = &outcome{telling: s, handler: v.Tool == store.Ansible && s.Handler() != ""}
			name := past.CleanPath(a.Name)
			out.all, out.byName[name] = append(out.all, o), append(out.byName[name], o)
		}
		if rank(s) >= rank(o.telling) {
			o.telling = s
		}
		if a.Converged() && (!o.state.Found() || !past.Stateless(a) || past.Stateless(o.state.Action())) {
			o.state = s
		}
	}
	return out
}

// find allows for an unprocessed resource, which keeps its unresolved type.
func (os outcomes) find(a *store.Action) *outcome {
	for _, o := range os.byName[past.CleanPath(a.Name)] {
		b := o.telling.Action()
		if (past.IsType(a.Type, b.Type) || past.IsType(b.Type, a.Type)) && (past.CleanPath(a.Path) == past.CleanPath(b.Path) || a.Path == "" || b.Path == "") {
			return o
		}
	}
	return nil
}

// diffResources calls a resource added or removed only where the run that lacks
// it went through everything, or was earlier than any that had it.
func (q *Query) diffResources(d *Diff, old, run *store.Run) {
	before, after := outcomesOf(q.past.View(old)), outcomesOf(q.past.View(run))
	unreached := map[*store.Run]int{}
	lone := func(s past.Sighting, lacking *store.Run, c ResourceChange) {
		c.Resource, c.Path = s.Resource(), optional(s.Action().Path)
		seen := slices.ContainsFunc(q.r.Resource(lacking.Timeline(), c.Resource), func(r store.Resource) bool { return r.Seen.Unix() <= lacking.Start.Unix() })
		switch {
		case seen && s.StandIn(q.past.View(lacking)).Found(): // it is managed in both, and hidden in one
			if c.Change = wasChanged; lacking == old && s.Changed() {
				d.Resources = append(d.Resources, c)
			}
		case lacking.Status == store.Success && !lacking.Partial || !seen:
			d.Resources = append(d.Resources, c)
		default:
			unreached[lacking]++
		}
	}
	for _, is := range after.all {
		a := is.telling.Action()
		was, status := before.find(a), optional(a.Status.String())
		if was == nil && is.handler {
			if a.Status != store.Skipped {
				d.Resources = append(d.Resources, ResourceChange{Resource: a.Resource(), Path: optional(a.Path), Change: wasChanged, After: status})
			}
			continue
		} else if was == nil {
			lone(is.telling, old, ResourceChange{Change: wasAdded, After: status})
			continue
		}
		was.matched = true
		earlier := was.telling.Action()
		if changes := stateChanges(was.state, is.state); old != run && (len(changes) > 0 || faredOtherwise(earlier, a)) {
			d.Resources = append(d.Resources, ResourceChange{a.Resource(), optional(cmp.Or(a.Path, earlier.Path)), wasChanged,
				optional(earlier.Status.String()), status, propertyChanges(changes)})
		}
	}
	for _, was := range pick.All(before.all, func(o *outcome) bool { return !o.matched && !o.handler }) {
		lone(was.telling, run, ResourceChange{Change: wasRemoved, Before: optional(was.telling.Action().Status.String())})
	}
	for _, r := range []*store.Run{old, run} {
		if n := unreached[r]; n > 0 {
			d.Context = append(d.Context, fmt.Sprintf("run %s did not reach %d of the other's resources, which are left out", words.Run(r), n))
		}
	}
}

// faredOtherwise reports whether a resource's status is news. That it rests
// after an update is none, nor that it does the same in both runs.
func faredOtherwise(old, a *store.Action) bool {
	if old.Status == store.Updated && a.Status == store.Updated {
		return !past.Stateless(a) && !slices.Equal(old.Before, a.Before)
	}
	rests := a.Status == store.UpToDate || a.Status == store.Skipped
	return old.Status != a.Status && !(old.Status == store.Updated && rests)
}

// stateChanges compares how two converged actions left a resource, and what they declared.
func stateChanges(before, after past.Sighting) (all []past.PropertyChange) {
	if !before.Found() || !after.Found() || before.Action() == after.Action() {
		return nil
	}
	old, a := before.Action(), after.Action()
	add := func(property, was, is string) {
		if !slices.ContainsFunc(all, func(o past.PropertyChange) bool { return o.Property == property }) {
			all = append(all, past.PropertyChange{Property: property, Before: was, After: is})
		}
	}
	if past.Removes(old) != past.Removes(a) {
		add("action", jsonString(old.Action), jsonString(a.Action))
		return all
	}
	if a.Path != "" || after.Tool == store.Ansible {
		all = before.Left().Unlike(after.Left())
	}
	if after.Tool == store.Ansible {
		return all
	}
	for _, p := range slices.Concat(a.Before, a.After) {
		if was, is := past.Left(old, p.Name), past.Left(a, p.Name); a.Path == "" && was != "" && is != "" && past.Differs(p.Name, was, is) {
			add(p.Name, was, is)
		}
	}
	for _, c := range past.Redeclared(old, a) {
		// One version of Chef reports properties that another does not.
		if c.Before != "" && (a.Path == "" || !slices.Contains(past.FileState, c.Property)) {
			add(c.Property, c.Before, c.After)
		}
	}
	if a.Type == "execute" && old.Command != a.Command {
		add("command", jsonString(old.Command), jsonString(a.Command))
	}
	return all
}
