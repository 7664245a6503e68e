package query

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
)

// compete shares the odds among the suspects that do not show, and returns the
// ones worth naming. partly says that ties explain some of the change.
func (c *change) compete(open []*suspect, rest []evidence.Line, partly bool) []*suspect {
	c.weighValues(pick.All(open, (*suspect).isValue), rest)
	// The revision is the cause only where nothing finer is known.
	if partly || slices.ContainsFunc(open, func(s *suspect) bool { return s.Kind != kindPolicy && s.weight >= oddsRelease/2 }) || c.fullyTraced() {
		open = pick.All(open, func(s *suspect) bool { return s.Kind != kindPolicy })
	}
	unknown := c.unknown()
	open = append(open, unknown)
	slices.SortStableFunc(open, heavierFirst)
	total := 0.0
	for _, s := range open {
		if !together(s, open[0]) {
			total += s.weight
		}
	}
	total += open[0].weight
	for _, s := range open {
		s.Certainty = possible
		switch {
		case s == unknown:
		case s == open[0] && s.weight >= likelyShare*total, s.read == readItself && !s.ruledOut:
			s.Certainty, s.Evidence = likely, cmp.Or(s.Evidence, "it is the one candidate left")
		default:
			s.Evidence = cmp.Or(s.Evidence, "it changed in the same run")
		}
	}
	explained, listed := partly || open[0].Certainty == likely, 0
	return pick.All(open, func(s *suspect) bool {
		switch {
		case s == unknown:
			return !explained
		case s.Certainty == likely:
			return true
		case s.ruledOut || s.Kind == kindFact && s.weight < 0.02 || explained && s.weight < total/12 && !s.incidental:
			return false
		}
		listed++
		return listed <= maxPossible
	})
}

// together reports whether two suspects are one, or are keys that one edit of a
// hash added or removed, and so no rivals.
func together(a, b *suspect) bool {
	parent := func(s *suspect) string { return s.Attribute[:len(s.Attribute)-len(lastKey(s.Attribute))] }
	return a == b || a.isValue() && b.isValue() && parent(a) == parent(b) &&
		(a.input.Before == nil && b.input.Before == nil || a.input.After == nil && b.input.After == nil)
}

func (c *change) weighValues(values []*suspect, rest []evidence.Line) {
	if len(values) == 0 {
		return
	}
	shown := c.shownInputs()
	for _, s := range values {
		s.weight = c.fit(s, rest) * c.affinity(s)
		switch {
		case s.read == readItself:
			s.weight, s.Evidence = max(s.weight, 1)*oddsRelease, "the resource read it"
		case shown.elsewhere(s.input.Name, c.index):
			s.weight *= oddsElsewhere
		case s.Kind == kindAttribute && shown.unexplained[c.reach(s)] <= 1:
			s.weight *= oddsNowhereElse
		}
		if s.read == readAround {
			s.weight, s.Evidence = s.weight*oddsNowhereElse, "it was read on the way to this resource"
		}
	}
	slices.SortStableFunc(values, heavierFirst)
	for i, s := range values {
		if i >= maxPrecedents {
			s.weight = min(s.weight, values[0].weight) / oddsMoved
		} else if s.read != readItself {
			s.weight *= c.precedent(s)
		}
	}
}

// reach returns the cookbook whose files an attribute is likely to affect, or ""
// for any.
func (c *change) reach(s *suspect) string {
	if top, _, _ := strings.Cut(s.Attribute, "."); sameWords(top, c.action().Cookbook) {
		return c.action().Cookbook
	}
	return ""
}
