package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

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
		if before, after := c.q.lock(in.Before.Value), c.q.lock(in.After.Value); before != nil && after != nil {
			return c.relocked(editedCookbooks(before, after))
		}
		name := c.q.policyOf(c.Run).Name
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
	var tree *policyTree
	for i := range causes {
		cause := &causes[i]
		if c.Tool != store.Chef || cause.Kind != kindAttribute && cause.Kind != kindCookbook && cause.Kind != kindRunList {
			continue
		}
		if tree == nil {
			top := c.q.policyOf(c.Run)
			if top.Revision == "" {
				break
			}
			if tree = c.q.policyTree(top); !tree.atHand() {
				break
			}
		}
		if origin, verb := c.origin(tree, cause); origin.Policy != nil {
			clause := fmt.Sprintf("; it %s from policy %s", verb, names(append([]string{*origin.Policy}, origin.Also...), "and"))
			if cause.Policy, cause.Summary = *origin.Policy, cause.Summary+clause; cause.Bare != "" {
				cause.Bare += clause
			}
		}
	}
	return causes
}

// origin returns where the subject of a cause "comes" from, or "used to come" from.
func (c *change) origin(tree *policyTree, cause *Cause) (origin Origin, verb string) {
	switch cause.Kind {
	case kindCookbook:
		if locked := lockedCookbook(tree.lock, cause.Cookbook); locked != nil {
			origin = tree.cookbookOrigin(*locked)
		}
	case kindRunList:
		origin = c.joinedOrigin(tree, cause.Cookbook)
	case kindAttribute:
		now := c.q.settingOf(c.Run, tree, cause.Attribute, string(cause.After))
		if now != nil {
			return tree.attributeOrigin(now), "comes"
		}
		// A policy also changes an attribute by ceasing to set it.
		if before := c.comparedRun(); before != nil {
			old := c.q.policyTree(c.q.policyOf(before))
			if was := c.q.settingOf(before, old, cause.Attribute, string(cause.Before)); was != nil && lockedAttribute(tree.lock, was.Level, was.Name) == nil {
				return old.attributeOrigin(was), "used to come"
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

// settingOf returns the setting in a run's lock that gave an attribute its
// value, or nil. Within a level, Chef joins a policy's array to a cookbook's.
func (q *Query) settingOf(run *store.Run, tree *policyTree, name, value string) *store.Input {
	effective := q.r.Inputs(run).Find(store.Attribute, name)
	if effective == nil || effective.Value != value || !tree.atHand() {
		return nil
	}
	setting := lockedAttribute(tree.lock, effective.Level, name)
	if setting == nil || setting.Value != value && !holdsAll(value, setting.Value) {
		return nil
	}
	return setting
}

// holdsAll reports whether the array whole has all the elements of the array part.
func holdsAll(whole, part string) bool {
	elements := gjson.Parse(whole).Array()
	return isArray(whole) && isArray(part) && part != "[]" && !slices.ContainsFunc(gjson.Parse(part).Array(), func(e gjson.Result) bool {
		return !slices.ContainsFunc(elements, func(o gjson.Result) bool { return o.Raw == e.Raw })
	})
}

// joinedOrigin returns the origin of the new run-list items, if they have but
// one. Those of the cookbook count alone, when there are any.
func (c *change) joinedOrigin(tree *policyTree, cookbook string) Origin {
	before := c.comparedRun()
	if before == nil {
		return Origin{}
	}
	joined := filter(tree.lock.RunList, func(r store.LockedRecipe) bool {
		return slices.Contains(c.RunList, r.Item) && !slices.Contains(before.RunList, r.Item)
	})
	if own := filter(joined, func(r store.LockedRecipe) bool { return strings.HasPrefix(r.Item, "recipe["+cookbook+"::") }); len(own) > 0 {
		joined = own
	}
	var policy *string
	for _, item := range joined {
		origin := tree.recipeOrigins(item)[0]
		if policy = cmp.Or(policy, origin.Policy); origin.Policy == nil || *origin.Policy != *policy {
			return Origin{}
		}
	}
	return Origin{Policy: policy}
}

// pinned reports whether the policy proves that the resource's cookbook was not edited.
func (c *change) pinned() bool {
	if c.before == nil {
		return false
	}
	old, current := c.q.policyOf(c.before).Revision, c.q.policyOf(c.Run).Revision
	if old == "" || old == current {
		return old != ""
	}
	owner, _ := c.owner()
	before, after := c.q.lock(old), c.q.lock(current)
	return before != nil && after != nil && !slices.Contains(editedCookbooks(before, after), owner.Cookbook)
}
