package query

import (
	"path"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/evidence"
	"runlog/store"
)

// meddler returns an action of Chef's own, between touched and this one, that may
// have disturbed the path: one that names it, or ran when the file was written.
func (c *change) meddler() sighting {
	a := c.action()
	if a.Path == "" {
		return sighting{}
	}
	for _, v := range []*runView{c.runView, c.touched.runView} {
		from, to := 0, len(v.actions)
		if v.ID == c.touched.ID {
			from = c.touched.index + 1
		}
		if v.ID == c.ID {
			to = c.index
		}
		during := !a.Modified.Before(v.Start) && !a.Modified.After(v.End)
		for _, suspects := range []func(*store.Action) bool{
			func(o *store.Action) bool { return touches(o, a.Path) },
			// A package's files keep the times at which it was built.
			func(o *store.Action) bool { return isType(o.Type, "package") && (during || c.backdated()) },
			func(o *store.Action) bool { return during && (o.Action == "run" || !isLeaf(o.Type)) },
		} {
			if i := v.last(to, func(o *store.Action) bool { return o.Changed() && !c.holds(v, o) && suspects(o) }); i >= from {
				return sighting{v, i}
			}
		}
	}
	return sighting{}
}

// holds reports whether a custom resource in v changed because touched did.
func (c *change) holds(v *runView, parent *store.Action) bool {
	return v.ID == c.touched.ID && c.touched.action().Changed() && !isLeaf(parent.Type) &&
		slices.Contains(c.q.descendants(sighting{v, slices.Index(v.actions, parent)}), c.touched.index)
}

// backdated reports whether the old file's time lies before the run that last
// saw it unharmed, and so is not the time of the edit.
func (c *change) backdated() bool {
	modified := c.action().Modified
	return !modified.IsZero() && modified.Before(c.touched.Start)
}

// edited returns when the file was edited, where the diff's header tells.
func (c *change) edited() *time.Time {
	if c.backdated() {
		return nil
	}
	return optional(c.action().Modified)
}

// touches reports whether an action that manages no path names this one: in its
// command or its properties, by a folder above it, or as the package of that name.
func touches(a *store.Action, file string) bool {
	if a.Path != "" || file == "" {
		return false
	}
	if isType(a.Type, "package") {
		return slices.Contains(evidence.Words(file), strings.ToLower(a.Name))
	}
	words := strings.FieldsFunc(a.Command, func(r rune) bool { return strings.ContainsRune(" \t\n\"';<>|&=", r) })
	if cwd := plain(value(a.After, "cwd")); cwd != "" {
		words = append(words, cwd)
	}
	return a.Name == file || slices.ContainsFunc(a.After, func(p store.Property) bool { return plain(p.Value) == file }) ||
		slices.ContainsFunc(words, func(word string) bool {
			matched, _ := path.Match(word, file)
			return matched || len(word) > 1 && word[0] == '/' && below(file, word)
		})
}
