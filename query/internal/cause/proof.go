package cause

import (
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// prove returns the suspects that the record proves, and the others. Across a hole
// in the record a proof is only likely.
func prove(c *comparison, suspects []suspect) (proven, open []suspect) {
	rivals := rivalry(suspects)
	rest := c.effect.Unaccounted(effectTies(suspects))
	for i, s := range suspects {
		rivalled := slices.ContainsFunc(rivals[i], func(r int) bool { return suspects[r].link >= s.link && !suspects[r].answer().same(s.answer()) })
		switch {
		case readAndShown(s, len(rest) == 0) && !rivalled:
			proven = append(proven, s.judged(c.proven(), "it was read for this resource, and "+tieEvidence(c, s)))
		case editShows(s, rest) && len(c.found.Deviations) == 0:
			proven = append(proven, s.judged(c.proven(), s.Evidence+", and the edit's words are in the change"))
		default:
			open = append(open, s)
		}
	}
	// One edit can reach the resource in several ways.
	alone := len(proven) == 0 && len(open) > 0 && !slices.ContainsFunc(open, func(s suspect) bool { return !s.answer().same(open[0].answer()) })
	if i := slices.IndexFunc(open, func(s suspect) bool { return alone && suffices(c, s) }); i >= 0 && c.whole() {
		return []suspect{open[i].judged(c.proven(), linkEvidence(open[i])+", and nothing else that it depends on changed")}, nil
	}
	return proven, open
}

// editShows reports whether the edit of a file that the resource is made from
// put in the very words of a line that no value accounts for.
func editShows(s suspect, rest []evidence.Line) bool {
	return s.link == direct && !s.guessed && len(s.hunks) > 0 && evidence.Reword(s.hunks[0].Old, s.hunks[0].New).Makes(rest)
}

func (c *comparison) proven() string {
	if c.base.Doubt != "" {
		return likely
	}
	return certain
}

// readAndShown reports whether the resource read a value, and that shows in what
// it did. A value that only came or went can match by chance, unless covered says
// that values account for every line.
func readAndShown(s suspect, covered bool) bool {
	switch {
	case s.shift == nil || s.guessed || !s.tie.Shows() || s.place == inDeclaration:
		return false
	case s.tie.Strength == evidence.Content:
		return s.link >= around
	case s.place == inEffect && !covered && (len(s.tie.Gone) == 0 || len(s.tie.Come) == 0):
		return false
	}
	return s.link == direct || s.link == within && (!s.tie.Short() || covered)
}

// whole reports whether all that reaches the resource is on record for both runs,
// so that what did not change proves something.
func (c *comparison) whole() bool {
	for _, hook := range [...]string{past.HookAttributes, past.HookDataBags, past.HookCookbookFiles, past.HookSources} {
		if !c.traced(hook) || !c.Before.Hooked(hook) {
			return false
		}
	}
	// Others may have filled it, or written the file that it starts from.
	if c.accumulates() && !c.sealed && !c.detailed(past.HookTouches) || c.editsInPlace() && len(c.found.Deviations) > 0 {
		return false
	}
	// A lazy value may have changed unseen, and one that shows though it was not
	// read has come by a way that is not on record.
	read, effect := c.readValues(), c.index.Match(c.effect)
	unseen := slices.ContainsFunc(effect.Values(), func(i int) bool {
		tie := effect.Tie(i)
		return read[i].link == unrecorded && !c.detailed(past.HookWrites) && tie.Strength >= evidence.Literal && !tie.Short()
	})
	for i := range read {
		unseen = unseen || past.Opaque(c.Values[i].Old) || past.Opaque(c.Values[i].New)
	}
	return !unseen && (streak(c.Sighting) < 2 || streak(c.Sighting)-excused(c) < 2) && unknown(c).odds == 1
}

// suffices reports whether the one suspect could have made the change by itself.
func suffices(c *comparison, s suspect) bool {
	if s.link < around || s.guessed {
		return false
	}
	// An edit that is merely nearby may be of something that the resource never uses.
	if len(s.hunks) > 0 && s.link < direct {
		return evidence.Reword(s.hunks[0].Old, s.hunks[0].New).Makes(slices.Concat(c.effect.Lines, c.declared.Lines))
	}
	if s.shift == nil || s.tie.Shows() || s.link == direct {
		return true
	}
	_, stayed := precedents(c, s)
	return stayed == 0 && s.Kind == kindAttribute && (s.carried || fit(s, c.effect.Lines) > oddsUnprinted)
}

func linkEvidence(s suspect) string {
	switch {
	case s.shift == nil:
		return s.Evidence
	case s.link == direct:
		return "the resource read it"
	}
	return "it was read on the way to this resource"
}

func effectTies(suspects []suspect) []evidence.Tie {
	var ties []evidence.Tie
	for _, s := range pick.All(suspects, func(s suspect) bool { return s.tie.Shows() && s.place == inEffect }) {
		ties = append(ties, s.tie)
	}
	return ties
}

// rivalry returns for each suspect those that account for the same text.
func rivalry(suspects []suspect) [][]int {
	const most = 16 // on one line
	type line struct {
		place place
		index int
	}
	rivals, claims := make([][]int, len(suspects)), map[line][]int{}
	for i, s := range suspects {
		lines := s.tie.Lines
		if s.tie.Strength == evidence.Content {
			lines = []int{-1}
		}
		for _, n := range pick.All(lines, func(int) bool { return s.tie.Shows() }) {
			at := line{s.place, n}
			for _, j := range claims[at] {
				if len(rivals[i]) < most && !slices.Contains(rivals[i], j) && s.tie.Competes(suspects[j].tie) {
					rivals[i], rivals[j] = append(rivals[i], j), append(rivals[j], i)
				}
			}
			if len(claims[at]) < most {
				claims[at] = append(claims[at], i)
			}
		}
	}
	return rivals
}

func tieEvidence(c *comparison, s suspect) string {
	where := "the diff"
	if c.Action().Diff == "" {
		where = "its properties"
	}
	switch {
	case s.place == inName && s.shift.Kind == store.Attribute && past.Removes(c.Action()):
		return "the resource is named after it"
	case s.place == inName:
		return "the resource is new, and is named after it"
	case s.tie.Strength == evidence.Content:
		return "the old and new checksums are those of the two values"
	case s.tie.Key != "" && s.tie.Strength == evidence.Converted:
		return "its key is in " + where
	case s.tie.Strength == evidence.Converted:
		return "both values are in " + where + ", converted"
	case len(s.tie.Gone) == 0:
		return "the new value is in " + where
	case len(s.tie.Come) == 0:
		return "the old value is in " + where
	}
	return "both values are in " + where
}
