package cause

import (
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// prompted returns a notified cause and those of the notifiers, or nothing. An
// action that is merely delayed was not notified, and the cause always has a name.
func (x *Explainer) prompted(s past.Sighting, chain []int) []Cause {
	if x.wasNotified(s) {
		return x.notifiedCauses(s, chain, "notified it")
	}
	if !past.Stateless(s.Action()) {
		return nil
	}
	if queuers, link := x.queuers(s); len(queuers) > 0 {
		causes := x.follow(s, chain, link, queuers)
		causes[0].Summary = words.List(causes[0].By, "and") + " queued it"
		return causes
	}
	// A command inside a custom resource runs whenever that does.
	for _, holder := range s.Chain()[1:] {
		if x.wasNotified(holder) && (s.Step() == nil || !s.Step().Guarded) {
			return x.notifiedCauses(holder, chain, "notified "+holder.Resource()+", which holds it")
		}
	}
	return nil
}

func (x *Explainer) wasPrompted(s past.Sighting) bool {
	queuers, _ := x.queuers(s)
	return x.wasNotified(s) || past.Stateless(s.Action()) && len(queuers) > 0
}

func (x *Explainer) wasNotified(s past.Sighting) bool {
	if step := s.Step(); step != nil && s.Hooked(past.HookNotifications) {
		return len(step.NotifiedBy) > 0
	}
	is, known := x.notified[s]
	if !known {
		is = looksNotified(s)
		x.notified[s] = is
	}
	return is
}

func (x *Explainer) notifiedCauses(s past.Sighting, chain []int, what string) []Cause {
	link, and := Cause{Kind: kindNotified, Certainty: certain, Evidence: "the drop-in saw the notification"}, "and"
	var notifiers []past.Sighting
	if s.Hooked(past.HookNotifications) {
		notifiers, link.By = x.tracedNotifiers(s)
	} else {
		notifiers, link.Certainty, link.Evidence = x.guessNotifiers(s)
		and = "or"
	}
	causes := x.follow(s, chain, link, notifiers)
	if len(causes[0].By) == 0 {
		return nil
	}
	causes[0].Summary = words.List(causes[0].By, and) + " " + what
	return causes
}

// tracedNotifiers returns who notified the resource's actions in this run, up to this one.
func (x *Explainer) tracedNotifiers(s past.Sighting) (notifiers []past.Sighting, by []string) {
	named := map[string]bool{}
	for _, i := range s.Like(s.Action()) {
		own := s.Nth(i)
		if i > s.Index || own.Step() == nil || i < s.Index && !own.Changed() {
			continue
		}
		for _, name := range own.Step().NotifiedBy {
			if named[name] {
				continue
			}
			named[name], by = true, append(by, name)
			// With :before, the notifier makes its real change afterwards.
			at := s.Last(s.Named(name), func(o past.Sighting) bool { return o.Index < i && o.Changed() })
			if !at.Found() || own.Step().Timing == "before" {
				at = s.Last(s.Named(name), past.Sighting.Changed)
			}
			if at.Found() {
				notifiers = append(notifiers, at)
			}
		}
	}
	return notifiers, by
}

// queuers returns the custom resources that queued a delayed action which nobody
// notified. One that was not notified itself and changed nothing does so on every run.
func (x *Explainer) queuers(s past.Sighting) (all []past.Sighting, link Cause) {
	if s.Step() == nil || s.Step().Timing != "delayed" {
		return nil, link
	}
	if s.Origins(past.HookTouches) == nil {
		link = Cause{Kind: kindNotified, Certainty: likely, Evidence: "that resource declares it, and ran just before"}
		return pick.All([]past.Sighting{x.guessQueuer(s)}, past.Sighting.Found), link
	}
	for _, touch := range s.Step().Touches {
		if o := s.Toucher(touch); touch.Kind == store.Queued && o.Found() && (o.Changed() || x.wasNotified(o)) {
			all = append(all, o)
		}
	}
	return all, Cause{Kind: kindNotified, Certainty: certain, Evidence: "the drop-in saw it do so"}
}

// guessQueuer takes the custom resource with most signs of declaring the action.
func (x *Explainer) guessQueuer(s past.Sighting) (best past.Sighting) {
	file, top := past.FileOf(s.SourceLine()), 0
	for i := s.Index - 1; i >= 0; i-- {
		o := s.Nth(i)
		a := o.Action()
		if past.Leaf(a.Type) || !a.Converged() || !o.Changed() && !x.wasNotified(o) {
			continue
		}
		signs := []bool{defines(file, a.Type), provides(cookbookOf(file), a.Type), a.Action == s.Action().Action,
			strings.Contains(s.Action().Name, a.Name)}
		if n := len(slices.DeleteFunc(signs, func(sign bool) bool { return !sign })); n > max(top, 1) {
			best, top = o, n
		}
	}
	return best
}
