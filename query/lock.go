package query

import (
	"slices"
	"strings"

	"runlog/store"
)

// Whether the lock of a policy is at hand.
const (
	lockFound         = "found"
	lockMissing       = "missing"
	lockOtherRevision = "other-revision"
	lockLoop          = "loop"
)

// policyTree is a policy with those that it includes. A policy that is included
// twice has one tree.
type policyTree struct {
	store.LockInclude
	lock     *store.Lock // nil unless it is at hand
	includes []*policyTree
	// loop names the policies from an earlier mention of this one down to this one.
	loop []string
}

// policyOf returns the name and revision of a run's policy, or "".
func (q *Query) policyOf(run *store.Run) store.LockInclude {
	inputs := q.r.Inputs(run)
	return store.LockInclude{Name: valueOf(inputs.Find(store.Policy, "name")), Revision: valueOf(inputs.Find(store.Policy, "revision"))}
}

// lock returns a revision's lock, or nil. Of several versions it takes the one
// with the most includes at hand, and then the one that names the most.
func (q *Query) lock(revision string) *store.Lock {
	versions := q.r.Locks(revision)
	if len(versions) == 0 {
		return nil
	}
	atHand := func(l *store.Lock) int {
		return len(filter(l.Includes, func(in store.LockInclude) bool { return len(q.r.Locks(in.Revision)) > 0 }))
	}
	return slices.MaxFunc(versions, func(a, b *store.Lock) int {
		return slices.Compare([]int{atHand(a), len(a.Includes)}, []int{atHand(b), len(b.Includes)})
	})
}

func (q *Query) policyTree(top store.LockInclude) *policyTree {
	trees := map[store.LockInclude]*policyTree{}
	var grow func(in store.LockInclude, above []*policyTree) *policyTree
	grow = func(in store.LockInclude, above []*policyTree) *policyTree {
		t := &policyTree{LockInclude: in}
		if i := slices.IndexFunc(above, func(o *policyTree) bool { return o.Name == in.Name || o.Revision == in.Revision }); i >= 0 {
			for _, o := range append(slices.Clip(above[i:]), t) {
				t.loop = append(t.loop, o.Name)
			}
			return t
		}
		if trees[in] != nil {
			return trees[in]
		}
		if trees[in], t.lock = t, q.lock(in.Revision); t.lock != nil {
			for _, next := range t.lock.Includes {
				t.includes = append(t.includes, grow(next, append(slices.Clip(above), t)))
			}
		}
		return t
	}
	return grow(top, nil)
}

// reach returns the policies that enter accepts and that t leads to through
// such policies, each once, and each after those that it includes.
func (t *policyTree) reach(enter func(*policyTree) bool) []*policyTree {
	var all []*policyTree
	var visit func(*policyTree)
	visit = func(t *policyTree) {
		if !slices.Contains(all, t) && enter(t) {
			for _, include := range t.includes {
				visit(include)
			}
			all = append(all, t)
		}
	}
	visit(t)
	return all
}

func (t *policyTree) atHand() bool { return t.lock != nil }
func (t *policyTree) absent() bool { return t.lock == nil && t.loop == nil }

// Origin is the policy that a cookbook, an attribute or a run-list item came from.
type Origin struct {
	// Policy is nil when a lock that could tell is not at hand. Candidates
	// then names the policies that it may be.
	Policy     *string  `json:"policy"`
	Candidates []string `json:"candidates,omitempty"`
	// Also names the other policies that bring the very same.
	Also []string `json:"also,omitempty"`
}

// origin returns the innermost policies whose locks have something. A fused lock
// has all that its includes have, so only what none of them has is its own.
func (t *policyTree) origin(has func(*store.Lock) bool) Origin {
	holds := func(t *policyTree) bool { return t.atHand() && has(t.lock) }
	var sure, unsure []string
	for _, holder := range t.reach(holds) {
		if !slices.ContainsFunc(holder.includes, holds) {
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
func (t *policyTree) suspects() []string {
	all := []string{t.Name}
	for _, include := range filter(t.includes, (*policyTree).absent) {
		all = append(all, include.Name)
	}
	return all
}

// cookbookOrigin goes by the identifier, as a version can stand for any content.
func (t *policyTree) cookbookOrigin(c store.LockedCookbook) Origin {
	return t.origin(func(l *store.Lock) bool {
		other := lockedCookbook(l, c.Name)
		return other != nil && other.Identifier == c.Identifier && other.Version == c.Version
	})
}

func (t *policyTree) attributeOrigin(in *store.Input) Origin {
	return t.origin(func(l *store.Lock) bool { return valueOf(lockedAttribute(l, in.Level, in.Name)) == in.Value })
}

// recipeOrigins returns the origin of each mention of an item. A fused run list
// is those of the includes, one after another, and then the policy's own.
func (t *policyTree) recipeOrigins(item store.LockedRecipe) []Origin {
	origins := map[*policyTree][]Origin{}
	for _, p := range t.reach((*policyTree).atHand) {
		var all []Origin
		for _, include := range p.includes {
			all = append(all, origins[include]...)
		}
		own := Origin{Policy: &p.Name}
		if suspects := p.suspects(); len(suspects) > 1 {
			own = Origin{Candidates: suspects}
		}
		mentions := len(filter(p.lock.RunList, func(r store.LockedRecipe) bool { return r == item }))
		origins[p] = append(all, slices.Repeat([]Origin{own}, mentions)...)[:mentions]
	}
	return origins[t]
}

func lockedCookbook(l *store.Lock, name string) *store.LockedCookbook {
	i, found := slices.BinarySearchFunc(l.Cookbooks, name, func(c store.LockedCookbook, name string) int { return strings.Compare(c.Name, name) })
	if !found {
		return nil
	}
	return &l.Cookbooks[i]
}

func lockedAttribute(l *store.Lock, level, name string) *store.Input {
	i, found := slices.BinarySearchFunc(l.Attributes, []string{level, name}, func(in *store.Input, key []string) int {
		return slices.Compare([]string{in.Level, in.Name}, key)
	})
	if !found {
		return nil
	}
	return l.Attributes[i]
}

// editedCookbooks names the cookbooks that kept their version but not their content.
func editedCookbooks(before, after *store.Lock) []string {
	var edited []string
	for _, c := range after.Cookbooks {
		if old := lockedCookbook(before, c.Name); old != nil && old.Version == c.Version && old.Identifier != c.Identifier {
			edited = append(edited, c.Name)
		}
	}
	return edited
}
