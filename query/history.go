package query

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// History lists the changes to a resource, newest first.
func (q *Query) History(resource string, w Window) (List[Change], error) {
	timelines, err := q.timelines()
	if err != nil {
		return List[Change]{}, err
	}
	found, err := q.findResource(resource, timelines)
	var sequences []iter.Seq[sighting]
	for _, k := range found {
		sequences = append(sequences, q.changesTo(k, w))
	}
	return answers(merge(sequences, laterFirst, w.Limit), q.explain), err
}

// Why explains a resource's last change, or with run its change in that run.
func (q *Query) Why(resource, run string) (Change, error) {
	if run != "" {
		return q.whyIn(resource, run)
	}
	timelines, err := q.timelines()
	if err != nil {
		return Change{}, err
	}
	found, err := q.findResource(resource, timelines)
	if err != nil {
		return Change{}, err
	}
	k := found[0]
	out := Change{Resource: k.resource(), Path: optional(k.Path), Node: k.timeline.Node, Tool: string(k.timeline.Tool),
		Changes: []PropertyChange{}, Causes: []Cause{}, Trail: Trail{}}
	var since *store.Run
	if last := q.lastChange(found, Window{}); last.found() {
		out, since = q.explain(last), last.Run
		found = pick.All(found, func(k known) bool { return k.timeline == since.Timeline() })
	}
	if now := q.standing(found, since); now != "" {
		out.Context = append(out.Context, now)
	}
	return out, nil
}

func (q *Query) whyIn(resource, name string) (Change, error) {
	run, err := q.findRun(name)
	if err != nil {
		return Change{}, err
	}
	found, err := q.findResource(resource, []*store.Timeline{run.Timeline()})
	if err != nil {
		return Change{}, err
	}
	v := q.view(run)
	if i := v.last(len(v.actions), func(a *store.Action) bool { return a.Changed() && isAny(found, a) }); i >= 0 && !run.DryRun {
		return q.explain(sighting{v, i}), nil
	}
	what := "it is not in that run"
	if i := v.last(len(v.actions), func(a *store.Action) bool { return isAny(found, a) }); run.DryRun {
		what = "that was a dry run"
	} else if i >= 0 {
		what = "its status there is " + v.actions[i].Status.String()
	}
	return Change{}, &NotFoundError{Message: fmt.Sprintf("%s did not change in run %s: %s", found[0].resource(), words.Run(run), what),
		Hint: "runlog history lists the runs that changed it"}
}

func isAny(resources []known, a *store.Action) bool {
	return slices.ContainsFunc(resources, func(k known) bool { return k.is(a) })
}

// changesTo yields a resource's last change in each run, newest first.
func (q *Query) changesTo(k known, w Window) iter.Seq[sighting] {
	byRun := func(yield func(sighting) bool) {
		for run := range q.r.Changes(k.timeline, k.resource(), w.Until) {
			if w.tooOld(run.Start) {
				return
			}
			v := q.view(run)
			i := v.last(len(v.actions), func(a *store.Action) bool { return a.Changed() && k.is(a) })
			if i >= 0 && !w.tooNew(run.Start) && !yield(sighting{v, i}) {
				return
			}
		}
	}
	if k.timeline.Tool == store.Ganeti {
		return slices.Values(slices.SortedFunc(byRun, laterFirst))
	}
	return byRun
}

// lastChange returns the last change to any of resources, if there is one.
func (q *Query) lastChange(resources []known, w Window) (last sighting) {
	for _, k := range resources {
		for s := range q.changesTo(k, w) {
			if !last.found() || laterFirst(s, last) < 0 {
				last = s
			}
			break
		}
	}
	return last
}

// laterFirst goes by the runs, but Ganeti's jobs overlap and overtake each other.
func laterFirst(a, b sighting) int {
	order := 0
	if a.Tool == store.Ganeti && b.Tool == store.Ganeti {
		order = b.time().Compare(a.time())
	}
	return cmp.Or(order, b.Compare(a.Run), b.index-a.index)
}

// standing says what has become of a resource since its last change, if that
// would surprise: it fails, it is skipped, or it is no longer managed.
func (q *Query) standing(resources []known, since *store.Run) string {
	t := resources[0].timeline
	run := pick.First(q.r.Runs(t, time.Time{}), func(run *store.Run) bool { return run.Converged() && !run.Partial })
	if run == nil || t.Tool != store.Chef || since != nil && run.Compare(since) <= 0 {
		return ""
	}
	v := q.view(run)
	path := resources[0].Path
	i := v.last(len(v.actions), func(a *store.Action) bool { return isAny(resources, a) || path != "" && a.Path == path })
	switch {
	case i < 0 && run.Status == store.Success:
		return fmt.Sprintf("the last full run, %s, does not manage it", words.Run(run))
	case i < 0 || v.actions[i].Action == "nothing":
	case v.actions[i].Status == store.Failed:
		return fmt.Sprintf("it failed in run %s: %s", words.Run(run), words.FirstLine(v.actions[i].Error))
	case v.actions[i].Status == store.Skipped:
		return fmt.Sprintf("run %s skipped it: %s", words.Run(run), v.actions[i].Guard)
	case v.actions[i].Status == store.Unprocessed:
		return fmt.Sprintf("run %s failed before it got there", words.Run(run))
	}
	return ""
}
