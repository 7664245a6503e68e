package query

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// RunFilter selects runs. No Statuses means all of them.
type RunFilter struct {
	Window
	Statuses []string
	// Changed keeps the runs that updated a resource.
	Changed bool
}

// Runs lists runs, newest first.
func (q *Query) Runs(f RunFilter) (List[Run], error) {
	runs, err := q.runs(f.Window, func(run *store.Run) bool {
		return (len(f.Statuses) == 0 || slices.Contains(f.Statuses, run.Status.String())) && (!f.Changed || run.Updated > 0 && !run.DryRun)
	})
	return answers(runs, q.run), err
}

// runs returns the runs in scope that keep accepts, newest first.
func (q *Query) runs(w Window, keep func(*store.Run) bool) (List[*store.Run], error) {
	timelines, err := q.timelines()
	var sequences []iter.Seq[*store.Run]
	for _, t := range timelines {
		sequences = append(sequences, func(yield func(*store.Run) bool) {
			for run := range q.r.Runs(t, w.Until) {
				if w.tooOld(run.Start) || !w.tooNew(run.Start) && keep(run) && !yield(run) {
					return
				}
			}
		})
	}
	return merge(sequences, func(a, b *store.Run) int { return b.Compare(a) }, w.Limit), err
}

func (q *Query) run(run *store.Run) Run {
	out := Run{ID: run.ID, Node: run.Node, Entity: optional(run.Entity), Tool: string(run.Tool), Status: run.Status.String(),
		Start: run.Start, End: optional(run.End), Total: run.Total, Updated: run.Updated, Failed: run.Failed, DryRun: run.DryRun,
		Partial: run.Partial, RunList: append([]string{}, run.RunList...), Trail: q.trail(run)}
	switch {
	case run.Tool != store.Chef:
	case run.Status == store.Unfinished && pick.Head(q.past.Machine(run).After(run)) != nil:
		out.Ending = "killed"
	case run.Status == store.Failure && run.Total == 0:
		out.Ending = "never-converged"
	}
	if e := run.Error; e != nil {
		out.Error = &RunError{Class: e.Class, Message: e.Message, Title: e.Title, Source: e.Source}
		for i := 0; i+1 < len(e.Sections); i += 2 {
			out.Error.Sections = append(out.Error.Sections, ErrorSection{e.Sections[i], e.Sections[i+1]})
		}
	}
	return out
}

const listRuns = "runlog runs lists them"

// maxCandidates is how many meanings of an ambiguous name are listed.
const maxCandidates = 10

// findRun returns the run that name means: an id, a unique prefix of one in
// either case, "last" or "last~N". "" means "last".
func (q *Query) findRun(name string) (*store.Run, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "" || name == "last" || strings.HasPrefix(name, "last~") {
		return q.lastRun(strings.TrimPrefix(name, "last"))
	}
	machines, err := q.machines()
	if err != nil {
		return nil, err
	}
	inScope := func(run *store.Run) bool {
		return q.scope.Node == "" && (q.scope.Tool == "" || q.scope.Tool == string(run.Tool)) || slices.Contains(machines, q.past.Machine(run))
	}
	if run := q.r.Run(name); run != nil && inScope(run) {
		return run, nil
	}
	// A Ganeti job's id is its number and a time, and 12 is not short for 120.
	found := q.runsWithPrefix(name+"-", inScope)
	if len(found) == 0 {
		found = q.runsWithPrefix(name, inScope)
	}
	switch len(found) {
	case 0:
		return nil, &NotFoundError{Message: fmt.Sprintf("no run starts with %q", name), Hint: listRuns}
	case 1:
		return found[0], nil
	}
	ambiguous := &UsageError{Message: fmt.Sprintf("more than one run starts with %q", name), Hint: "give more of the id"}
	for _, run := range found {
		ambiguous.Candidates = append(ambiguous.Candidates, run.ID)
	}
	return nil, ambiguous
}

func (q *Query) runsWithPrefix(prefix string, inScope func(*store.Run) bool) []*store.Run {
	return slices.Collect(pick.Some(q.r.RunsWithPrefix(prefix), maxCandidates, inScope))
}

// lastRun counts back from the newest run. suffix is "" or "~N".
func (q *Query) lastRun(suffix string) (*store.Run, error) {
	var back uint64
	if suffix != "" {
		var err error
		if back, err = strconv.ParseUint(suffix[1:], 10, 30); err != nil {
			return nil, &UsageError{Message: fmt.Sprintf("%q is no run", "last"+suffix), Hint: "last~1 is the run before the last"}
		}
	}
	runs, err := q.runs(Window{Limit: int(back) + 1}, anyRun)
	switch n := len(runs.Items); {
	case err != nil:
		return nil, err
	case n == 0:
		return nil, &NotFoundError{Message: "no run is on record", Hint: "runlog ingest PATH reads them"}
	case n <= int(back):
		return nil, &NotFoundError{Message: fmt.Sprintf("there is no run last%s: the oldest is last~%d", suffix, n-1), Hint: listRuns}
	}
	return runs.Items[back], nil
}
