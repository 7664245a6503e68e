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
// is the change that someone made. With no record of who wrote them, they
// stay as weak rivals.
func withoutDefaults(c *comparison, values, code []suspect) []suspect {
	values = slices.Clone(values)
	for i, s := range values {
		n := slices.IndexFunc(code, func(upgrade suspect) bool { return brought(c, upgrade, s) })
		switch {
		case n < 0:
		case s.root != nil && s.root.Origin != "":
			values[i].root = &root{Cause: code[n].through(s.Attribute, s.root.Origin)}
		default:
			values[i] = suspect{Cause: s.Cause, link: min(s.link, loose)}
		}
	}
	return values
}

func brought(c *comparison, upgrade, s suspect) bool {
	v := s.shift
	from, to, released := c.versions(upgrade.Cookbook)
	if s.root != nil && s.root.Origin != "" {
		written := s.root.Kind == kindAttribute && len(s.root.Through) == 0 && cookbookOf(s.root.Origin) == upgrade.Cookbook
		return written && upgrade.link >= around && (released && v.Before == nil || filledIn(c, *v))
	}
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
