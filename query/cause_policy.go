package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/query/internal/policy"
	"runlog/query/internal/words"
	"runlog/store"
)

// oddsPolicy is that of a new revision, which any edit of a cookbook brings.
const oddsPolicy = 6

// policy suspects a new revision of the policy. Two locks show all that it
// brought, and so leave only the cookbooks that were edited.
func (c *change) policy() []*suspect {
	for _, in := range c.inputs {
		if in.Kind != store.Policy || in.Name != "revision" || in.Before == nil || in.After == nil {
			continue
		}
		if before, after := policy.Lock(c.q.r, in.Before.Value), policy.Lock(c.q.r, in.After.Value); before != nil && after != nil {
			return c.relocked(policy.Edited(before, after))
		}
		name := policy.Of(c.q.r, c.Run).Name
		return []*suspect{{weight: oddsPolicy, Cause: Cause{Kind: kindPolicy, Policy: name,
			Before: jsonString(in.Before.Value), After: jsonString(in.After.Value),
			Summary:  fmt.Sprintf("policy %s went from revision %.10s to %.10s", name, in.Before.Value, in.After.Value),
			Evidence: "no attribute or version explains it; with both locks ingested, an edited cookbook would show"}}}
	}
	return nil
}

// relocked suspects cookbooks whose identifier changed, unless the drop-in knows their files.
func (c *change) relocked(edited []string) []*suspect {
	if _, traced := c.changedFiles(); traced {
		return nil
	}
	owner, _ := c.owner()
	named := c.cookbooks()
	var suspects []*suspect
	for _, name := range edited {
		if slices.ContainsFunc(named, func(s *suspect) bool { return s.Cookbook == name }) {
			continue
		}
		s := &suspect{Cause: cookbookCause(name, [2]string{}), weight: oddsOtherRelease}
		s.Evidence = "its identifier changed in the lock"
		if s.incidental = name == owner.Cookbook; s.incidental || strings.HasPrefix(c.action().Type, strings.ReplaceAll(name, "-", "_")+"_") {
			s.weight = oddsRelease
		}
		suspects = append(suspects, s)
	}
	return suspects
}

// withPolicies names the policy that each attribute, cookbook and run-list item came from.
func (c *change) withPolicies(causes []Cause) []Cause {
	var tree *policy.Tree
	for i := range causes {
		cause := &causes[i]
		if c.Tool != store.Chef || cause.Kind != kindAttribute && cause.Kind != kindCookbook && cause.Kind != kindRunList {
			continue
		}
		if tree == nil {
			top := policy.Of(c.q.r, c.Run)
			if top.Revision == "" {
				break
			}
			if tree = policy.Load(c.q.r, top); !tree.AtHand() {
				break
			}
		}
		if origin, verb := c.origin(tree, cause); origin.Policy != nil {
			clause := fmt.Sprintf("; it %s from policy %s", verb, words.List(append([]string{*origin.Policy}, origin.Also...), "and"))
			if cause.Policy, cause.Summary = *origin.Policy, cause.Summary+clause; cause.Bare != "" {
				cause.Bare += clause
			}
		}
	}
	return causes
}

// origin returns where the subject of a cause "comes" from, or "used to come" from.
func (c *change) origin(tree *policy.Tree, cause *Cause) (origin policy.Origin, verb string) {
	switch cause.Kind {
	case kindCookbook:
		if locked := policy.Cookbook(tree.Lock, cause.Cookbook); locked != nil {
			origin = tree.CookbookOrigin(*locked)
		}
	case kindRunList:
		origin = c.joinedOrigin(tree, cause.Cookbook)
	case kindAttribute:
		now := tree.Setting(c.q.r.Inputs(c.Run).Find(store.Attribute, cause.Attribute))
		if now != nil {
			return tree.AttributeOrigin(now), "comes"
		}
		// A policy also changes an attribute by ceasing to set it.
		if before := c.comparedRun(); before != nil {
			old := policy.Load(c.q.r, policy.Of(c.q.r, before))
			if was := old.Setting(c.q.r.Inputs(before).Find(store.Attribute, cause.Attribute)); was != nil && policy.Attribute(tree.Lock, was) == nil {
				return old.AttributeOrigin(was), "used to come"
			}
		}
	}
	return origin, "comes"
}

// comparedRun is before, also for a notified resource, which has none of its own.
func (c *change) comparedRun() *store.Run {
	if c.before != nil {
		return c.before
	}
	return c.q.newChange(c.sighting).lastFullRun()
}

// joinedOrigin returns the origin of the new run-list items, if they have but
// one. Those of the cookbook count alone, when there are any.
func (c *change) joinedOrigin(tree *policy.Tree, cookbook string) policy.Origin {
	before := c.comparedRun()
	if before == nil {
		return policy.Origin{}
	}
	joined := pick.All(tree.Lock.RunList, func(r store.LockedRecipe) bool {
		return slices.Contains(c.RunList, r.Item) && !slices.Contains(before.RunList, r.Item)
	})
	if own := pick.All(joined, func(r store.LockedRecipe) bool { return strings.HasPrefix(r.Item, "recipe["+cookbook+"::") }); len(own) > 0 {
		joined = own
	}
	var name *string
	for _, item := range joined {
		origin := tree.RecipeOrigins(item)[0]
		if name = cmp.Or(name, origin.Policy); origin.Policy == nil || *origin.Policy != *name {
			return policy.Origin{}
		}
	}
	return policy.Origin{Policy: name}
}

// pinned reports whether the policy proves that the resource's cookbook was not edited.
func (c *change) pinned() bool {
	if c.before == nil {
		return false
	}
	old, current := policy.Of(c.q.r, c.before).Revision, policy.Of(c.q.r, c.Run).Revision
	if old == "" || old == current {
		return old != ""
	}
	owner, _ := c.owner()
	before, after := policy.Lock(c.q.r, old), policy.Lock(c.q.r, current)
	return before != nil && after != nil && !slices.Contains(policy.Edited(before, after), owner.Cookbook)
}
