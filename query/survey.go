package query

import (
	"time"

	"runlog/store"
)

// Survey is a ranking of resources over a span of runs.
type Survey[T any] struct {
	List[T]
	// Runs counts the runs that were looked at, the first of which started at
	// From and the last at To.
	Runs     int
	From, To time.Time
	// Recent says that older runs were left out, because no Since was given.
	Recent bool
}

// surveyRuns is how many runs of each node and tool a survey takes by default.
const surveyRuns = 100

// span returns the runs of a timeline that a survey looks at, newest first.
func (s *Survey[T]) span(q *Query, t *store.Timeline, w Window) []*store.Run {
	var runs []*store.Run
	for run := range q.r.Runs(t, w.Until) {
		if w.tooOld(run.Start) {
			break
		}
		if !run.Converged() || w.tooNew(run.Start) {
			continue
		}
		if w.Since.IsZero() && len(runs) == surveyRuns {
			s.Recent = true
			break
		}
		if s.Runs == 0 || run.Start.Before(s.From) {
			s.From = run.Start
		}
		if s.Runs++; run.Start.After(s.To) {
			s.To = run.Start
		}
		runs = append(runs, run)
	}
	return runs
}

// tallies keeps one T for each resource, in the order in which they turned up.
type tallies[T any] struct {
	all    []*T
	byName map[[2]string]*T
	// actions and places are the last arguments and result of of.
	actions []*store.Action
	places  []*T
}

// of returns the tally of each action's resource. Steady runs cost nothing.
func (t *tallies[T]) of(actions []*store.Action) []*T {
	if len(actions) == len(t.actions) && &actions[0] == &t.actions[0] {
		return t.places
	}
	if t.byName == nil {
		t.byName = map[[2]string]*T{}
	}
	places := make([]*T, len(actions))
	for i, a := range actions {
		if i < len(t.actions) && a == t.actions[i] {
			places[i] = t.places[i]
			continue
		}
		name := [2]string{a.Type, a.Name}
		if places[i] = t.byName[name]; places[i] == nil {
			places[i] = new(T)
			t.byName[name], t.all = places[i], append(t.all, places[i])
		}
	}
	t.actions, t.places = actions, places
	return places
}
