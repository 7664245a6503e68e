package query

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Why explains a resource's last change, or with run its change in that run.
func (q *Query) Why(resource, run string) (Change, error) {
	if run != "" {
		return q.whyIn(resource, run)
	}
	machines, err := q.machines()
	if err != nil {
		return Change{}, err
	}
	found, err := q.findResource(resource, machines)
	if err != nil {
		return Change{}, err
	}
	k := found[0]
	out := Change{Resource: k.String(), Path: optional(k.Path), Node: k.Machine.Name, Tool: string(k.Machine.Tool),
		Changes: []PropertyChange{}, Causes: []Cause{}, Trail: Trail{}}
	last := past.LastChange(found, time.Time{}, time.Time{})
	if last.Found() {
		out = q.explain(last).about(resource)
		found = pick.All(found, func(k past.Known) bool { return k.Machine == last.Machine() })
	}
	if found[0].Machine.Tool == store.Chef {
		q.addWhatFollowed(&out, found, last)
	}
	out.Context = append(out.Context, q.restartContext(found)...)
	return out, nil
}

func (q *Query) whyIn(resource, name string) (Change, error) {
	run, err := q.findRun(name)
	if err != nil {
		return Change{}, err
	}
	found, err := q.findResource(resource, []*past.Machine{q.past.Machine(run)})
	if err != nil {
		return Change{}, err
	}
	v := q.past.View(run)
	if s := lastOf(found, v, func(s past.Sighting) bool { return s.Action().Changed() }); s.Found() && !run.DryRun {
		out := q.explain(s).about(resource)
		if run.Troubled() && revisesFile(s) {
			out.Context = append(out.Context, summaries(q.lostAfter(s, run))...)
		}
		return out, nil
	}
	what, hint := "it is not in that run", "runlog history lists the runs that changed it"
	if s := lastOf(found, v, past.Sighting.Found); run.DryRun {
		what = "that was a dry run"
	} else if s.Found() {
		what = "its status there is " + s.Action().Status.String()
		if f := q.failure(v, s); f != nil && len(f.Causes) > 0 {
			what, hint = what+", after "+cmp.Or(f.Causes[0].Bare, f.Causes[0].Summary), "runlog show "+words.Run(run)+" says more"
		}
	}
	return Change{}, &NotFoundError{Message: fmt.Sprintf("%s did not change in run %s: %s", found[0], words.Run(run), what), Hint: hint}
}

// lastOf returns the last action in a run, of any of resources, that accept takes.
func lastOf(resources []past.Known, v *past.View, accept func(past.Sighting) bool) past.Sighting {
	var indexes []int
	for _, k := range resources {
		indexes = append(indexes, k.In(v)...)
	}
	slices.Sort(indexes)
	return v.Last(indexes, accept)
}

// addWhatFollowed says what has become of a resource since its last change, which
// may be none, if that would surprise: it fails, it is skipped, it is no longer
// managed, or its content changed with no action on record.
func (q *Query) addWhatFollowed(out *Change, resources []past.Known, last past.Sighting) {
	k, m := resources[0], resources[0].Machine
	say := func(format string, args ...any) { out.Context = append(out.Context, fmt.Sprintf(format, args...)) }
	if last.Found() {
		k.Type, k.Name, k.Path = last.Action().Type, last.Action().Name, last.Action().Path
	}
	now := m.Entry(&store.Action{Type: k.Type, Name: k.Name, Path: k.Path})
	if f := now.Unrecorded(last); f.Found() {
		say("its content changed %s; run %s found it so, and left it", unrecordedWhen(f), words.Run(f.Run))
	} else if before := changedInGap(resources, last, now); before.Found() {
		say("its content is not as run %s left it; runs since then have been pruned or lost, and one may have changed it", words.Run(before.Run))
	}
	if now.Standing() == past.Dropped {
		say("the last full run, %s, does not manage it", words.Run(m.LastFull()[0]))
		return
	}
	switch s := now.Latest; {
	case !s.Found() || last.Found() && s.ID == last.ID && !last.Action().Wrote:
	case s.Action().Status == store.Failed:
		if out.Failure = q.failure(s.View, s); !s.Is(last) {
			say("it failed in run %s: %s", words.Run(s.Run), words.FirstLine(s.Action().Error))
		}
	case past.Guarded(s.Action()):
		say("run %s skipped it: %s", words.Run(s.Run), s.Action().Guard)
	case s.Action().Status == store.Unprocessed:
		say("run %s failed before it got there", words.Run(s.Run))
	}
}

// changedInGap returns the last change, or else the first run's action, if the content
// is another by now and runs are missing in between.
func changedInGap(resources []past.Known, last past.Sighting, now past.Entry) past.Sighting {
	m := resources[0].Machine
	if !now.By.Found() || !m.Pruned(time.Time{}, now.By.Start) {
		return past.Sighting{}
	}
	if !last.Found() {
		for run := range pick.Some(m.Since(time.Time{}), 1, (*store.Run).Converged) {
			last = lastOf(resources, now.By.Past.View(run), past.Sighting.Converged)
		}
	}
	if last.Found() && m.Pruned(last.Start, now.By.Start) {
		if was, is := last.Left().Get("checksum"), now.State.Get("checksum"); was != "" && is != "" && past.Differs("checksum", was, is) {
			return last
		}
	}
	return past.Sighting{}
}

func unrecordedWhen(f past.Finding) string {
	when := "after run " + words.Run(f.Entry.By.Run)
	switch killed := f.Machine().Unfinished(f.Entry.By.Run, f.Run); {
	case f.Writer.Found():
		return when + ", probably by " + f.Writer.Resource()
	case killed != nil:
		return when + ", probably in the killed run " + words.Run(killed)
	}
	return when + " with no action on record"
}

// failure returns what changed before a run or one of its actions failed, and nil
// if neither did. failed may be none.
func (q *Query) failure(v *past.View, failed past.Sighting) *Failure {
	if v.Tool != store.Chef || failed.Found() && failed.Action().Status != store.Failed || !failed.Found() && v.Status != store.Failure {
		return nil
	}
	f := q.explainer.ExplainFailure(v, failed)
	if f.Since == nil {
		return nil
	}
	out := &Failure{RunID: v.ID, Time: v.Start, ComparedWith: f.Since.ID, Causes: causes(f.Causes)}
	if failed.Found() {
		out.Time, out.Resource, out.Error = failed.Time(), failed.Resource(), failed.Action().Error
	}
	return out
}
