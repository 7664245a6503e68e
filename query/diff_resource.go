package query

import (
	"cmp"
	"fmt"
	"slices"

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
	// that says how the resource was left, or nil.
	telling, state *store.Action
	matched        bool
	// handler marks an Ansible handler, which is in a run only when it was notified.
	handler bool
}

// outcomes holds a run's resources in order, and by name.
type outcomes struct {
	all    []*outcome
	byName map[string][]*outcome
}

func outcomesOf(v *runView) outcomes {
	rank := func(a *store.Action) int {
		return slices.Index([]store.ActionStatus{store.Skipped, store.UpToDate, store.Unprocessed, store.Updated, store.Failed}, a.Status)
	}
	out := outcomes{byName: map[string][]*outcome{}}
	for i, a := range v.actions {
		o := out.find(a)
		if o == nil {
			o = &outcome{telling: a, handler: v.Tool == store.Ansible && v.timing(i) != ""}
			out.all, out.byName[a.Name] = append(out.all, o), append(out.byName[a.Name], o)
		}
		if rank(a) >= rank(o.telling) {
			o.telling = a
		}
		if a.Converged() && (o.state == nil || !stateless(a) || stateless(o.state)) {
			o.state = a
		}
	}
	return out
}

// find allows for an unprocessed resource, which keeps its unresolved type.
func (os outcomes) find(a *store.Action) *outcome {
	for _, o := range os.byName[a.Name] {
		if b := o.telling; (isType(a.Type, b.Type) || isType(b.Type, a.Type)) && (a.Path == b.Path || a.Path == "" || b.Path == "") {
			return o
		}
	}
	return nil
}

// diffResources calls a resource added or removed only where the run that lacks
// it went through everything, or was earlier than any that had it.
func (q *Query) diffResources(d *Diff, old, run *store.Run) {
	before, after := outcomesOf(q.view(old)), outcomesOf(q.view(run))
	unreached := map[*store.Run]int{}
	lone := func(a *store.Action, lacking *store.Run, c ResourceChange) {
		seenBy := func(r store.Resource) bool { return r.Seen.Unix() <= lacking.Start.Unix() }
		if lacking.Status == store.Success && !lacking.Partial || !slices.ContainsFunc(q.r.Resource(lacking.Timeline(), a.Resource()), seenBy) {
			c.Resource, c.Path = a.Resource(), optional(a.Path)
			d.Resources = append(d.Resources, c)
		} else {
			unreached[lacking]++
		}
	}
	for _, is := range after.all {
		a, status := is.telling, optional(is.telling.Status.String())
		was := before.find(a)
		if was == nil && is.handler {
			if a.Status != store.Skipped {
				d.Resources = append(d.Resources, ResourceChange{Resource: a.Resource(), Path: optional(a.Path), Change: wasChanged, After: status})
			}
			continue
		} else if was == nil {
			lone(a, old, ResourceChange{Change: wasAdded, After: status})
			continue
		}
		was.matched = true
		if changes := stateChanges(run.Tool, was.state, is.state); old != run && (len(changes) > 0 || faredOtherwise(was.telling, a)) {
			d.Resources = append(d.Resources, ResourceChange{a.Resource(), optional(cmp.Or(a.Path, was.telling.Path)), wasChanged,
				optional(was.telling.Status.String()), status, changes})
		}
	}
	for _, was := range pick.All(before.all, func(o *outcome) bool { return !o.matched && !o.handler }) {
		lone(was.telling, run, ResourceChange{Change: wasRemoved, Before: optional(was.telling.Status.String())})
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
		return !stateless(a) && !slices.Equal(old.Before, a.Before)
	}
	rests := a.Status == store.UpToDate || a.Status == store.Skipped
	return old.Status != a.Status && !(old.Status == store.Updated && rests)
}

// stateChanges compares how two converged actions left a resource, and what they declared.
func stateChanges(tool store.Tool, old, a *store.Action) []PropertyChange {
	if old == nil || a == nil || old == a {
		return nil
	}
	var all []PropertyChange
	add := func(c PropertyChange) {
		if !slices.ContainsFunc(all, func(o PropertyChange) bool { return o.Property == c.Property }) {
			all = append(all, c)
		}
	}
	if removes(old) != removes(a) {
		return []PropertyChange{{"action", jsonString(old.Action), jsonString(a.Action)}}
	}
	if tool == store.Ansible {
		return leftChanges(old, a)
	}
	for _, p := range slices.Concat(a.Before, a.After) {
		was, is := left(old, p.Name), left(a, p.Name)
		if (a.Path == "" || slices.Contains(fileState, p.Name)) && was != "" && is != "" && differs(p.Name, was, is) {
			add(PropertyChange{p.Name, rawJSON(was), rawJSON(is)})
		}
	}
	for _, c := range declaredChanges(old, a) {
		// One version of Chef reports properties that another does not.
		if string(c.Before) != "null" && (a.Path == "" || !slices.Contains(fileState, c.Property)) {
			add(c)
		}
	}
	if a.Type == "execute" && old.Command != a.Command {
		add(PropertyChange{"command", jsonString(old.Command), jsonString(a.Command)})
	}
	return all
}
