package cause

import (
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// withoutDefaults sets aside the new defaults that an upgrade brought: the upgrade
// is the change that someone made. They stay as weak rivals, since only a record
// of who wrote them could rule them out.
func withoutDefaults(c *comparison, values, code []suspect) []suspect {
	values = slices.Clone(values)
	for i, s := range values {
		if slices.ContainsFunc(code, func(upgrade suspect) bool { return brought(c, upgrade, s) }) {
			values[i] = suspect{Cause: s.Cause, link: min(s.link, loose)}
		}
	}
	return values
}

func brought(c *comparison, upgrade, s suspect) bool {
	v := s.shift
	from, to, released := c.versions(upgrade.Cookbook)
	if upgrade.link >= around && filledIn(c, *v) {
		return true
	}
	if !released || v.Kind != store.Attribute || v.Before != nil || v.After.Level != "default" || joinsItsLike(c, *v) {
		return false
	}
	if upgrade.link != unrecorded {
		return upgrade.link >= around && slices.ContainsFunc(c.files[upgrade.Cookbook], func(file string) bool { return folderOf(file) == "attributes" })
	}
	// A release that only mends has a new last number, and seldom brings several defaults.
	series := func(version string) string { return version[:max(0, strings.LastIndexByte(version, '.'))] }
	added := pick.All(c.Covered(v.Keys[0]), func(i int) bool { return c.Values[i].Before == nil })
	return sameWords(v.Keys[0], upgrade.Cookbook) && series(from) != series(to) && len(added) > 1
}

// filledIn reports whether every entry of a hash gained or lost the same key at
// once, as they do when a cookbook fills in another default.
func filledIn(c *comparison, v past.Shift) bool {
	n := len(v.Keys)
	if n < 4 || v.Kind != store.Attribute || v.Before != nil && v.After != nil || v.Entry != n-1 {
		return false
	}
	hash, alike, entries := strings.Join(v.Keys[:n-2], "."), 0, map[string]bool{}
	for _, i := range c.Covered(hash) {
		if o := c.Values[i]; len(o.Keys) == n && o.Keys[n-1] == v.Keys[n-1] && o.Old == v.Old && o.New == v.New {
			alike++
		}
	}
	for _, in := range past.Under(c.Inputs(), hash) {
		if keys := in.Keys(); len(keys) >= n && len(entries) <= alike {
			entries[keys[n-2]] = true
		}
	}
	return alike > 1 && alike == len(entries)
}

// joinsItsLike reports whether a new value is part of one more entry in a hash of
// such entries, or in an empty one. Those are the operator's to add.
func joinsItsLike(c *comparison, v past.Shift) bool {
	if v.Entry == 0 {
		return false
	}
	siblings := past.Under(c.Before.Inputs(), strings.Join(v.Keys[:v.Entry], "."))
	return slices.ContainsFunc(siblings[:min(len(siblings), maxUnseen)], func(in *store.Input) bool {
		keys := in.Keys()
		return len(keys) == v.Entry && in.Value == "{}" ||
			len(keys) > v.Entry+1 && len(keys) == len(v.Keys) && slices.Equal(keys[v.Entry+1:], v.Keys[v.Entry+1:])
	})
}

func sameWords(a, b string) bool {
	return a != "" && slices.Equal(evidence.Words(a), evidence.Words(b))
}
