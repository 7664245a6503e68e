package query

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/store"
)

// suspect is something that changed at the same time as the resource.
type suspect struct {
	Cause // its Certainty is "" until it is decided
	// weight is its odds against a cause that is not on record.
	weight float64
	input  store.InputChange // of an attribute or a fact
	tie    evidence.Tie
	read   reading
	// ruledOut is set when it has changed before without the resource following.
	ruledOut bool
	// incidental is set when it is worth a mention even if something else
	// explains everything: a new version may have brought the new attribute.
	incidental bool
}

func (s *suspect) isValue() bool { return s.Kind == kindAttribute || s.Kind == kindFact }
func (s *suspect) tied() bool    { return s.tie.Strength >= evidence.Converted }

const (
	// likelyShare is the share of all odds from which a suspect is the one left.
	likelyShare = 0.75
	// maxPossible is how many mere coincidences are listed.
	maxPossible = 3
	// maxPrecedents bounds for how many values the other runs are consulted.
	maxPrecedents = 12
)

// weigh decides among suspects. Those whose values show in the change account
// for those lines. If any lines are left, or nothing shows, the others compete
// for them.
func (c *change) weigh(suspects []*suspect) []Cause {
	suspects = withoutUnread(suspects)
	settled := filter(suspects, func(s *suspect) bool { return s.Certainty != "" })
	tied := c.settleTies(filter(suspects, (*suspect).tied))
	open := filter(suspects, func(s *suspect) bool { return s.Certainty == "" && !slices.Contains(tied, s) })
	rest := c.unaccounted(tied)
	if len(settled) > 0 || len(tied) > 0 && len(rest) == 0 {
		open = filter(open, func(s *suspect) bool { return s.incidental || s.read == readItself })
		for _, s := range open {
			s.Certainty, s.Evidence = possible, "it changed in the same run"
		}
	} else {
		open = c.compete(open, rest, len(tied) > 0)
	}
	all := slices.Concat(settled, tied, open)
	c.promote(all, suspects, len(rest) > 0)
	causes := make([]Cause, len(all))
	for i, s := range all {
		causes[i] = s.Cause
	}
	return causes
}

// withoutUnread drops what the drop-in saw the resource not read. A value that
// shows all the same stays if nothing else is left, as it may have come another way.
func withoutUnread(suspects []*suspect) []*suspect {
	anyRead := slices.ContainsFunc(suspects, func(s *suspect) bool { return s.read >= readAround })
	return filter(suspects, func(s *suspect) bool { return s.read != readNot || s.tied() && !anyRead })
}

// settleTies gives each value that shows its certainty. Where several account
// for the same text, the odds decide. It leaves out those that matched by chance.
func (c *change) settleTies(tied []*suspect) []*suspect {
	rivals := func(s *suspect) []*suspect {
		return filter(tied, func(o *suspect) bool { return o != s && s.tie.Competes(o.tie) })
	}
	for i, s := range tied {
		s.Evidence = cmp.Or(s.Evidence, tieEvidence(s, c.action()))
		s.weight = c.affinity(s) * [...]float64{evidence.Converted: 0.2, evidence.Literal: 1, evidence.Content: 1}[s.tie.Strength]
		others := rivals(s)
		if s.read != readItself && i < maxPrecedents && (len(others) > 0 || s.tie.Short() && s.weight < 1) {
			s.weight *= c.precedent(s)
		}
		if s.read == readItself {
			s.weight *= 100
		}
		if slices.ContainsFunc(others, func(o *suspect) bool { return s.tie.Within(o.tie) && !o.tie.Within(s.tie) }) {
			s.weight /= 10 // a domain shows only because the host name does
		}
	}
	kept := filter(tied, func(s *suspect) bool {
		others, total := rivals(s), s.weight
		for _, o := range others {
			// Facts move together, as cpu.total and cpu.cores do, and any of them tells the story.
			if s.Kind != kindFact || o.Kind != kindFact || o.weight > s.weight || o.weight == s.weight && o.Attribute < s.Attribute {
				total += o.weight
			}
		}
		// Two values can also have a line each.
		roomForAll := len(s.tie.Lines) > len(others) && !s.ruledOut && s.weight >= total/10 && s.tie.Strength == evidence.Literal && c.isNamed(s.input.Name)
		if s.Certainty = possible; s.weight >= likelyShare*total || roomForAll {
			s.Certainty = likely
		}
		if s.ruledOut && len(others) == 0 || s.weight < total/20 {
			s.tie = evidence.Tie{}
			s.Certainty, s.Evidence = "", ""
		}
		return s.Certainty != ""
	})
	slices.SortStableFunc(kept, heavierFirst)
	return kept
}

func heavierFirst(a, b *suspect) int { return cmp.Compare(b.weight, a.weight) }

func tieEvidence(s *suspect, a *store.Action) string {
	where := "the diff"
	if a.Diff == "" {
		where = "its properties"
	}
	switch {
	case s.tie.Strength == evidence.Content:
		return "the old and new checksums are those of the two values"
	case s.tie.Strength == evidence.Converted:
		return "both values are in " + where + ", converted"
	case len(s.tie.Gone) == 0:
		return "the new value is in " + where
	case len(s.tie.Come) == 0:
		return "the old value is in " + where
	}
	return "both values are in " + where
}

// unaccounted returns the changed lines that no tie accounts for. After an
// outside edit, a line that is merely removed is that edit.
func (c *change) unaccounted(tied []*suspect) []evidence.Line {
	accounted := map[int]bool{}
	for _, s := range tied {
		for _, i := range s.tie.Lines {
			accounted[i] = true
		}
	}
	var rest []evidence.Line
	for i, line := range c.edit.Lines {
		// A new element can leave a comma on the line before it.
		punctuation := len(tied) > 0 && slices.Equal(evidence.Words(line.Old), evidence.Words(line.New))
		if !accounted[i] && !punctuation && !(c.disturbed && line.New == "") {
			rest = append(rest, line)
		}
	}
	return rest
}

// compete shares the odds among the suspects that do not show, and returns the
// ones worth naming. partly says that ties explain some of the change.
func (c *change) compete(open []*suspect, rest []evidence.Line, partly bool) []*suspect {
	c.weighValues(filter(open, (*suspect).isValue), rest)
	// The revision is the cause only where nothing finer is known.
	if partly || slices.ContainsFunc(open, func(s *suspect) bool { return s.Kind != kindPolicy && s.weight >= oddsRelease/2 }) || c.fullyTraced() {
		open = filter(open, func(s *suspect) bool { return s.Kind != kindPolicy })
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
	return filter(open, func(s *suspect) bool {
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

// promote makes certain what the drop-in proves: an input that the resource
// read, if its values show or if nothing else that could reach the resource
// changed. Where lines are left over, values that show in others do not count.
func (c *change) promote(listed, suspects []*suspect, leftOver bool) {
	for _, s := range listed {
		rivalled := slices.ContainsFunc(suspects, func(o *suspect) bool {
			return o != s && o.Kind != kindPolicy && o.Kind != kindEveryRun && !(leftOver && o.tied() && !s.tied() && s.read == readItself)
		})
		shows := s.Certainty == likely && (s.read == readItself && s.tied() || s.read == readAround && s.tie.Strength == evidence.Content)
		alone := s.read >= readAround && !rivalled && c.fullyTraced() && s.Certainty == likely && c.streak() < 2 && c.unknown().weight == 1
		if shows {
			s.Certainty, s.Evidence = c.proven(), "it was read for this resource, and "+s.Evidence
		} else if alone {
			s.Certainty, s.Evidence = c.proven(), s.Evidence+", and nothing else that it depends on changed"
		}
	}
}
