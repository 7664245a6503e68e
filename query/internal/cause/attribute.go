package cause

import (
	"maps"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// attributes suspects the attributes and facts whose value changed: with a trace
// only those that were read. The leaves of an entry that came or went are one suspect.
func attributes(c *comparison) []suspect {
	if len(c.Values) == 0 {
		return nil
	}
	effect, name, declared := c.index.Match(c.effect), c.index.Match(c.name), c.index.Match(c.declared)
	indexes := c.candidates(slices.Concat(effect.Values(), name.Values(), declared.Values()))
	var read map[int]reading
	if c.traced(past.HookAttributes) {
		read = c.readValues()
		indexes = slices.Sorted(maps.Keys(read))
		// A hash that is read whole can have more changes than are looked at one by one.
		for _, i := range effect.Values() {
			if _, listed := read[i]; !listed && c.readsWhole(c.Values[i].Name) {
				read[i], indexes = reading{link: within, seen: past.AtEnd}, append(indexes, i)
			}
		}
	}
	var suspects []suspect
	for _, i := range indexes {
		v := &c.Values[i]
		// A partial run loads other cookbooks, and so has other attributes.
		if (v.Before == nil || v.After == nil) && c.After.Partial != c.Before.Partial || past.Opaque(v.Old) || past.Opaque(v.New) {
			continue
		}
		s := suspect{Cause: valueCause(*v), shift: v, value: i, link: read[i].link, guessed: read[i].guessed, tie: effect.Tie(i)}
		onTheWay := declared.Tie(i)
		switch named := name.Tie(i); {
		case named.Shows() && v.Kind == store.Attribute && (!s.tie.Shows() || named.Key != ""):
			s.tie, s.place = named, inName
		case onTheWay.Shows() && !s.tie.Shows() && c.blind():
			s.tie, s.place = onTheWay, inDeclaration
		}
		s.carried = onTheWay.Shows()
		suspects = append(suspects, s)
	}
	suspects = pick.All(foldEntries(c, suspects), func(s suspect) bool {
		_, foreign := entryNames(c, s)
		return s.tie.Shows() && !(foreign && s.tie.Short()) || (!foreign || s.link == direct) && !sameChecksumUnderBoth(c, s)
	})
	for i, s := range suspects {
		if s.link != unrecorded {
			suspects[i].root = rootOfSuspect(c, s, read[s.value].seen)
		}
	}
	return suspects
}

// rootOfSuspect follows the leaf that stands for a suspect. An entry that someone
// added keeps its own name.
func rootOfSuspect(c *comparison, s suspect, seen past.Point) *root {
	r := c.rootOf(*s.shift, seen, 0)
	if len(r.Through) == 0 {
		named := s.Cause
		named.Origin, named.Level, named.Unset, named.Diff, named.Withheld = r.Origin, r.Level, r.Unset, r.Diff, r.Withheld
		r.Cause = named
	} else {
		r.Through[len(r.Through)-1] = s.Attribute
	}
	return &r
}

func (c *comparison) readsWhole(name string) bool {
	return slices.ContainsFunc(c.Step().Attributes, func(path string) bool { return strings.HasPrefix(name, path+".") })
}

// foldEntries makes one suspect of the leaves of an entry. Someone added the entry,
// and most of its leaves may be defaults that came with it.
func foldEntries(c *comparison, leaves []suspect) []suspect {
	type entry struct {
		path string
		came bool
	}
	var order []entry
	members := map[entry][]suspect{}
	for n, s := range leaves {
		v := s.shift
		e := entry{v.Spelt(), v.Before == nil}
		if v.Kind == store.Attribute && (v.Before == nil || v.After == nil) {
			depth := min(max(v.Entry, 1), len(v.Keys)-1)
			depth += max(0, slices.Index(v.Keys[depth:], s.tie.Key))
			e.path = strings.Join(v.Keys[:depth+1], "\x00")
		} else if v.Kind == store.Fact {
			e.path += "\x00" + kindFact
		}
		if members[e] == nil {
			order = append(order, e)
		}
		members[e] = append(members[e], leaves[n])
	}
	var folded []suspect
	for _, e := range order {
		folded = append(folded, foldEntry(c, members[e]))
	}
	return folded
}

func foldEntry(c *comparison, leaves []suspect) suspect {
	shown := pick.All(leaves, func(s suspect) bool { return s.tie.Shows() })
	if len(leaves) == 1 {
		return leaves[0]
	} else if len(shown) == 1 && shown[0].tie.Key == "" {
		return shown[0]
	}
	// The defaults are filled in while a resource converges, or are at least not from a role.
	byHand := func(s suspect) int {
		switch a, known := c.Author(s.shift.Name, past.AtEnd); {
		case known && a.Write().Source != "":
			return 2
		case known && a.Write().Step == store.NoStep:
			return 1
		}
		return 0
	}
	s := slices.MaxFunc(leaves, func(a, b suspect) int {
		return slices.Compare([]int{byHand(a), int(a.tie.Strength)}, []int{byHand(b), int(b.tie.Strength)})
	})
	if len(shown) > 0 {
		best := slices.MaxFunc(shown, func(a, b suspect) int { return int(a.tie.Strength - b.tie.Strength) })
		s.tie, s.place = best.tie, best.place
	}
	keys := s.shift.Keys
	s.tie.Lines, s.tie.Gone, s.tie.Come = slices.Clone(s.tie.Lines), nil, nil
	for _, leaf := range leaves {
		n := 0
		for n < min(len(keys), len(leaf.shift.Keys)) && keys[n] == leaf.shift.Keys[n] {
			n++
		}
		keys, s.link, s.carried = keys[:n], max(s.link, leaf.link), s.carried || leaf.carried
		if leaf.tie.Shows() && leaf.place == s.place {
			s.tie.Lines = append(s.tie.Lines, leaf.tie.Lines...)
			s.tie.Gone, s.tie.Come = append(s.tie.Gone, leaf.tie.Gone...), append(s.tie.Come, leaf.tie.Come...)
		}
	}
	slices.Sort(s.tie.Lines)
	s.tie.Lines, s.Cause = slices.Compact(s.tie.Lines), entryCause(c.Delta, keys, s.shift.Before == nil)
	return s
}
