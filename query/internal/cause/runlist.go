package cause

import (
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// runList applies to a resource whose recipe the earlier run did not load.
func runList(c *comparison) (Cause, bool) {
	if c.base.There.Found() || c.recipe.Cookbook == "" || c.base.Last.Found() && !c.fresh && c.wantsOtherwise() {
		return Cause{}, false
	}
	var loaded *store.Input
	for _, in := range c.Recipes {
		// Chef 12 names no recipe for a resource.
		if in.Before == nil && (in.Name == c.recipe.String() || c.recipe.Name == "" && strings.HasPrefix(in.Name, c.recipe.String()) && !c.hadCookbook()) {
			loaded = in.After
		}
	}
	joined := c.listed(true)
	if loaded == nil || len(joined) == 0 {
		return Cause{}, false
	}
	cause := Cause{Kind: kindRunList, Certainty: likely, Cookbook: c.recipe.Cookbook, Summary: "recipe[" + loaded.Name + "] joined the run list",
		Evidence: fmt.Sprintf("run %s did not have it", words.Run(c.Before.Run))}
	roles := past.Roles(loaded)
	cause.Origin = listOrigin(loaded.Name, c.After, c.Before)
	switch {
	case loaded.Level == store.Included && c.detailed(past.HookWrites):
		moved, ok := c.recipeMoved(loaded.Name, c.After, c.Before)
		moved.Certainty, moved.Evidence = c.proven(), cause.Evidence
		return moved, ok
	case loaded.Level == store.Included:
		cause.Summary = fmt.Sprintf("%s joined the run list, and brought in recipe[%s]", words.List(joined, "and"), loaded.Name)
		return cause, true
	case c.After.Partial:
		cause.Summary += " for this run alone" + partialFlag(c.After)
	case len(roles) > 0:
		cause.Summary += ", through " + roles[len(roles)-1]
	}
	_, sure := c.Recipe()
	if sure && !c.Before.Partial && slices.ContainsFunc(c.Before.Inputs(), func(in *store.Input) bool { return in.Kind == store.Recipe }) {
		cause.Certainty = c.proven()
	}
	return cause, true
}

func partialFlag(v *past.View) string {
	if v.Inputs().Find(store.Policy, "name") != nil {
		return " (-o or -n)"
	}
	return " (-o)"
}

// listed returns the recipes that joined the run list itself, or else left it.
func (s *survey) listed(joined bool) (recipes []string) {
	for _, in := range s.Recipes {
		if joined && in.Before == nil && in.After.Level != store.Included || !joined && in.After == nil && in.Before.Level != store.Included {
			recipes = append(recipes, "recipe["+in.Name+"]")
		}
	}
	return recipes
}

func (c *comparison) hadCookbook() bool {
	return slices.ContainsFunc(c.Before.Actions, func(a *store.Action) bool { return a.Cookbook == c.recipe.Cookbook })
}

// runListed suspects a change of the run list, for a resource that was there
// before. Other recipes can fill it, edit it, or set the attributes that it reads.
func runListed(c *comparison) []suspect {
	cause, ok := runListCause(c.survey)
	if !ok || c.sealed && len(c.readValues()) == 0 {
		return nil
	}
	s := suspect{Cause: cause, odds: oddsAfar}
	if c.Step() != nil {
		s.link = loose
	}
	// A recipe that came or went took with it a resource that fills this one.
	filled := slices.ContainsFunc(c.parties, func(p party) bool {
		recipe, _ := p.any().Recipe()
		_, moved := past.Find(c.Recipes, recipe.String())
		return p.filler && moved
	})
	switch {
	case filled && c.detailed(past.HookTouches):
		s.link, s.odds, s.Evidence = direct, 4*oddsItem, "a resource that fills it came or went with that"
	case filled:
		s.odds, s.Evidence = oddsItem/oddsOutdone, "a resource that fills it came or went with that"
	case c.After.Partial != c.Before.Partial:
		s.odds, s.Evidence = oddsRelease, "the two runs loaded other recipes, and so had other attributes"
	case c.sealed || c.detailed(past.HookTouches):
		return nil
	}
	return []suspect{s}
}

// runListCause words how the run list changed, if it did.
func runListCause(s *survey) (Cause, bool) {
	var clauses []string
	if joined := s.listed(true); len(joined) > 0 {
		clauses = append(clauses, words.List(joined, "and")+" joined the run list")
	}
	if left := s.listed(false); len(left) > 0 {
		clauses = append(clauses, words.List(left, "and")+" left the run list")
	}
	cause := Cause{Kind: kindRunList, Summary: strings.Join(clauses, "; ")}
	if joined, left := s.listed(true), s.listed(false); len(joined) > 0 {
		cause.Origin = listOrigin(strings.TrimSuffix(strings.TrimPrefix(joined[0], "recipe["), "]"), s.After, s.Before)
	} else if len(left) > 0 {
		cause.Origin = listOrigin(strings.TrimSuffix(strings.TrimPrefix(left[0], "recipe["), "]"), s.Before, s.After)
	}
	if s.After.Partial {
		cause.Summary = "this run had a run list of its own" + partialFlag(s.After)
	} else if s.Before.Partial {
		cause.Summary = fmt.Sprintf("run %s had a run list of its own%s", words.Run(s.Before.Run), partialFlag(s.Before))
	}
	return cause, len(clauses) > 0
}
