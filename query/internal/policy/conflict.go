package policy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Conflict is a disagreement between policies that Chef does not resolve.
type Conflict struct {
	// Kind is cookbook, attribute or loop.
	Kind, Summary       string
	Cookbook, Attribute string
	Policies            []string
	Claims              []Claim
}

// Claim is what one policy asks for. Value is JSON.
type Claim struct{ Policy, Attribute, Value string }

// Conflicts compares the locks that are at hand.
func (t *Tree) Conflicts() []Conflict {
	policies := t.reach((*Tree).AtHand)
	all := slices.Concat(cookbookConflicts(policies), attributeConflicts(policies, "default"), attributeConflicts(policies, "override"))
	for _, p := range t.All() {
		if p.Loop != nil {
			all = append(all, Conflict{Kind: "loop", Policies: p.Loop, Summary: "the includes make a loop: " + strings.Join(p.Loop, " > ")})
		}
	}
	return all
}

// inherits reports whether one of a policy's includes has something too.
func (t *Tree) inherits(has func(*store.Lock) bool) bool {
	return slices.ContainsFunc(t.Includes, func(include *Tree) bool { return include.AtHand() && has(include.Lock) })
}

func cookbookConflicts(policies []*Tree) []Conflict {
	claims := map[string][]Claim{}
	for _, p := range policies {
		for _, c := range p.Lock.Cookbooks {
			if !p.inherits(func(l *store.Lock) bool { o := Cookbook(l, c.Name); return o != nil && o.Version == c.Version }) {
				claims[c.Name] = append(claims[c.Name], Claim{Policy: p.Name, Value: strconv.Quote(c.Version)})
			}
		}
	}
	var all []Conflict
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		if disagree(claims[name]) {
			conflict := newConflict("cookbook", "the version of cookbook "+name, claims[name])
			conflict.Cookbook = name
			all = append(all, conflict)
		}
	}
	return all
}

func attributeConflicts(policies []*Tree, level string) []Conflict {
	const separator = "\x00" // a key can hold a dot
	claims, spelling := map[string][]Claim{}, map[string]string{}
	for _, p := range policies {
		for _, in := range p.Lock.Attributes {
			if in.Level == level && !p.inherits(func(l *store.Lock) bool { return valueOf(Attribute(l, in)) == in.Value }) {
				path := strings.Join(in.Keys(), separator)
				claims[path], spelling[path] = append(claims[path], Claim{p.Name, in.Name, in.Value}), cmp.Or(in.Quoted, in.Name)
			}
		}
	}
	var all []Conflict
	paths := slices.Sorted(maps.Keys(claims))
	for _, path := range paths {
		rivals := claims[path]
		// Of two arrays the last one wins, which is no conflict.
		conflicting := disagree(rivals) && slices.ContainsFunc(rivals, func(c Claim) bool { return !isArray(c.Value) })
		// Only a hash can merge with another policy's hash.
		merges := !slices.ContainsFunc(rivals, func(c Claim) bool { return c.Value != "{}" })
		for i, _ := slices.BinarySearch(paths, path+separator); !merges && i < len(paths) && strings.HasPrefix(paths[i], path+separator); i++ {
			for _, inner := range claims[paths[i]] {
				if !slices.ContainsFunc(claims[path], func(c Claim) bool { return c.Policy == inner.Policy }) {
					rivals, conflicting = append(slices.Clip(rivals), inner), true
				}
			}
		}
		if conflicting {
			conflict := newConflict("attribute", fmt.Sprintf("the %s attribute %s", level, spelling[path]), rivals)
			conflict.Attribute = rivals[0].Attribute
			all = append(all, conflict)
		}
	}
	return all
}

func disagree(claims []Claim) bool {
	return slices.ContainsFunc(claims, func(c Claim) bool { return c.Value != claims[0].Value })
}

// newConflict quotes no value in its summary, as one may be secret.
func newConflict(kind, subject string, claims []Claim) Conflict {
	out := Conflict{Kind: kind, Claims: claims}
	for _, c := range claims {
		if !slices.Contains(out.Policies, c.Policy) {
			out.Policies = append(out.Policies, c.Policy)
		}
	}
	out.Summary = words.List(out.Policies, "and") + " disagree on " + subject
	return out
}

// Overruled says where a policy has something else than an include, with no conflict.
func (t *Tree) Overruled() []string {
	var sentences []string
	for _, p := range t.reach((*Tree).AtHand) {
		for _, include := range pick.All(p.Includes, (*Tree).AtHand) {
			if edited := Edited(include.Lock, p.Lock); len(edited) > 0 {
				sentences = append(sentences, fmt.Sprintf("%s locks other content than %s does, under the same version, for %s",
					p.Name, include.Name, words.List(edited, "and")))
			}
			for _, in := range include.Lock.Attributes {
				if value := valueOf(Attribute(p.Lock, in)); value != in.Value && isArray(value) && isArray(in.Value) {
					sentences = append(sentences, fmt.Sprintf("%s does not keep the array that %s gives %s: the last one wins", p.Name, include.Name, in.Name))
				}
			}
		}
	}
	return slices.Compact(sentences)
}

func isArray(value string) bool { return strings.HasPrefix(value, "[") }
