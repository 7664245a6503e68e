package cause

import (
	"slices"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Explainer explains changes. It remembers what the changes of one run share.
type Explainer struct {
	surveys  map[*past.Delta]*survey
	notified map[past.Sighting]bool
}

// maxRemembered bounds the memory of a question about every run.
const maxRemembered = 256

// Explanation is why a change happened, and what it was compared with.
type Explanation struct {
	// Causes come best first.
	Causes   []Cause
	Baseline past.Baseline
}

// Explain returns the causes of a change.
func (x *Explainer) Explain(s past.Sighting) Explanation {
	x.reset()
	e := x.explain(s, nil)
	e.Causes = withPolicies(s, e.Causes)
	return e
}

// reset forgets what is remembered once that is much.
func (x *Explainer) reset() {
	if x.surveys == nil || len(x.surveys)+len(x.notified)/maxRemembered > maxRemembered {
		x.surveys, x.notified = map[*past.Delta]*survey{}, map[past.Sighting]bool{}
	}
}

// explain is Explain for an action that is part of the explanation of others.
func (x *Explainer) explain(s past.Sighting, chain []int) Explanation {
	switch s.Tool {
	case store.Ansible:
		return x.explainTask(s, chain)
	case store.Ganeti:
		return explainOperation(s)
	}
	prompted := x.prompted(s, chain)
	if cause, ok := firstRun(s); ok {
		return Explanation{Causes: append([]Cause{cause}, pick.All(prompted, func(Cause) bool { return s.Step() != nil })...)}
	}
	e := Explanation{Causes: prompted}
	// A notification says when a file was written, but not why it came out otherwise.
	if len(prompted) == 0 || s.Action().Path != "" && !past.Stateless(s.Action()) {
		e = x.own(s, chain)
		e.Causes = beside(e.Causes, prompted)
	}
	// A service can be started for one reason and restarted for another, and a
	// file can have several of its lines edited.
	const most = 8
	for _, i := range slices.Backward(s.Like(s.Action())) {
		if earlier := s.Nth(i); i < s.Index && earlier.Changed() && len(e.Causes) < most && !x.wasPrompted(earlier) && len(chain) == 0 {
			e.Causes = merged(e.Causes, x.own(earlier, chain).Causes)
		}
	}
	return e
}

// beside joins the causes of a file's content with those of the notification
// that had it written.
func beside(own, prompted []Cause) []Cause {
	if len(prompted) == 0 {
		return own
	}
	known := own[0].Certainty != possible && own[0].Kind != kindEveryRun
	switch {
	case prompted[0].Certainty != certain && known:
		return own // nothing need have notified it: an accumulator queues itself
	case prompted[0].Certainty != certain:
		return append(own, prompted[0].atMost(possible))
	case known:
		return append(own, prompted...)
	}
	return append(prompted, pick.All(own, func(c Cause) bool { return c.Kind != kindEveryRun && c.Kind != kindUnknown })...)
}

// merged adds the causes of an earlier change of the same resource in the run.
func merged(causes, more []Cause) []Cause {
	more = pick.All(more, func(c Cause) bool {
		return c.Certainty != possible && !slices.ContainsFunc(causes, func(o Cause) bool { return o.Summary == c.Summary && o.Certainty != possible })
	})
	if len(more) > 0 && causes[0].Certainty == possible && causes[0].Kind != kindNotified {
		return more
	}
	return append(causes, more...)
}

// own explains an action by its own inputs and by what it found.
func (x *Explainer) own(s past.Sighting, chain []int) Explanation {
	c := x.compare(s, s.Baseline())
	if c.base.Run == nil {
		return Explanation{Causes: []Cause{unknown(c).Cause}}
	}
	nested := x.nested(s, chain)
	if cause, ok := runList(c); ok {
		cause.GitLog = c.GitLog(cause.Origin)
		return Explanation{append([]Cause{cause}, pick.All(nested, func(Cause) bool { return s.Step() != nil })...), c.base}
	}
	if len(nested) > 0 {
		return Explanation{nested, c.base}
	}
	if cause, ok := neverConverged(c); ok {
		return Explanation{[]Cause{cause}, c.base}
	}
	disturbed := disturbance(c)
	if len(disturbed) > 0 && !c.wantsOtherwise() {
		disturbed[0] = x.withWritersOrigin(c, chain, disturbed[0])
		return Explanation{disturbed, c.base}
	}
	causes := decide(c)
	// What changed while a guard held the resource back takes effect only now.
	if base, ok := c.base.Farther(s); ok && !c.handedIn() && !s.StandIn(c.base.Run).Found() {
		far, heldBack := x.compare(s, base), c.base.There.Found() && causes[0].Kind == kindUnknown
		if more := decide(far); showsMore(far, c) || heldBack && more[0].Certainty != possible {
			c, causes = far, more
		}
	}
	causes = append(besideOwn(c, disturbed, causes), causes...)
	sorts.Stable(causes, surerFirst)
	return Explanation{tidy(causes), c.base}
}

// showsMore reports whether more values show in the change by one comparison than by another.
func showsMore(a, b *comparison) bool {
	shown := func(c *comparison) int {
		return len(pick.All(attributes(c), func(s suspect) bool { return s.tie.Shows() }))
	}
	return shown(a) > shown(b)
}

// decide returns the causes that judge finds.
func decide(c *comparison) []Cause {
	var causes []Cause
	for _, s := range judge(c) {
		cause := s.answer()
		// Several values can be made from one edit.
		if (s.root != nil || s.shift == nil) && len(causes) < maxLeads && slices.ContainsFunc(causes, cause.same) {
			continue
		}
		if cause.Origin != "" {
			cause.GitLog = c.GitLog(cause.Origin)
		}
		causes = append(causes, cause)
	}
	return causes
}

// judge has proof settle what it can, and guess the rest.
func judge(c *comparison) []suspect {
	code := cookbooks(c)
	suspects := slices.Concat(withoutDefaults(c, attributes(c), code), code, dataBags(c), runListed(c), policyRevision(c))
	proven, open := prove(c, suspects)
	return slices.Concat(proven, guess(c, proven, append(open, everyRun(c)...)))
}

// Bounds on how many notifiers and children an explanation follows.
const (
	maxChain    = 6
	maxFollowed = 40
)

// follow appends to a notified or nested cause the causes of the actions that it
// names. A chain is only as certain as its weakest link.
func (x *Explainer) follow(from past.Sighting, chain []int, link Cause, others []past.Sighting) []Cause {
	causes, named := []Cause{link}, map[string]bool{}
	for _, name := range link.By {
		named[name] = true
	}
	for _, s := range others {
		if !named[s.Resource()] {
			named[s.Resource()], causes[0].By = true, append(causes[0].By, s.Resource())
		}
		if len(chain) == maxChain || slices.Contains(chain, s.Index) || s.Index == from.Index || len(causes) > maxFollowed {
			continue
		}
		for n, cause := range x.explain(s, append(slices.Clip(chain), from.Index)).Causes {
			if n > 0 && cause.Certainty == possible {
				continue
			}
			if cause.Depth++; cause.Of == "" {
				cause.Of, cause.OfLine = s.Resource(), s.SourceLine()
			}
			// Two notifiers can have one cause, such as a third that notified both.
			if !slices.ContainsFunc(causes, func(o Cause) bool { return o.Of == cause.Of && o.Summary == cause.Summary }) {
				causes = append(causes, cause.atMost(link.Certainty))
			}
		}
	}
	return causes
}
