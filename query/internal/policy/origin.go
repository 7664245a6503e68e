package policy

import (
	"slices"

	"github.com/tidwall/gjson"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Origin is the policy that a cookbook, an attribute or a run-list item came from.
type Origin struct {
	// Policy is nil when a lock that could tell is not at hand. Candidates
	// then names the policies that it may be.
	Policy     *string
	Candidates []string
	// Also names the other policies that bring the very same.
	Also []string
}

// origin returns the innermost policies whose locks have something. A fused lock
// has all that its includes have, so only what none of them has is its own.
func (t *Tree) origin(has func(*store.Lock) bool) Origin {
	holds := func(t *Tree) bool { return t.AtHand() && has(t.Lock) }
	var sure, unsure []string
	for _, holder := range t.reach(holds) {
		if !slices.ContainsFunc(holder.Includes, holds) {
			if suspects := holder.suspects(); len(suspects) == 1 {
				sure = append(sure, holder.Name)
			} else {
				unsure = append(unsure, suspects...)
			}
		}
	}
	if len(sure) == 0 {
		return Origin{Candidates: unsure}
	}
	return Origin{Policy: &sure[0], Also: sure[1:]}
}

// suspects names a policy and those of its includes whose locks are absent.
func (t *Tree) suspects() []string {
	all := []string{t.Name}
	for _, include := range pick.All(t.Includes, (*Tree).Absent) {
		all = append(all, include.Name)
	}
	return all
}

// CookbookOrigin goes by the identifier, as a version can stand for any content.
func (t *Tree) CookbookOrigin(c store.LockedCookbook) Origin {
	return t.origin(func(l *store.Lock) bool {
		other := Cookbook(l, c.Name)
		return other != nil && other.Identifier == c.Identifier && other.Version == c.Version
	})
}

// AttributeOrigin returns the origin of one of the lock's settings.
func (t *Tree) AttributeOrigin(in *store.Input) Origin {
	return t.origin(func(l *store.Lock) bool { return valueOf(Attribute(l, in)) == in.Value })
}

// RecipeOrigins returns the origin of each mention of an item. A fused run list
// is those of the includes, one after another, and then the policy's own.
func (t *Tree) RecipeOrigins(item store.LockedRecipe) []Origin {
	origins := map[*Tree][]Origin{}
	for _, p := range t.reach((*Tree).AtHand) {
		var all []Origin
		for _, include := range p.Includes {
			all = append(all, origins[include]...)
		}
		own := Origin{Policy: &p.Name}
		if suspects := p.suspects(); len(suspects) > 1 {
			own = Origin{Candidates: suspects}
		}
		mentions := len(pick.All(p.Lock.RunList, func(r store.LockedRecipe) bool { return r == item }))
		origins[p] = append(all, slices.Repeat([]Origin{own}, mentions)...)[:mentions]
	}
	return origins[t]
}

// Setting returns the setting in the lock that gave an attribute its effective
// value, or nil. Within a level, Chef joins a policy's array to a cookbook's.
func (t *Tree) Setting(effective *store.Input) *store.Input {
	if effective == nil || !t.AtHand() {
		return nil
	}
	setting := Attribute(t.Lock, effective)
	if setting == nil || setting.Value != effective.Value && !holdsAll(effective.Value, setting.Value) {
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
