package cause

import (
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// handlerCauses returns a notified cause and those of the probable notifiers. It
// returns nothing for a task that is no handler, or only looked like one.
func (x *Explainer) handlerCauses(s past.Sighting, chain []int) []Cause {
	if s.Handler() == "" && !(s.Unmarked() && comesAndGoes(s)) {
		return nil
	}
	marked, candidates := s.Handler() == past.MarkedHandler, notifierCandidates(s)
	switch {
	case marked && len(candidates) == 0:
		return []Cause{{Kind: kindUnknown, Certainty: possible, Summary: "it is a handler, but no change before it is on record"}}
	case !marked && (len(candidates) == 0 || runsUnprompted(s)):
		return nil
	}
	notifiers := steadiest(s, candidates)
	cause := Cause{Kind: kindNotified, Certainty: likely}
	switch {
	case oneResource(candidates):
		cause.Evidence = "no other task had changed in its play"
	case oneResource(notifiers):
		cause.Evidence = "the other tasks that had changed also do so without this following"
	default:
		cause.Certainty, cause.Evidence = possible, "each had changed in its play, and Ansible names no notifier"
	}
	if !marked {
		cause.Evidence += "; it runs as a handler does, though the output marks none"
	}
	causes := x.follow(s, chain, cause, notifiers)
	causes[0].Summary = words.List(causes[0].By, "or") + " notified it"
	return causes
}

func oneResource(all []past.Sighting) bool {
	return !slices.ContainsFunc(all, func(s past.Sighting) bool { return !past.Same(s.Action(), all[0].Action()) })
}

// notifierCandidates returns the tasks that changed in the play since the handler
// last ran. Other handlers count only when no task did.
func notifierCandidates(s past.Sighting) []past.Sighting {
	a, end := s.Action(), s.Index
	for end > 0 && past.Value(s.Actions[end].Before, "loop") != "" {
		end--
	}
	var tasks, handlers []past.Sighting
	for i := end - 1; i >= 0 && s.Actions[i].Recipe == a.Recipe && !past.Same(s.Actions[i], a); i-- {
		switch o := s.Nth(i); {
		case o.Action().Status != store.Updated || past.Value(o.Action().Before, "delegated") != "":
		case o.Handler() == "":
			tasks = append(tasks, o)
		default:
			handlers = append(handlers, o)
		}
	}
	if len(tasks) == 0 {
		tasks = handlers
	}
	slices.Reverse(tasks)
	return tasks
}

func isCommand(s past.Sighting) bool { return past.Stateless(s.Action()) }

// maxWeighed bounds the work for a run that changed nearly everything.
const maxWeighed = 64

// steadiest keeps the candidates that the handler followed most steadily in other
// runs, commands last. One miss is no proof: MQTT has no event for a handler that
// was skipped.
func steadiest(handler past.Sighting, candidates []past.Sighting) []past.Sighting {
	if len(candidates) < 2 || len(candidates) > maxWeighed {
		return candidates
	}
	missed, least := map[int]float64{}, 1.0
	for _, s := range candidates {
		with, without := handlerFollowed(handler, s)
		missed[s.Index] = float64(without) / float64(with+without+1)
		least = min(least, missed[s.Index])
	}
	kept := pick.All(candidates, func(s past.Sighting) bool { return missed[s.Index] == least })
	return append(slices.DeleteFunc(slices.Clone(kept), isCommand), pick.All(kept, isCommand)...)
}

// handlerFollowed counts the other complete runs that made a change, by whether the handler ran.
func handlerFollowed(handler, candidate past.Sighting) (with, without int) {
	for v := range candidate.OtherChanges() {
		switch {
		case !v.Last(v.Like(candidate.Action()), past.Sighting.Changed).Found():
		case len(v.Named(handler.Resource())) > 0:
			with++
		case v.Status == store.Success:
			without++
		}
	}
	return with, without
}

// comesAndGoes reports whether a run nearby went through the play without the task,
// though the playbook had it by then. Any other task would be there as skipped.
func comesAndGoes(s past.Sighting) bool {
	hadBefore := func(v *past.View) bool {
		for other := range s.Neighbours() {
			if other.Compare(v.Run) < 0 && len(other.Named(s.Resource())) > 0 {
				return true
			}
		}
		return s.Compare(v.Run) < 0
	}
	for v := range s.Neighbours() {
		if v.Status == store.Success && len(v.Named(s.Resource())) == 0 && hadBefore(v) && wentThrough(v, s) {
			return true
		}
	}
	return false
}

// wentThrough reports whether a run had the tasks around s, so that no --tags kept
// it from there, and had no call to change one that s's run changed.
func wentThrough(v *past.View, s past.Sighting) bool {
	for i, a := range s.Actions {
		if a.Recipe == s.Action().Recipe && !a.Changed() && s.Nth(i).Handler() == "" && len(v.Named(a.Resource())) == 0 {
			return false
		}
	}
	return slices.ContainsFunc(notifierCandidates(s), func(c past.Sighting) bool {
		twin := v.Last(v.Like(c.Action()), past.Sighting.Found)
		return twin.Found() && !twin.Changed()
	})
}

// runsUnprompted reports whether the runs nearby show the task to be no handler:
// one has it with no change before it, or several all have it. That shows nothing
// where each had one and the same change, unless that is a command's.
func runsUnprompted(s past.Sighting) bool {
	present, absent := 0, 0
	for v := range s.Neighbours() {
		switch twin := v.Last(v.Named(s.Resource()), past.Sighting.Found); {
		case twin.Found() && len(notifierCandidates(twin)) == 0:
			return true
		case twin.Found():
			if before := notifierCandidates(twin); !oneResource(before) || isCommand(before[0]) {
				present++
			}
		case v.Status == store.Success:
			absent++
		}
	}
	return present > 2 && absent == 0
}
