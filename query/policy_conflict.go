package query

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"runlog/store"
)

// PolicyConflict is a disagreement between policies that Chef does not resolve.
type PolicyConflict struct {
	// Kind is cookbook, attribute or loop.
	Kind      string `json:"kind"`
	Summary   string `json:"summary"`
	Cookbook  string `json:"cookbook,omitempty"`
	Attribute string `json:"attribute,omitempty"`
	// Policies names those that disagree, or that make the loop.
	Policies []string      `json:"policies"`
	Claims   []PolicyClaim `json:"claims"`
}

// PolicyClaim is what one policy asks for: a cookbook's version or an attribute's value.
type PolicyClaim struct {
	Policy    string          `json:"policy"`
	Attribute string          `json:"attribute,omitempty"`
	Value     json.RawMessage `json:"value"`
}

// conflicts compares the locks that are at hand.
func (t *policyTree) conflicts() []PolicyConflict {
	policies := t.reach((*policyTree).atHand)
	all := slices.Concat(cookbookConflicts(policies), attributeConflicts(policies, "default"), attributeConflicts(policies, "override"))
	for _, p := range t.reach(func(*policyTree) bool { return true }) {
		if p.loop != nil {
			all = append(all, PolicyConflict{Kind: lockLoop, Policies: p.loop, Summary: "the includes make a loop: " + strings.Join(p.loop, " > ")})
		}
	}
	return all
}

// inherits reports whether one of a policy's includes has something too.
func (t *policyTree) inherits(has func(*store.Lock) bool) bool {
	return slices.ContainsFunc(t.includes, func(include *policyTree) bool { return include.atHand() && has(include.lock) })
}

func cookbookConflicts(policies []*policyTree) []PolicyConflict {
	claims := map[string][]PolicyClaim{}
	for _, p := range policies {
		for _, c := range p.lock.Cookbooks {
			if !p.inherits(func(l *store.Lock) bool { o := lockedCookbook(l, c.Name); return o != nil && o.Version == c.Version }) {
				claims[c.Name] = append(claims[c.Name], PolicyClaim{Policy: p.Name, Value: jsonString(c.Version)})
			}
		}
	}
	var all []PolicyConflict
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		if disagree(claims[name]) {
			conflict := newConflict(kindCookbook, "the version of cookbook "+name, claims[name])
			conflict.Cookbook = name
			all = append(all, conflict)
		}
	}
	return all
}

func attributeConflicts(policies []*policyTree, level string) []PolicyConflict {
	claims := map[string][]PolicyClaim{}
	for _, p := range policies {
		for _, in := range p.lock.Attributes {
			if in.Level == level && !p.inherits(func(l *store.Lock) bool { return valueOf(lockedAttribute(l, level, in.Name)) == in.Value }) {
				claims[in.Name] = append(claims[in.Name], PolicyClaim{p.Name, in.Name, rawJSON(in.Value)})
			}
		}
	}
	var all []PolicyConflict
	paths := slices.Sorted(maps.Keys(claims))
	for _, name := range paths {
		rivals := claims[name]
		// Of two arrays the last one wins, which is no conflict.
		conflicting := disagree(rivals) && slices.ContainsFunc(rivals, func(c PolicyClaim) bool { return !isArray(string(c.Value)) })
		// Nor can a value merge with another policy's hash.
		for i, _ := slices.BinarySearch(paths, name+"."); i < len(paths) && strings.HasPrefix(paths[i], name+"."); i++ {
			for _, inner := range claims[paths[i]] {
				if !slices.ContainsFunc(claims[name], func(c PolicyClaim) bool { return c.Policy == inner.Policy }) {
					rivals, conflicting = append(slices.Clip(rivals), inner), true
				}
			}
		}
		if conflicting {
			conflict := newConflict(kindAttribute, fmt.Sprintf("the %s attribute %s", level, name), rivals)
			conflict.Attribute = name
			all = append(all, conflict)
		}
	}
	return all
}

func disagree(claims []PolicyClaim) bool {
	return slices.ContainsFunc(claims, func(c PolicyClaim) bool { return string(c.Value) != string(claims[0].Value) })
}

// newConflict quotes no value in its summary, as one may be secret.
func newConflict(kind, subject string, claims []PolicyClaim) PolicyConflict {
	out := PolicyConflict{Kind: kind, Claims: claims}
	for _, c := range claims {
		if !slices.Contains(out.Policies, c.Policy) {
			out.Policies = append(out.Policies, c.Policy)
		}
	}
	out.Summary = names(out.Policies, "and") + " disagree on " + subject
	return out
}
