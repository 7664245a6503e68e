package query

import (
	"iter"
	"slices"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// handlerCauses returns a notified cause and those of the probable notifiers. It
// returns nothing for a task that only looked like a handler.
func (c *change) handlerCauses() []Cause {
	marked, candidates := c.timing(c.index) == markedHandler, c.notifierCandidates()
	if !marked && (len(candidates) == 0 || c.runsUnprompted()) {
		return nil
	}
	notifiers := c.steadiest(candidates)
	cause := Cause{Kind: kindNotified, Certainty: likely}
	switch all := c.resources(candidates); {
	case len(all) == 0:
		cause.Evidence = "it is a handler, and no change before it is on record"
	case len(all) == 1:
		cause.Evidence = "no other task had changed in its play"
	case len(c.resources(notifiers)) == 1:
		cause.Evidence = "the other tasks that had changed also do so without this following"
	default:
		cause.Certainty, cause.Evidence = possible, "each had changed in its play, and Ansible names no notifier"
	}
	if !marked {
		cause.Evidence += "; it runs as a handler does, though the output marks none"
	}
	causes := c.follow(cause, notifiers)
	if causes[0].Summary = "a task notified it"; len(notifiers) > 0 {
		causes[0].Summary = words.List(causes[0].By, "or") + " notified it"
	}
	return causes
}

func (v *runView) resources(indexes []int) []string {
	var all []string
	for _, i := range indexes {
		all = append(all, v.actions[i].Resource())
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// notifierCandidates returns the tasks that changed in the play since the handler
// last ran. Other handlers count only when no task did.
func (c *change) notifierCandidates() []int {
	a := c.action()
	end := c.index
	for end > 0 && value(c.actions[end].Before, "loop") != "" {
		end--
	}
	var tasks, handlers []int
	for i := end - 1; i >= 0 && c.actions[i].Recipe == a.Recipe && !sameResource(c.actions[i], a); i-- {
		if c.actions[i].Status != store.Updated {
			continue
		}
		if c.timing(i) == "" {
			tasks = append(tasks, i)
		} else {
			handlers = append(handlers, i)
		}
	}
	if len(tasks) == 0 {
		tasks = handlers
	}
	slices.Reverse(tasks)
	return tasks
}

// maxWeighed bounds the work for a run that changed nearly everything.
const maxWeighed = 64

// steadiest keeps the candidates that the handler followed most steadily in other
// runs, commands last. One miss is no proof: MQTT has no event for a handler that
// was skipped.
func (c *change) steadiest(candidates []int) []int {
	if len(candidates) < 2 || len(candidates) > maxWeighed {
		return candidates
	}
	missed, least := map[int]float64{}, 1.0
	for _, i := range candidates {
		with, without := c.handlerFollowed(c.actions[i])
		if without > 0 {
			missed[i] = float64(without) / float64(with+without+1)
		}
		least = min(least, missed[i])
	}
	kept := pick.All(candidates, func(i int) bool { return missed[i] == least })
	isCommand := func(i int) bool { return stateless(c.actions[i]) }
	return append(pick.All(kept, func(i int) bool { return !isCommand(i) }), pick.All(kept, isCommand)...)
}

// handlerFollowed counts the other complete runs that made a change, by whether the handler ran.
func (c *change) handlerFollowed(candidate *store.Action) (with, without int) {
	changed := func(later bool) iter.Seq[*store.Run] { return c.q.r.OtherChanges(c.Run, candidate.Resource(), later) }
	for v := range c.q.bothSides(nearChanges, changed) {
		switch {
		case !slices.ContainsFunc(v.actions, func(o *store.Action) bool {
			return o.Changed() && sameResource(o, candidate) && o.Path == candidate.Path
		}):
		case slices.ContainsFunc(v.actions, func(o *store.Action) bool { return sameResource(o, c.action()) }):
			with++
		case v.Status == store.Success:
			without++
		}
	}
	return with, without
}

// runsUnprompted reports whether the runs nearby show the task to be no handler:
// one has it with no change before it, or several all have it.
func (c *change) runsUnprompted() bool {
	present, absent := 0, 0
	for v := range c.q.neighbours(c.Run, nearRuns) {
		i := v.last(len(v.actions), func(o *store.Action) bool { return sameResource(o, c.action()) })
		switch {
		case i >= 0 && len(c.q.newChange(sighting{v, i}).notifierCandidates()) == 0:
			return true
		case i >= 0:
			present++
		case v.Status == store.Success:
			absent++
		}
	}
	return present > 2 && absent == 0
}
