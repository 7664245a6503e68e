package query

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Noisy is a resource that changes on nearly every run.
type Noisy struct {
	Resource string  `json:"resource"`
	Path     *string `json:"path"`
	Node     string  `json:"node"`
	// Changed counts the runs that changed it, of the Runs that evaluated it.
	Changed int     `json:"changed"`
	Runs    int     `json:"runs"`
	Share   float64 `json:"share"`
	// Streak counts the latest of those runs that all changed it.
	Streak int `json:"streak"`
	// Since is the start of the first of those runs.
	Since time.Time `json:"since"`
	// RunID, Time and Cause are those of its last change.
	RunID string    `json:"run_id"`
	Time  time.Time `json:"time"`
	Cause *Cause    `json:"cause"`
}

// A resource is noisy when it changed at least noisyChanges times and in
// noisyShare of its runs, or else in each of its last noisyStreak runs.
const (
	noisyChanges = 3
	noisyShare   = 0.8
	noisyStreak  = 10
)

// noise counts one resource's runs, which it is shown newest first.
type noise struct {
	changed, runs, streak int
	// evaluatedIn and changedIn are the oldest such runs so far.
	evaluatedIn, changedIn *store.Run
	oldestChange           *store.Action
	last                   *store.Run // that changed it, with its action lastIndex
	lastIndex              int
}

// Noisy ranks the resources that change on nearly every run, worst first.
func (q *Query) Noisy(w Window) (Survey[Noisy], error) {
	timelines, err := q.timelines()
	var out Survey[Noisy]
	var all []*noise
	// Every job of Ganeti's is an order to change something.
	for _, t := range pick.All(timelines, func(t *store.Timeline) bool { return t.Tool != store.Ganeti }) {
		all = append(all, q.noiseIn(out.span(q, t, w))...)
	}
	sorts.Stable(all, func(a, b *noise) int {
		return cmp.Or(cmp.Compare(b.share(), a.share()), b.changed-a.changed, strings.Compare(a.oldestChange.Resource(), b.oldestChange.Resource()))
	})
	out.List = answers(cut(all, w.Limit), q.noisy)
	return out, err
}

// noiseIn returns the noisy resources of one timeline's runs, which come newest first.
func (q *Query) noiseIn(runs []*store.Run) []*noise {
	var counts tallies[noise]
	for _, run := range runs {
		actions := q.r.Actions(run)
		for i, n := range counts.of(actions) {
			n.count(run, actions[i], i)
		}
	}
	return pick.All(pick.All(counts.all, q.isNoisy), func(n *noise) bool {
		q.countHidden(n, runs)
		return q.isNoisy(n)
	})
}

func (n *noise) count(run *store.Run, a *store.Action, index int) {
	if a.Status != store.Unprocessed && n.evaluatedIn != run {
		n.evaluatedIn = run
		n.runs++
	}
	if !a.Changed() {
		return
	}
	if n.changedIn != run {
		if n.changed++; n.changed == n.runs {
			n.streak++
		}
		n.changedIn, n.oldestChange = run, a
	}
	if n.last == nil || n.last == run {
		n.last, n.lastIndex = run, index
	}
}

// countHidden adds the runs in which the custom resource that holds a resource
// had no call to run it. Chef gives it no record there.
func (q *Query) countHidden(n *noise, runs []*store.Run) {
	s := q.past.View(n.last).Nth(n.lastIndex)
	for i := 0; s.Holder().Found() && i < len(runs); i++ {
		v := q.past.View(runs[i])
		if standIn := s.StandIn(v); len(v.Like(s.Action())) == 0 && standIn.Found() && standIn.Action().Status != store.Unprocessed {
			if n.runs, n.streak = n.runs+1, min(n.streak, i); v.Compare(n.evaluatedIn) < 0 {
				n.evaluatedIn = v.Run
			}
		}
	}
}

func (n *noise) share() float64 { return float64(n.changed) / float64(n.runs) }

func (q *Query) isNoisy(n *noise) bool {
	if n.changed < noisyChanges || n.share() < noisyShare && n.streak < noisyStreak {
		return false
	}
	// Bringing a resource into being is not one of the changes that make it noisy.
	a := n.oldestChange
	created := !past.Stateless(a) && !past.Existed(a) && !slices.ContainsFunc(q.r.Resource(n.last.Timeline(), a.Resource()),
		func(r store.Resource) bool {
			return !r.Converged.IsZero() && r.Converged.Unix() < n.changedIn.Start.Unix()
		})
	return n.changed > noisyChanges || !created
}

func (q *Query) noisy(n *noise) Noisy {
	s := q.past.View(n.last).Nth(n.lastIndex)
	return Noisy{Resource: s.Resource(), Path: optional(s.Action().Path), Node: s.Node, Changed: n.changed, Runs: n.runs,
		Share: math.Round(n.share()*1000) / 1000, Streak: n.streak, Since: n.evaluatedIn.Start, RunID: s.ID, Time: s.Time(), Cause: q.bestCause(s)}
}
