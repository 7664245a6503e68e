package cause

import (
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// maxFillers bounds how many resources count as having filled one file.
const maxFillers = 32

// fillers returns the custom resources that filled or edited the resource, with
// those that hold them. Where some are declared otherwise, the rest do not count.
func fillers(c *comparison) []party {
	if !c.detailed(past.HookTouches) {
		return guessFillers(c)
	}
	var all []party
	own := c.parties[0]
	for _, s := range [...]past.Sighting{own.now, own.then} {
		if s.Step() == nil || s.ID != c.ID && s.ID != c.Before.ID {
			continue
		}
		for _, touch := range s.Step().Touches {
			for _, link := range s.Toucher(touch).Chain() {
				p := newParty(link, link.Twin(c.Before))
				if s.ID != c.ID {
					p = newParty(past.Sighting{}, link)
				}
				listed := func(o party) bool { return past.Same(o.any().Action(), link.Action()) }
				if p.filler = true; !slices.ContainsFunc(c.parties, listed) && !slices.ContainsFunc(all, listed) {
					all = append(all, p)
				}
			}
		}
	}
	if changed := pick.All(all, party.changed); len(changed) > 0 {
		return changed
	}
	return all
}

func (p party) changed() bool {
	return len(p.redeclared.Lines) > 0 || !p.now.Found() || !p.then.Found()
}

// guessFillers takes those whose own declaration changed in a way that shows in the
// file. Where none shows, any of the cookbook that provides the file can have filled it.
func guessFillers(c *comparison) []party {
	if !c.accumulates() {
		return nil
	}
	var shown, kin []party
	for _, p := range c.redeclaredHolders() {
		switch p.filler, p.guessed = true, true; {
		case p.now.Found() && p.now.Index > c.Index:
		case showsIn(p, c.effect) || showsIn(p, c.parties[0].redeclared):
			shown = append(shown, p)
		case c.providedBy(p.any().Action().Type):
			kin = append(kin, p)
		}
	}
	// An attribute can reach two custom resources, of which only one is this file's.
	if own := pick.All(shown, func(p party) bool { return c.providedBy(p.any().Action().Type) }); len(own) > 0 {
		shown = own
	}
	if len(shown) > 0 {
		return shown[:min(len(shown), maxFillers)]
	}
	// Some report no properties at all.
	for i := c.Index - 1; i >= 0 && len(kin) < maxFillers; i-- {
		if s := c.Nth(i); len(s.Action().After) == 0 && !past.Leaf(s.Action().Type) && c.providedBy(s.Action().Type) {
			p := newParty(s, s.Twin(c.base.Run))
			p.filler, p.guessed, kin = true, true, append(kin, p)
		}
	}
	return kin[:min(len(kin), maxFillers)]
}

// accumulates reports whether the resource is a file that waits for the end of
// the run, as one that others fill does.
func (c *comparison) accumulates() bool {
	if c.Action().Path == "" {
		return false
	}
	if step := c.Step(); step != nil {
		return step.Timing == "delayed"
	}
	return c.Last(c.Like(c.Action()), func(s past.Sighting) bool { return s.Action().Action == "nothing" }).Found()
}

// providedBy reports whether a type of custom resource is of a cookbook that the
// file comes from, or is named after.
func (c *comparison) providedBy(kind string) bool {
	places := []string{c.SourceLine()}
	if step := c.Step(); step != nil {
		places = append(places, step.Sources...)
	}
	family, _, _ := strings.Cut(kind, "_")
	return slices.ContainsFunc(places, func(place string) bool { return provides(cookbookOf(place), kind) }) ||
		slices.Contains(evidence.Words(c.Action().Path), family)
}

func cookbookOf(file string) string {
	cookbook, _, _ := strings.Cut(file, "/")
	return cookbook
}

// provides reports whether a type bears a cookbook's name, as its custom resources do.
func provides(cookbook, kind string) bool {
	name := strings.ReplaceAll(cookbook, "-", "_")
	return name != "" && (kind == name || strings.HasPrefix(kind, name+"_"))
}

// showsIn reports whether what a party's declaration lost or gained is in an edit.
func showsIn(p party, e *evidence.Edit) bool {
	var values []evidence.Value
	switch a := p.any().Action(); {
	case !p.then.Found():
		values = append(values, evidence.Value{After: string(jsonString(a.Name))})
	case !p.now.Found():
		values = append(values, evidence.Value{Before: string(jsonString(a.Name))})
	default:
		old := p.then.Action()
		for _, property := range slices.Concat(a.After, old.After) {
			if before, after := past.Value(old.After, property.Name), past.Value(a.After, property.Name); before != after {
				values = append(values, evidence.Value{Name: property.Name, Before: before, After: after})
			}
		}
	}
	matches := evidence.NewIndex(values).Match(e)
	return slices.ContainsFunc(matches.Values(), func(i int) bool { return matches.Tie(i).Strength >= evidence.Hint })
}

// redeclaredHolders returns the custom resources that came, went or are declared
// otherwise in the later run.
func (s *survey) redeclaredHolders() []party {
	if s.holders != nil {
		return s.holders
	}
	s.holders = []party{}
	custom := func(a *store.Action) bool { return !past.Leaf(a.Type) && a.Converged() }
	for i, a := range s.After.Actions {
		if now := s.After.Nth(i); custom(a) {
			if p := newParty(now, now.Twin(s.Before)); !p.then.Found() || len(p.redeclared.Lines) > 0 {
				s.holders = append(s.holders, p)
			}
		}
	}
	for i, a := range s.Before.Actions {
		if custom(a) && len(s.After.Like(a)) == 0 {
			s.holders = append(s.holders, newParty(past.Sighting{}, s.Before.Nth(i)))
		}
	}
	return s.holders
}
