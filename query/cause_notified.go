package query

import (
	"slices"

	"runlog/query/internal/words"
	"runlog/store"
)

// notified returns a notified cause and those of the notifiers, or nothing.
func (c *change) notified() []Cause {
	if !c.q.wasNotified(c.sighting) {
		return nil
	}
	cause := Cause{Kind: kindNotified, Certainty: certain, Evidence: "the drop-in saw the notification"}
	var notifiers []int
	if c.hooked("notifications") {
		notifiers, cause.By = c.tracedNotifiers()
	} else {
		notifiers, cause.Certainty, cause.Evidence = c.inferNotifiers()
	}
	causes := c.follow(cause, notifiers)
	switch by := causes[0].By; {
	case len(by) == 0:
		causes[0].Summary = "another resource notified it"
	case cause.Certainty == certain:
		causes[0].Summary = words.List(by, "and") + " notified it"
	default:
		causes[0].Summary = words.List(by, "or") + " notified it"
	}
	return causes
}

// tracedNotifiers returns who notified the resource's actions in this run.
func (c *change) tracedNotifiers() (indexes []int, by []string) {
	for i := range c.index + 1 {
		step := c.step(i)
		if step == nil || !sameResource(c.actions[i], c.action()) || !c.changed(i) {
			continue
		}
		for _, name := range step.NotifiedBy {
			if slices.Contains(by, name) {
				continue
			}
			by = append(by, name)
			// With :before, the notifier makes its real change afterwards.
			at := c.last(i, func(a *store.Action) bool { return a.Changed() && a.Is(name) })
			if at < 0 || step.Timing == "before" {
				at = c.lastChange(name)
			}
			if at >= 0 {
				indexes = append(indexes, at)
			}
		}
	}
	return indexes, by
}

// lastUnprompted returns an earlier change of the resource in this run that
// nothing notified, or -1.
func (c *change) lastUnprompted() int {
	for i := c.index - 1; i >= 0; i-- {
		if sameResource(c.actions[i], c.action()) && c.changed(i) && !c.q.wasNotified(sighting{c.runView, i}) {
			return i
		}
	}
	return -1
}

func (q *Query) wasNotified(s sighting) bool {
	if step := s.step(s.index); step != nil && s.hooked("notifications") {
		return step.Timing != "" || len(step.NotifiedBy) > 0
	}
	is, ok := s.notified[s.index]
	if !ok {
		if is = q.looksNotified(s); s.runView.notified == nil {
			s.notified = map[int]bool{}
		}
		s.notified[s.index] = is
	}
	return is
}

// looksNotified goes by the file alone, where a notified action is one more
// record of a resource that has its own record too.
func (q *Query) looksNotified(s sighting) bool {
	a := s.action()
	if a.Action == "nothing" || a.Status == store.Unprocessed && !a.Interrupted {
		return false
	}
	others, alike, adjacent := 0, 1, false
	for i, other := range s.actions {
		if i == s.index || !sameResource(other, a) {
			continue
		}
		if other.Action == "nothing" {
			return true
		}
		if others++; other.Action == a.Action {
			alike++
		}
		adjacent = adjacent || i == s.index-1 || i == s.index+1
	}
	if others == 0 && s.Status == store.Reboot {
		// The reboot can come before the resource's own record. Other runs have that.
		for v := range q.neighbours(s.Run, nearRuns) {
			if v.last(len(v.actions), func(o *store.Action) bool { return sameResource(o, a) && o.Action == "nothing" }) >= 0 {
				return true
			}
		}
	}
	if others == 0 || !stateless(a) {
		return false
	}
	if alike == 1 && !adjacent {
		return true
	}
	// It may be declared with this action, or twice. Then every run has it as often.
	for v := range q.neighbours(s.Run, nearRuns) {
		present, n := false, 0
		for _, other := range v.actions {
			if sameResource(other, a) && other.Status != store.Unprocessed {
				if present = true; other.Action == a.Action {
					n++
				}
			}
		}
		if present && n < alike {
			return alike == 1 || s.index > 0 && (s.actions[s.index-1].Status == store.Updated || s.last(len(s.actions), func(o *store.Action) bool { return sameResource(o, a) }) == s.index)
		}
	}
	return false
}

// inferNotifiers goes by the order of the records. An immediate notification
// follows its notifier, and delayed ones come last.
func (c *change) inferNotifiers() (indexes []int, certainty, evidence string) {
	previous := c.index - 1
	for previous >= 0 && !c.actions[previous].Rehearsal && c.q.wasNotified(sighting{c.runView, previous}) && c.actions[previous].Status != store.Updated {
		previous--
	}
	if previous >= 0 && c.actions[previous].Rehearsal {
		return []int{c.lastChange(c.actions[previous].Resource())}, likely, "it ran between that one's dry run and its change, as :before does"
	}
	if previous >= 0 && c.changed(previous) && !c.atEnd() {
		// One resource can notify several at once.
		for previous > 0 && c.q.wasNotified(sighting{c.runView, previous}) && c.changed(previous-1) {
			previous--
		}
		if !sameResource(c.actions[previous], c.action()) {
			return []int{previous}, likely, "it ran straight after that one changed"
		}
	}
	var candidates []int
	for i := c.index - 1; i >= 0; i-- {
		if c.changed(i) && !sameResource(c.actions[i], c.action()) {
			candidates = append(candidates, i)
		}
	}
	return c.probableNotifiers(candidates)
}

// atEnd reports whether only notified and unprocessed actions follow.
func (c *change) atEnd() bool {
	for i := c.index + 1; i < len(c.actions); i++ {
		if c.actions[i].Status != store.Unprocessed && !c.q.wasNotified(sighting{c.runView, i}) {
			return false
		}
	}
	return true
}

// probableNotifiers picks among the earlier changes of the run, nearest first. A
// notification is sent on every change, so one change without it rules a
// resource out.
func (c *change) probableNotifiers(candidates []int) (indexes []int, certainty, evidence string) {
	const most = 40
	a := c.action()
	var strong, seenOnce, weak, ruledOut, children []int
	for _, i := range candidates[:min(len(candidates), most)] {
		other := c.actions[i]
		if slices.Contains(children, i) {
			continue
		}
		with, without := c.q.accompanied(sighting{c.runView, i}, a)
		owner, _ := c.q.newChange(sighting{c.runView, i}).owner()
		sameCookbook := owner.Cookbook == a.Cookbook
		switch {
		case without > 0 && with < 4*without:
			if sameCookbook {
				ruledOut = append(ruledOut, i)
			}
			continue
		case c.q.wasNotified(sighting{c.runView, i}) && !sameCookbook, other.Type == "directory":
			weak = append(weak, i)
		case sameCookbook || with >= 2:
			strong = append(strong, i)
		case with == 1:
			seenOnce = append(seenOnce, i)
		default:
			weak = append(weak, i)
		}
		children = append(children, c.q.descendants(sighting{c.runView, i})...)
	}
	if len(strong) == 0 {
		strong = seenOnce
	}
	switch {
	case len(strong) > 0 || len(weak) == 1:
		indexes, certainty, evidence = strong, likely, "it changed earlier in the run, and this follows whenever it does"
		if len(strong) == 0 {
			indexes = weak
		} else if len(strong) > 1 {
			evidence = "each changed earlier in the run, and this follows whenever one does"
		}
		if len(strong) > 3 {
			certainty = possible
		}
	case len(weak) > 0:
		indexes, certainty, evidence = weak, possible, "they changed earlier in the run"
	default:
		indexes, certainty, evidence = ruledOut, possible, "Chef's file names no notifier"
	}
	slices.Reverse(indexes)
	return indexes, certainty, evidence
}
