// Package policy works out what Policyfile locks say: which policy includes
// which, where each cookbook, attribute and run-list item came from, and where
// the policies disagree.
package policy

import (
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Tree is a policy with those that it includes. A policy that is included twice
// has one Tree.
type Tree struct {
	store.LockInclude
	Lock     *store.Lock // nil unless it is at hand
	Includes []*Tree
	// Loop names the policies from an earlier mention of this one down to this one.
	Loop []string
}

// Of returns the name and revision of a run's policy, or "".
func Of(r *store.Reader, run *store.Run) store.LockInclude {
	inputs := r.Inputs(run)
	return store.LockInclude{Name: valueOf(inputs.Find(store.Policy, "name")), Revision: valueOf(inputs.Find(store.Policy, "revision"))}
}

func valueOf(in *store.Input) string {
	if in == nil {
		return ""
	}
	return in.Value
}

// Lock returns a revision's lock, or nil. Of several versions it takes the one
// with the most includes at hand, and then the one that names the most.
func Lock(r *store.Reader, revision string) *store.Lock {
	versions := r.Locks(revision)
	if len(versions) == 0 {
		return nil
	}
	atHand := func(l *store.Lock) int {
		return len(pick.All(l.Includes, func(in store.LockInclude) bool { return len(r.Locks(in.Revision)) > 0 }))
	}
	return slices.MaxFunc(versions, func(a, b *store.Lock) int {
		return slices.Compare([]int{atHand(a), len(a.Includes)}, []int{atHand(b), len(b.Includes)})
	})
}

// Load returns the tree of a policy.
func Load(r *store.Reader, top store.LockInclude) *Tree {
	trees := map[store.LockInclude]*Tree{}
	var grow func(in store.LockInclude, above []*Tree) *Tree
	grow = func(in store.LockInclude, above []*Tree) *Tree {
		t := &Tree{LockInclude: in}
		if i := slices.IndexFunc(above, func(o *Tree) bool { return o.Name == in.Name || o.Revision == in.Revision }); i >= 0 {
			for _, o := range append(slices.Clip(above[i:]), t) {
				t.Loop = append(t.Loop, o.Name)
			}
			return t
		}
		if trees[in] != nil {
			return trees[in]
		}
		if trees[in], t.Lock = t, Lock(r, in.Revision); t.Lock != nil {
			for _, next := range t.Lock.Includes {
				t.Includes = append(t.Includes, grow(next, append(slices.Clip(above), t)))
			}
		}
		return t
	}
	return grow(top, nil)
}

// reach returns the policies that enter accepts and that t leads to through
// such policies, each once, and each after those that it includes.
func (t *Tree) reach(enter func(*Tree) bool) []*Tree {
	var all []*Tree
	var visit func(*Tree)
	visit = func(t *Tree) {
		if !slices.Contains(all, t) && enter(t) {
			for _, include := range t.Includes {
				visit(include)
			}
			all = append(all, t)
		}
	}
	visit(t)
	return all
}

// All returns t and every policy below it.
func (t *Tree) All() []*Tree { return t.reach(func(*Tree) bool { return true }) }

// AtHand reports whether the policy's lock is in the archive.
func (t *Tree) AtHand() bool { return t.Lock != nil }

// Absent reports whether the lock is wanted, and not in the archive.
func (t *Tree) Absent() bool { return t.Lock == nil && t.Loop == nil }

// Cookbook returns a lock's pin of a cookbook, or nil.
func Cookbook(l *store.Lock, name string) *store.LockedCookbook {
	i, found := slices.BinarySearchFunc(l.Cookbooks, name, func(c store.LockedCookbook, name string) int { return strings.Compare(c.Name, name) })
	if !found {
		return nil
	}
	return &l.Cookbooks[i]
}

// Attribute returns a lock's setting of an attribute, at the attribute's level, or nil.
func Attribute(l *store.Lock, in *store.Input) *store.Input {
	key := func(in *store.Input) []string { return []string{in.Level, in.Name, in.Quoted} }
	i, found := slices.BinarySearchFunc(l.Attributes, in, func(a, b *store.Input) int { return slices.Compare(key(a), key(b)) })
	if !found {
		return nil
	}
	return l.Attributes[i]
}

// Edited names the cookbooks that kept their version but not their content.
func Edited(before, after *store.Lock) []string {
	var edited []string
	for _, c := range after.Cookbooks {
		if old := Cookbook(before, c.Name); old != nil && old.Version == c.Version && old.Identifier != c.Identifier {
			edited = append(edited, c.Name)
		}
	}
	return edited
}
