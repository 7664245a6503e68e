package cause

import (
	"math"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/store"
)

// How much each observation multiplies an attribute's odds. The figures are
// judgements of how Chef is used; docs/why.md lists them.
const (
	oddsOwnCookbook   = 2    // it is under the name of the resource's cookbook
	oddsOtherCookbook = 0.15 // it is under another cookbook's name
	oddsNamed         = 6    // its name shows in the resource's name or in the changed lines
	oddsHint          = 10   // its new value shows, or a number moved in step
	oddsCarried       = 30   // it shows in a declaration on the way
	oddsUnprinted     = 0.25 // a template that printed it would show it
	oddsCopied        = 0.15 // the file is a cookbook's, copied as it is, and a value can only choose another
	oddsElsewhere     = 0.15 // it plainly explains another resource's change
	oddsNowhereElse   = 4    // no other change in the run could be its effect
	oddsMoved         = 8    // for each other time that it changed and the resource did too
	oddsStayed        = 0.02 // for each time that the resource stayed the same
	// oddsNegligible is what a suspect needs to be named at all.
	oddsNegligible = 0.02
)

// shownOdds weighs a value that shows, among the rivals for its lines.
func shownOdds(c *comparison, s suspect, rivals []suspect) float64 {
	odds := affinity(c, s)
	if s.tie.Strength == evidence.Converted {
		odds *= 0.2
	}
	if s.link >= within {
		odds *= math.Pow(10, float64(s.link-around))
	}
	for _, o := range rivals {
		switch {
		case s.tie.Within(o.tie) && !o.tie.Within(s.tie):
			return odds / 10 // a domain shows only because the host name does
		case fitEqually(s, o):
			// A copy serves one cookbook, and the original may serve any.
			if odds = 1 / float64(len(s.shift.Keys)); servesAnother(c, s) {
				odds /= 2
			}
			return odds
		}
	}
	return odds
}

// weighValues returns the suspects with the odds of those values that do not show.
func weighValues(c *comparison, suspects []suspect, rest []evidence.Line) []suspect {
	suspects = slices.Clone(suspects)
	for i, s := range suspects {
		if s.shift != nil {
			suspects[i].odds, suspects[i].Evidence = valueOdds(c, s, rest)
		}
	}
	sorts.Stable(suspects, heavierFirst)
	consulted := 0
	for i, s := range suspects {
		if s.shift == nil {
			continue
		}
		if consulted++; consulted > maxPrecedents {
			suspects[i].odds /= oddsMoved
			continue
		}
		moved, stayed := precedents(c, s)
		switch factor := precedentOdds(c, moved, stayed); {
		case stayed > 0 && s.link == direct: // it has a say, if not with every value
		case stayed > 0:
			suspects[i].odds = min(s.odds*factor, oddsNegligible/2)
		case factor > 1:
			suspects[i].odds, suspects[i].Evidence = s.odds*factor, "whenever else it changed, so did this"
		}
	}
	return suspects
}

func valueOdds(c *comparison, s suspect, rest []evidence.Line) (odds float64, evidence string) {
	odds = fit(s, rest) * affinity(c, s)
	if s.tie.Strength > 0 {
		evidence = "the diff moves in step with it"
	} else if isNamed(c, s) {
		evidence = "its name fits"
	}
	shown := c.shownValues()
	switch {
	case s.carried:
		return max(odds, 1) * oddsCarried, "both values are among the properties on the way to it"
	case s.link == direct:
		return max(odds, 1) * oddsRelease, linkEvidence(s)
	case past.IsType(c.Action().Type, "cookbook_file") && past.Rewrote(c.Action()) && !c.fresh:
		odds *= oddsCopied
	case shown.elsewhere(s.value, c.Index):
		odds *= oddsElsewhere
	case s.Kind == kindAttribute && shown.unexplained[homeOf(c, s)] <= 1:
		odds *= oddsNowhereElse
	}
	if s.link >= around {
		return odds * oddsNowhereElse * float64(s.link-loose), linkEvidence(s)
	}
	return odds, evidence
}

// homeOf returns the cookbook whose files an attribute is likely to affect, or "" for any.
func homeOf(c *comparison, s suspect) string {
	if sameWords(s.shift.Keys[0], c.Action().Cookbook) {
		return c.Action().Cookbook
	}
	return ""
}

// affinity returns the odds of a value from its name alone.
func affinity(c *comparison, s suspect) float64 {
	odds, top := 1.0, s.shift.Keys[0]
	switch {
	case s.Kind == kindFact && commonFact(s.Attribute):
		odds = 0.3
	case s.Kind == kindFact:
		odds = 0.005
	case sameWords(top, c.recipe.Cookbook):
		odds = oddsOwnCookbook
	case servesAnother(c, s):
		odds = oddsOtherCookbook
	}
	if isNamed(c, s) {
		odds *= oddsNamed
	}
	if own, _ := entryNames(c, s); own {
		odds *= oddsNamed
	}
	return odds
}

// servesAnother reports whether a value is under the name of a cookbook that has no
// sign of a part in the resource.
func servesAnother(c *comparison, s suspect) bool {
	top := s.shift.Keys[0]
	return s.link < around && !sameWords(top, c.recipe.Cookbook) && c.Inputs().Find(store.Cookbook, top) != nil &&
		!slices.Contains(evidence.Words(c.Action().Path+" "+c.Action().Name), top)
}

// commonFact reports whether recipes often read a fact.
func commonFact(name string) bool {
	return !strings.Contains(name, ".") || slices.Contains([]string{"memory.total", "cpu.total", "cpu.cores", "cpu.real", "kernel.release"}, name)
}

// isNamed reports whether a value's last key shows in the name of the resource or a
// holder, or in its changed lines. A secret's name fits any sensitive resource.
func isNamed(c *comparison, s suspect) bool {
	base := func(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }
	name := base(c.Action().Path)
	for _, link := range c.Chain() {
		name += " " + base(link.Action().Name)
	}
	text, lines := name, c.effect.Lines
	if s.place == inEffect && len(s.tie.Lines) > 0 && len(lines) > 50 {
		lines = lines[s.tie.Lines[0]:][:1]
	}
	for _, line := range slices.Concat(lines[:min(len(lines), 50)], c.declared.Lines[:min(len(c.declared.Lines), 10)]) {
		text += " " + line.Old + " " + line.New
	}
	if c.Action().Cookbook == "" && !c.Holder().Found() {
		text += " password passphrase secret token key"
	}
	shares := func(text, key string) bool {
		have := evidence.Words(text)
		return slices.ContainsFunc(evidence.Words(key), func(word string) bool {
			return len(word) > 2 && slices.ContainsFunc(have, func(h string) bool { return strings.TrimSuffix(h, "s") == strings.TrimSuffix(word, "s") })
		})
	}
	return shares(text, s.shift.Keys[len(s.shift.Keys)-1])
}

// entryNames reports whether the resource is named after the entry of a hash that
// the value is in, or after another entry of that hash. Cookbooks often make one
// resource of each entry.
func entryNames(c *comparison, s suspect) (own, other bool) {
	name := c.Action().Name[strings.LastIndexAny(c.Action().Name, `/\`)+1:]
	stem, _, _ := strings.Cut(name, ".")
	keys := s.shift.Keys
	for depth := 2; depth < len(keys)-1 && s.Kind == kindAttribute; depth++ {
		hash := strings.Join(keys[:depth], ".") + "."
		if keys[depth] == name || keys[depth] == stem {
			return true, false
		}
		other = other || len(past.Under(c.Inputs(), hash+stem)) > 1
	}
	return false, other
}

func isSwitch(value string) bool {
	return slices.Contains([]string{"", "null", "true", "false", "{}"}, value)
}

// fit returns the odds that a value whose text does not show made the lines that
// nothing else accounts for. A switch adds or removes lines without showing; a
// string or a number that a template prints would show.
func fit(s suspect, rest []evidence.Line) float64 {
	before, after := s.shift.Old, s.shift.New
	isNumber := func(v string) bool { return past.Plain(v) != "" && past.Plain(v)[0]-'0' <= 9 }
	on := after == "true" || after == "{}"
	switch {
	case s.tie.Strength == evidence.Hint:
		return oddsHint
	case isSwitch(before) && isSwitch(after):
		// Switching on mostly adds lines, and switching off removes them.
		if len(rest) > 0 && !slices.ContainsFunc(rest, func(l evidence.Line) bool { return (l.Old == "") != on || l.Old != "" && l.New != "" }) {
			return 4.5
		}
		return 2
	case len(rest) == 0:
		return 0.75
	case isNumber(before) && isNumber(after) && slices.ContainsFunc(rest, func(l evidence.Line) bool { return len(l.MovedNumbers()) > 0 }):
		return 0.6
	case slices.ContainsFunc(rest, func(l evidence.Line) bool { return l.Old != "" && l.New != "" }):
		return oddsUnprinted
	}
	return 0.1
}

func precedentOdds(c *comparison, moved, stayed int) float64 {
	switch {
	case stayed > 0:
		return math.Pow(oddsStayed, float64(min(stayed, 2)))
	case moved == 0 || streak(c.Sighting) >= past.NearRuns:
		return 1
	}
	return math.Pow(oddsMoved, float64(min(moved, 3)))
}
