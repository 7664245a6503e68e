package cause

import (
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// looksNotified goes by Chef's file alone, where a notified action is one more
// record of a resource that has its own record too.
func looksNotified(s past.Sighting) bool {
	a := s.Action()
	if a.Action == "nothing" || a.Status == store.Unprocessed && !a.Interrupted {
		return false
	}
	waits := func(o past.Sighting) bool { return o.Action().Action == "nothing" }
	twins := s.Twins(s.View)
	if s.Last(twins, waits).Found() {
		return true
	}
	if len(twins) == 1 && s.Status == store.Reboot {
		// The reboot can come before the resource's own record. Other runs have that.
		return pick.First(s.Neighbours(), func(v *past.View) bool { return v.Last(v.Like(a), waits).Found() }) != nil
	}
	if len(twins) < 2 || !past.Stateless(a) {
		return false
	}
	alike := func(v *past.View, twins []int) int {
		return len(pick.All(twins, func(i int) bool { return v.Actions[i].Action == a.Action && v.Actions[i].Status != store.Unprocessed }))
	}
	n := max(1, alike(s.View, twins))
	if n == 1 && !slices.Contains(twins, s.Index-1) && !slices.Contains(twins, s.Index+1) {
		return true
	}
	// It may be declared with this action, or twice. Then every run has it as often.
	for v := range s.Neighbours() {
		others := pick.All(s.Twins(v), func(i int) bool { return v.Actions[i].Status != store.Unprocessed })
		if len(others) > 0 && alike(v, others) < n {
			return n == 1 || s.Index > 0 && (s.Actions[s.Index-1].Status == store.Updated || twins[len(twins)-1] == s.Index)
		}
	}
	return false
}

// guessNotifiers goes by the order of the records. An immediate notification
// follows its notifier, and delayed ones come last.
func (x *Explainer) guessNotifiers(s past.Sighting) (notifiers []past.Sighting, certainty, evidence string) {
	// A holder's children come between it and what went before.
	first := s
	for len(first.Children()) > 0 {
		first = first.Children()[0]
	}
	previous := s.Nth(first.Index - 1)
	for previous.Found() && !previous.Action().Rehearsal && x.wasNotified(previous) && previous.Action().Status != store.Updated {
		previous = s.Nth(previous.Index - 1)
	}
	if previous.Found() && previous.Action().Rehearsal {
		if change := s.Last(s.Like(previous.Action()), past.Sighting.Changed); change.Found() {
			return []past.Sighting{change}, likely, "it ran between that one's dry run and its change, as :before does"
		}
	}
	if previous.Found() && previous.Changed() && !x.atEnd(s) {
		// One resource can notify several at once.
		for previous.Index > 0 && x.wasNotified(previous) && s.Nth(previous.Index-1).Changed() {
			previous = s.Nth(previous.Index - 1)
		}
		if !past.Same(previous.Action(), s.Action()) {
			return []past.Sighting{previous}, likely, "it ran straight after that one changed"
		}
	}
	const most = 40
	var candidates []past.Sighting
	for i := first.Index - 1; i >= 0 && len(candidates) < most; i-- {
		if o := s.Nth(i); o.Changed() && !past.Same(o.Action(), s.Action()) {
			candidates = append(candidates, o)
		}
	}
	return x.probableNotifiers(s, candidates)
}

// atEnd reports whether only notified and unprocessed actions follow.
func (x *Explainer) atEnd(s past.Sighting) bool {
	for i := s.Index + 1; i < len(s.Actions); i++ {
		if o := s.Nth(i); o.Action().Status != store.Unprocessed && !x.wasNotified(o.Outermost()) && !waitedForTheEnd(o) {
			return false
		}
	}
	return true
}

// waitedForTheEnd reports whether an action is a later one of a resource that has
// had its turn, as one queued by delayed_action is.
func waitedForTheEnd(s past.Sighting) bool { return s.Like(s.Action())[0] < s.Index-2 }

// probableNotifiers picks among the earlier changes of the run, nearest first. A
// notification is sent on every change, so one change without it rules a resource out.
func (x *Explainer) probableNotifiers(s past.Sighting, candidates []past.Sighting) (notifiers []past.Sighting, certainty, evidence string) {
	var strong, seenOnce, weak, ruledOut, holders []past.Sighting
	for _, o := range candidates {
		if slices.ContainsFunc(o.Chain(), func(link past.Sighting) bool { return slices.Contains(holders, link) }) {
			continue
		}
		with, without := accompanied(o, s.Action())
		recipe, _ := o.Recipe()
		sameCookbook := recipe.Cookbook == s.Action().Cookbook
		switch {
		case without > 0 && with < 4*without:
			if sameCookbook {
				ruledOut = append(ruledOut, o)
			}
			continue
		case x.wasNotified(o) && !sameCookbook, o.Action().Type == "directory":
			weak = append(weak, o)
		case sameCookbook || with >= 2:
			strong = append(strong, o)
		case with == 1:
			seenOnce = append(seenOnce, o)
		default:
			weak = append(weak, o)
		}
		holders = append(holders, o)
	}
	if len(strong) == 0 {
		strong = seenOnce
	}
	switch {
	case len(strong) > 3:
		notifiers, certainty, evidence = strong, possible, "each changed earlier in the run, and this follows whenever one does"
	case len(strong) > 1:
		notifiers, certainty, evidence = strong, likely, "each changed earlier in the run, and this follows whenever one does"
	case len(strong) == 1 || len(weak) == 1:
		notifiers, certainty, evidence = append(strong, weak...)[:1], likely, "it changed earlier in the run, and this follows whenever it does"
	case len(weak) > 0:
		notifiers, certainty, evidence = weak, possible, "they changed earlier in the run"
	default:
		notifiers, certainty, evidence = ruledOut, possible, "Chef's file names no notifier"
	}
	slices.Reverse(notifiers)
	return notifiers, certainty, evidence
}
