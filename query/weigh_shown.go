package query

import (
	"cmp"
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// settleTies gives each value that shows its certainty. Where several account
// for the same text, the odds decide. It leaves out those that matched by chance.
func (c *change) settleTies(tied []*suspect) []*suspect {
	rivals := func(s *suspect) []*suspect {
		return pick.All(tied, func(o *suspect) bool { return o != s && s.tie.Competes(o.tie) })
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
	kept := pick.All(tied, func(s *suspect) bool {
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
