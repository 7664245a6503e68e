package query

import (
	"cmp"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/words"
	"runlog/store"
)

// Overview is what happened over a span of time, in a bounded size.
type Overview struct {
	Since time.Time
	Nodes []NodeRuns
	// Timeline has the runs, newest first, with alike and uneventful ones folded.
	Timeline List[RunGroup]
	// Files and Others are the resources that changed, the last changed first.
	Files, Others List[ChangedResource]
	// Failures has the runs that failed or were killed, grouped by their error.
	Failures List[RunGroup]
	Drift    List[Drift]
	Noisy    Survey[Noisy]
}

// NodeRuns is every run of one tool on one node, oldest first.
type NodeRuns struct {
	Node, Tool string
	Runs       []RunMark
}

// RunMark is as much of a run as a plot needs.
type RunMark struct {
	ID         string
	Status     string
	Start, End time.Time
	// Changed says that it changed a resource that is not noisy.
	Changed bool
}

// RunGroup is Count runs of one node and tool, from First to the one it names.
type RunGroup struct {
	Run
	Count int
	First time.Time
	// Unlisted counts the changes of these runs that the Overview does not list.
	Unlisted int
}

// ChangedResource is one path, or one resource that has none, of one node.
type ChangedResource struct {
	Name, Node string
	// Changes are the newest of its Count changes.
	Changes []Change
	Count   int
}

// The most that an Overview lists of each kind.
const (
	overviewRuns  = 3000
	overviewItems = 200
)

// Overview gathers all that a report shows, from since on. The zero time is no limit.
func (q *Query) Overview(since time.Time) (o Overview, err error) {
	o.Since = since
	if o.Drift, err = q.Drift(DriftFilter{Window: Window{Since: since, Limit: overviewItems}}); err != nil {
		return o, err
	}
	// Without a time, Noisy would look at recent runs only.
	if o.Noisy, err = q.Noisy(Window{Since: cmp.Or(since, time.Time{}.Add(1)), Limit: overviewItems}); err != nil {
		return o, err
	}
	runs, err := q.runs(Window{Since: since}, anyRun)
	changes := q.tallyChanges(runs.Items, o.Noisy.Items)
	o.Files, o.Others = q.listChanges(changes)
	o.Nodes = markRuns(runs.Items, changes)
	o.Timeline = answers(cut(q.foldRuns(runs.Items, changes), overviewRuns), q.runGroup)
	o.Failures = answers(cut(q.groupFailures(runs.Items), overviewItems), q.runGroup)
	return o, err
}

func markRuns(runs []*store.Run, changes *changeTally) []NodeRuns {
	var nodes []NodeRuns
	index := map[*store.Timeline]int{}
	for _, run := range slices.Backward(runs) {
		i, known := index[run.Timeline()]
		if !known {
			i, index[run.Timeline()] = len(nodes), len(nodes)
			nodes = append(nodes, NodeRuns{Node: run.Node, Tool: string(run.Tool)})
		}
		nodes[i].Runs = append(nodes[i].Runs, RunMark{run.ID, run.Status.String(), run.Start, run.End, changes.byRun[run].notable})
	}
	sorts.By(nodes, func(a, b NodeRuns) int { return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Tool, b.Tool)) })
	return nodes
}

// alikeRuns is a RunGroup while runs are added to it, newest first.
type alikeRuns struct {
	last, first     *store.Run
	count, unlisted int
}

func (g *alikeRuns) add(run *store.Run) {
	g.last, g.first, g.count = cmp.Or(g.last, run), run, g.count+1
}

func (q *Query) runGroup(g *alikeRuns) RunGroup {
	return RunGroup{q.run(g.last), g.count, g.first.Start, g.unlisted}
}

// runOutcome is what two runs share when they ended alike.
type runOutcome struct {
	timeline              *store.Timeline
	status                store.RunStatus
	dry                   bool
	class, title, message string
}

func runOutcomeOf(run *store.Run) runOutcome {
	o := runOutcome{timeline: run.Timeline(), status: run.Status, dry: run.DryRun}
	if e := run.Error; e != nil {
		o.class, o.title, o.message = e.Class, e.Title, words.FirstLine(e.Message)
	}
	return o
}

// foldRuns joins the neighbouring runs of a timeline that ended alike, and have
// no note and no listed change.
func (q *Query) foldRuns(runs []*store.Run, changes *changeTally) []*alikeRuns {
	var groups []*alikeRuns
	open := map[*store.Timeline]*alikeRuns{}
	for _, run := range runs {
		t, c := run.Timeline(), changes.byRun[run]
		g, eventful := open[t], c.listed > 0 || len(q.r.Notes(run)) > 0
		if g == nil || eventful || runOutcomeOf(g.last) != runOutcomeOf(run) {
			g = &alikeRuns{}
			groups = append(groups, g)
		}
		g.add(run)
		g.unlisted += c.all - c.listed
		if open[t] = g; eventful {
			delete(open, t)
		}
	}
	return groups
}

func (q *Query) groupFailures(runs []*store.Run) []*alikeRuns {
	var groups []*alikeRuns
	byOutcome := map[runOutcome]*alikeRuns{}
	for _, run := range runs {
		// A node's last run may be unfinished because it is still going on.
		killed := run.Status == store.Unfinished && q.run(run).Ending == "killed"
		if run.Status != store.Failure && !killed {
			continue
		}
		outcome := runOutcomeOf(run)
		if byOutcome[outcome] == nil {
			byOutcome[outcome] = &alikeRuns{}
			groups = append(groups, byOutcome[outcome])
		}
		byOutcome[outcome].add(run)
	}
	return groups
}
