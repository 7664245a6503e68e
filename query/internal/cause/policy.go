package cause

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/policy"
	"runlog/query/internal/words"
	"runlog/store"
)

// oddsPolicy is that of a new revision, which any edit of a cookbook brings.
const oddsPolicy = 6

// locks returns the locks of the two runs' revisions, each nil unless it is at hand
// and the revision changed.
func (s *survey) locks() (before, after *store.Lock) {
	if in, ok := past.Find(s.Policy, "revision"); ok && in.Before != nil && in.After != nil {
		return policy.Lock(s.After.Past.R, in.Before.Value), policy.Lock(s.After.Past.R, in.After.Value)
	}
	return nil, nil
}

// policyRevision suspects a new revision of the policy. Two locks show all that
// it brought, and so do the drop-in's digests.
func policyRevision(c *comparison) []suspect {
	cause, ok := revisionCause(c.survey)
	if before, after := c.locks(); !ok || before != nil && after != nil || c.FilesKnown && c.traced(past.HookSources) {
		return nil
	}
	cause.Evidence = "no attribute or version explains it; with both locks ingested, an edited cookbook would show"
	return []suspect{{Cause: cause, odds: oddsPolicy}}
}

func revisionCause(s *survey) (Cause, bool) {
	in, _ := past.Find(s.Policy, "revision")
	before, after := past.ValueOf(in.Before), past.ValueOf(in.After)
	if before == "" || after == "" {
		return Cause{}, false
	}
	name := past.ValueOf(s.After.Inputs().Find(store.Policy, "name"))
	return Cause{Kind: kindPolicy, Policy: name, Before: jsonString(before), After: jsonString(after),
		Summary: fmt.Sprintf("policy %s went from revision %.10s to %.10s", name, before, after)}, true
}

// pinned reports whether the policy proves that the resource's cookbook was not edited.
func pinned(c *comparison) bool {
	if _, revised := past.Find(c.Policy, "revision"); !revised {
		return policy.Of(c.Past.R, c.Run).Revision != ""
	}
	before, after := c.locks()
	return before != nil && after != nil && !slices.Contains(policy.Edited(before, after), c.recipe.Cookbook)
}

// withPolicies names the policy that each attribute, cookbook and run-list item came from.
func withPolicies(s past.Sighting, causes []Cause) []Cause {
	wanted := func(c Cause) bool { return c.Kind == kindAttribute || c.Kind == kindCookbook || c.Kind == kindRunList }
	if s.Tool != store.Chef || !slices.ContainsFunc(causes, wanted) {
		return causes
	}
	top := policy.Of(s.Past.R, s.Run)
	if top.Revision == "" {
		return causes
	}
	tree, before := policy.Load(s.Past.R, top), s.Baseline().Run
	for i, cause := range causes {
		if !wanted(cause) || !tree.AtHand() || before == nil {
			continue
		}
		if origin, verb := policyOrigin(tree, before, s.View, cause); origin.Policy != nil {
			causes[i] = cause.adding(fmt.Sprintf("; it %s from policy %s", verb, words.List(append([]string{*origin.Policy}, origin.Also...), "and")))
			causes[i].Policy = *origin.Policy
		}
	}
	return causes
}

// policyOrigin returns where the subject of a cause "comes" from, or "used to come" from.
func policyOrigin(tree *policy.Tree, before, after *past.View, cause Cause) (origin policy.Origin, verb string) {
	switch cause.Kind {
	case kindCookbook:
		if locked := policy.Cookbook(tree.Lock, cause.Cookbook); locked != nil {
			origin = tree.CookbookOrigin(*locked)
		}
	case kindRunList:
		origin = joinedOrigin(tree, before, after, cause.Cookbook)
	case kindAttribute:
		leaf := func(v *past.View) *store.Input {
			return pick.Head(slices.Values(past.Under(v.Inputs(), cause.Attribute)))
		}
		if now := tree.Setting(leaf(after)); now != nil {
			return tree.AttributeOrigin(now), "comes"
		}
		// A policy also changes an attribute by ceasing to set it.
		old := policy.Load(before.Past.R, policy.Of(before.Past.R, before.Run))
		if was := old.Setting(leaf(before)); was != nil && policy.Attribute(tree.Lock, was) == nil {
			return old.AttributeOrigin(was), "used to come"
		}
	}
	return origin, "comes"
}

// joinedOrigin returns the origin of the new run-list items, if they have but one.
// Those of the cookbook count alone, when there are any.
func joinedOrigin(tree *policy.Tree, before, after *past.View, cookbook string) policy.Origin {
	joined := pick.All(tree.Lock.RunList, func(r store.LockedRecipe) bool {
		return slices.Contains(after.RunList, r.Item) && !slices.Contains(before.RunList, r.Item)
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
