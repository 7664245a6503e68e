package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/words"
	"runlog/store"
)

// runList applies to a new resource whose recipe the last full run did not load.
func (c *change) runList() (Cause, bool) {
	if c.base.found() || c.before == nil {
		return Cause{}, false
	}
	owner, sure := c.owner()
	if owner.Cookbook == "" {
		return Cause{}, false
	}
	// joined holds what is new in the run list itself, and loaded what is new either way.
	var joined []string
	var loaded *store.Input
	for _, in := range c.inputs {
		if in.Kind != store.Recipe || in.Before != nil {
			continue
		}
		if in.After.Level != store.Included {
			joined = append(joined, "recipe["+in.Name+"]")
		}
		// Chef 12 names no recipe for a resource.
		if in.Name == recipeOf(owner) || owner.Recipe == "" && strings.HasPrefix(in.Name, recipeOf(owner)) && !c.hadCookbook(owner.Cookbook) {
			loaded = in.After
		}
	}
	if loaded == nil || len(joined) == 0 {
		return Cause{}, false
	}
	cause := Cause{Kind: kindRunList, Certainty: likely, Cookbook: owner.Cookbook, Summary: "recipe[" + loaded.Name + "] joined the run list",
		Evidence: fmt.Sprintf("run %s did not have it", words.Run(c.before))}
	roles := strings.Split(loaded.Value, "\n")
	switch {
	case loaded.Level == store.Included:
		cause.Summary = fmt.Sprintf("%s joined the run list, and brought in recipe[%s]", words.List(joined, "and"), loaded.Name)
		return cause, true
	case c.Partial:
		cause.Summary += " for this run alone (-o)"
	case loaded.Value != "":
		cause.Summary += ", through role[" + roles[len(roles)-1] + "]"
	}
	if sure && !c.before.Partial && slices.ContainsFunc(c.q.r.Inputs(c.before), func(in *store.Input) bool { return in.Kind == store.Recipe }) {
		cause.Certainty = c.proven()
	}
	return cause, true
}

func (c *change) hadCookbook(name string) bool {
	return slices.ContainsFunc(c.q.r.Actions(c.before), func(a *store.Action) bool { return a.Cookbook == name })
}

// owner returns the action whose cookbook and recipe this one goes by. Chef hides
// those of a sensitive resource, so they are taken from its neighbours.
func (c *change) owner() (owner *store.Action, sure bool) {
	a := c.action()
	if a.Cookbook != "" {
		return a, a.Recipe != ""
	}
	named := func(o *store.Action) bool { return o.Cookbook != "" }
	var before, after *store.Action
	if i := c.last(c.index, named); i >= 0 {
		before = c.actions[i]
	}
	if i := slices.IndexFunc(c.actions[c.index:], named); i >= 0 {
		after = c.actions[c.index+i]
	}
	// Between two cookbooks, its source line or its name may tell.
	if before != nil && after != nil && before.Cookbook != after.Cookbook {
		if place := cmp.Or(c.sourceLine(), a.Path+" "+a.Name); strings.Contains(place, after.Cookbook) && !strings.Contains(place, before.Cookbook) {
			return after, false
		}
	}
	return cmp.Or(before, after, a), false
}
