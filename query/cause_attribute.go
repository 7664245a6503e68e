package query

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/store"
)

// attributes suspects each attribute and each fact whose value changed.
func (c *change) attributes() []*suspect {
	var suspects []*suspect
	for _, in := range c.inputs {
		// A partial run loads other cookbooks, and so has other attributes.
		if !isValue(in) || (in.Before == nil || in.After == nil) && c.Partial != c.before.Partial {
			continue
		}
		s := &suspect{Cause: valueCause(in), input: in, tie: tieOf(c.edit, in), read: c.readsAttribute(in.Name)}
		if !c.base.found() && s.tie.Strength < evidence.Converted && c.namesResource(in) {
			s.tie, s.Evidence = evidence.Tie{Strength: evidence.Literal}, "the resource is new, and is named after it"
		}
		suspects = append(suspects, s)
	}
	return suspects
}

func isValue(in store.InputChange) bool { return in.Kind == store.Attribute || in.Kind == store.Fact }

func valueOf(in *store.Input) string {
	if in == nil {
		return ""
	}
	return in.Value
}

func lastKey(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

func tieOf(edit *evidence.Edit, in store.InputChange) evidence.Tie {
	return edit.Tie(lastKey(in.Name), valueOf(in.Before), valueOf(in.After))
}

// namesResource reports whether a new value, or a new key, is in the resource's name.
func (c *change) namesResource(in store.InputChange) bool {
	if in.After == nil || in.Kind != store.Attribute {
		return false
	}
	a, name := c.action(), &evidence.Edit{}
	name.AddDeclared("", a.Name+" "+a.Path)
	if slices.ContainsFunc(name.Tie("", valueOf(in.Before), in.After.Value).Come, func(v string) bool {
		return name.Tie("", "", string(jsonString(v))).Strength == evidence.Literal
	}) {
		return true
	}
	// A recipe can make a resource for each key of a hash, as for users.NAME.uid.
	keys, old := strings.Split(in.Name, "."), c.q.r.Inputs(c.before)
	for n := 2; n <= len(keys) && in.Before == nil; n++ {
		prefix := strings.Join(keys[:n], ".") + "."
		if !slices.ContainsFunc(old, func(o *store.Input) bool { return strings.HasPrefix(o.Name, prefix) }) {
			return slices.Contains(evidence.Words(a.Name), strings.ToLower(keys[n-1]))
		}
	}
	return false
}

func valueCause(in store.InputChange) Cause {
	before, after := valueOf(in.Before), valueOf(in.After)
	cause := Cause{Kind: kindAttribute, Attribute: in.Name, Before: rawJSON(before), After: rawJSON(after)}
	if in.Kind == store.Fact {
		cause.Kind = kindFact
	}
	subject := cause.Kind + " " + in.Name
	switch {
	case in.Before == nil:
		cause.Summary, cause.Bare = subject+" was set to "+brief(after), subject+" was set"
	case in.After == nil:
		cause.Summary, cause.Bare = subject+" was removed; it was "+brief(before), subject+" was removed"
	default:
		cause.Summary, cause.Bare = subject+" went from "+brief(before)+" to "+brief(after), subject+" changed"
	}
	if len(before) > maxQuoted || len(after) > maxQuoted {
		cause.Summary = cause.Bare
	}
	return cause
}

// maxQuoted is the longest value that a sentence quotes. One is never cut, as
// half a secret would not be recognised.
const maxQuoted = 120

func brief(value string) string { return strings.ReplaceAll(value, `","`, `", "`) }

// How much each observation multiplies an attribute's odds. The figures are
// judgements of how Chef is used; docs/why.md lists them.
const (
	oddsOwnCookbook   = 2    // it is under the name of the resource's cookbook
	oddsOtherCookbook = 0.15 // it is under another cookbook's name
	oddsNamed         = 6    // its name shows in the resource's name or in the changed lines
	oddsHint          = 10   // its new value shows, or a number moved in step
	oddsElsewhere     = 0.15 // it plainly explains another resource's change
	oddsNowhereElse   = 4    // no other change in the run could be its effect
	oddsMoved         = 8    // for each other time that it changed and the resource did too
	oddsStayed        = 0.02 // for each time that the resource stayed the same
)

// affinity returns the odds of a value from its name alone.
func (c *change) affinity(s *suspect) float64 {
	odds := 1.0
	top, _, _ := strings.Cut(s.input.Name, ".")
	owner, _ := c.owner()
	switch {
	case s.Kind == kindFact && commonFact(s.input.Name):
		odds = 0.3
	case s.Kind == kindFact:
		odds = 0.005
	case sameWords(top, owner.Cookbook):
		odds = oddsOwnCookbook
	case c.q.r.Inputs(c.Run).Find(store.Cookbook, top) != nil && !slices.Contains(evidence.Words(c.action().Path+" "+c.action().Name), top):
		odds = oddsOtherCookbook
	}
	if c.isNamed(s.input.Name) {
		odds, s.Evidence = odds*oddsNamed, cmp.Or(s.Evidence, "its name fits")
	}
	return odds
}

// commonFact reports whether recipes often read a fact.
func commonFact(name string) bool {
	return !strings.Contains(name, ".") || slices.Contains([]string{"memory.total", "cpu.total", "cpu.cores", "cpu.real", "kernel.release"}, name)
}

func sameWords(a, b string) bool {
	return a != "" && slices.Equal(evidence.Words(a), evidence.Words(b))
}

// isNamed reports whether the last key of a name shows in the resource's name or
// its changed lines. A secret's name fits any sensitive resource.
func (c *change) isNamed(name string) bool {
	a := c.action()
	base := func(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }
	text := base(a.Name) + " " + base(a.Path)
	for _, line := range c.edit.Lines[:min(len(c.edit.Lines), 50)] {
		text += " " + line.Old + " " + line.New
	}
	if a.Cookbook == "" && c.Tool == store.Chef {
		text += " password passphrase secret token key"
	}
	have := evidence.Words(text)
	return slices.ContainsFunc(evidence.Words(lastKey(name)), func(word string) bool {
		return len(word) > 2 && slices.ContainsFunc(have, func(h string) bool { return strings.TrimSuffix(h, "s") == strings.TrimSuffix(word, "s") })
	})
}

// fit returns the odds that a value whose text does not show made the lines
// that nothing else accounts for. A switch adds or removes lines without
// showing; a string or a number that a template prints would show.
func (c *change) fit(s *suspect, rest []evidence.Line) float64 {
	before, after := valueOf(s.input.Before), valueOf(s.input.After)
	isSwitch := func(v string) bool { return slices.Contains([]string{"", "null", "true", "false"}, v) }
	isNumber := func(v string) bool { return plain(v) != "" && plain(v)[0]-'0' <= 9 }
	switch {
	case s.tie.Strength == evidence.Hint:
		s.Evidence = "the diff moves in step with it"
		return oddsHint
	case isSwitch(before) && isSwitch(after):
		// Switching on mostly adds lines, and switching off removes them.
		if len(rest) > 0 && !slices.ContainsFunc(rest, func(l evidence.Line) bool { return (l.Old == "") != (after == "true") || l.Old != "" && l.New != "" }) {
			return 4.5
		}
		return 2
	case len(rest) == 0:
		return 0.75
	case isNumber(before) && isNumber(after) && slices.ContainsFunc(rest, func(l evidence.Line) bool { return len(l.MovedNumbers()) > 0 }):
		return 0.6
	case slices.ContainsFunc(rest, func(l evidence.Line) bool { return l.Old != "" && l.New != "" }):
		return 0.25
	}
	return 0.1
}

// precedent returns the odds of a value from the other times that it changed.
func (c *change) precedent(s *suspect) float64 {
	moved, stayed := c.followed(s.input)
	switch {
	case stayed > 0:
		s.ruledOut = true
		return math.Pow(oddsStayed, float64(min(stayed, 2)))
	case moved == 0 || c.streak() >= nearRuns:
		return 1
	case s.tie.Strength < evidence.Converted:
		s.Evidence = "whenever else it changed, so did this"
	}
	return math.Pow(oddsMoved, float64(min(moved, 3)))
}
