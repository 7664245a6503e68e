package cause

import (
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// lineCauses shares the causes of one change among the lines that it wrote.
type lineCauses struct {
	// all are the change's own causes, best first.
	all []Cause
	// shown are the values that show in the diff, the surest first, and rest the other causes.
	shown  []suspect
	rest   []Cause
	effect *evidence.Edit
	// written has the index in effect of each new line, and accounts the first of
	// shown that accounts for each index.
	written  map[string]int
	accounts map[int]int
}

// ExplainLines returns a function that gives the cause of a line which a change wrote.
func (x *Explainer) ExplainLines(s past.Sighting) func(line string) Cause {
	e := x.Explain(s)
	l := &lineCauses{all: pick.All(e.Causes, func(c Cause) bool { return c.Depth == 0 }), written: map[string]int{}, accounts: map[int]int{}}
	isValue := func(c Cause) bool { return c.Kind == kindAttribute || c.Kind == kindFact || len(c.Through) > 0 }
	// With one cause and one new line, below the header, there is nothing to share.
	plain := len(l.all) == 1 && strings.Count(s.Action().Diff, "\n+") == 1+strings.Count(s.Action().Diff, "\n+++ ")
	if s.Tool == store.Chef && e.Baseline.Run != nil && !plain && slices.ContainsFunc(l.all, isValue) {
		l.tie(x.compare(s, e.Baseline))
	}
	l.rest = pick.All(l.all, func(c Cause) bool {
		return !slices.ContainsFunc(l.shown, func(s suspect) bool { return isValue(c) && c.same(s.Cause) })
	})
	// An outside edit explains the lines that were put back, and a notification when
	// the file was written. Neither explains a new line.
	if own := pick.All(l.rest, func(c Cause) bool { return c.Kind != kindDrift && c.Kind != kindNotified }); len(own)+len(l.shown) > 0 {
		l.rest = own
	}
	return l.causeOf
}

func (l *lineCauses) tie(c *comparison) {
	l.effect = c.effect
	l.shown = pick.All(judge(c), func(s suspect) bool { return s.tie.Shows() && s.place == inEffect })
	sorts.Stable(l.shown, func(a, b suspect) int { return surerFirst(a.Cause, b.Cause) })
	for n := range l.shown {
		l.shown[n].Cause = l.shown[n].answer()
	}
	for n, s := range slices.Backward(l.shown) {
		// The finished cause has more, such as its policy.
		if i := slices.IndexFunc(l.all, func(c Cause) bool {
			return c.same(s.Cause) && slices.Equal(c.Through, s.Through) && len(c.Related) == 0
		}); i >= 0 {
			l.shown[n].Cause = l.all[i]
		}
		for _, i := range s.tie.Lines {
			l.accounts[i] = n
		}
	}
	for i, line := range slices.Backward(c.effect.Lines) {
		l.written[line.New] = i
	}
}

func (l *lineCauses) causeOf(line string) Cause {
	text := strings.ToLower(strings.TrimSpace(line))
	if i, ok := l.written[text]; ok && text != "" {
		if n, ok := l.accounts[i]; ok {
			return l.shown[n].Cause
		}
		if s, ok := l.entryAround(i); ok {
			return s.atMost(likely)
		}
	}
	candidates := pick.All(l.rest, func(c Cause) bool { return c.Certainty != possible })
	if named := pick.All(candidates, func(c Cause) bool { return namedIn(text, c) }); len(named) == 1 && len(candidates) > 1 {
		return named[0].atMost(likely)
	}
	switch {
	case len(candidates) == 1:
		return candidates[0]
	case len(candidates) > 1 && strength(candidates[0].Certainty) > strength(candidates[1].Certainty):
		return candidates[0].atMost(likely)
	case len(candidates) > 1:
		return unsure(candidates[0])
	case len(l.shown) == 1 && len(l.rest) == 0:
		c := l.shown[0].atMost(likely)
		c.Evidence = "it explains the rest of the change, and nothing else is on record"
		return c
	case len(l.rest) > 0:
		return l.rest[0]
	}
	return unsure(l.shown[0].Cause)
}

// entryAround returns the entry that brought the nearest line of the same block, as
// it brings its heading and its bracket.
func (l *lineCauses) entryAround(i int) (suspect, bool) {
	const reach = 32
	for distance := 1; distance <= reach; distance++ {
		for _, j := range [...]int{i - distance, i + distance} {
			if n, ok := l.accounts[j]; ok && l.shown[n].tie.Structural && l.effect.Lines[j].Block == l.effect.Lines[i].Block {
				return l.shown[n], true
			}
		}
	}
	return suspect{}, false
}

// namedIn reports whether a line has the name of a cause's data bag item or attribute.
func namedIn(line string, c Cause) bool {
	name := c.DataBag + c.Attribute
	last := evidence.Words(name[strings.LastIndexAny(name, "/.")+1:])
	has := evidence.Words(line)
	return len(last) > 0 && !slices.ContainsFunc(last, func(word string) bool { return !slices.Contains(has, word) })
}

func unsure(c Cause) Cause {
	c.Certainty, c.Evidence = possible, "it is one of the change's causes, and nothing ties any of them to this line"
	return c
}
