package query

import (
	"cmp"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/policy"
	"runlog/store"
)

// runListChanges compares the run lists, and then the recipes that they lead to.
func runListChanges(old, run *store.Run, changes []store.InputChange) []ItemChange {
	var all []ItemChange
	add := func(c ItemChange) {
		if !slices.ContainsFunc(all, func(o ItemChange) bool { return o.Item == c.Item }) {
			all = append(all, c)
		}
	}
	was, is := spelledOut(old.RunList), spelledOut(run.RunList)
	kept := pick.All(was, func(item string) bool { return slices.Contains(is, item) })
	for _, item := range is {
		if !slices.Contains(was, item) {
			add(ItemChange{Item: item, Change: wasAdded})
		} else if kept[0] == item {
			kept = kept[1:]
		} else {
			add(ItemChange{Item: item, Change: wasMoved})
			kept = slices.DeleteFunc(kept, func(o string) bool { return o == item })
		}
	}
	for _, item := range pick.All(was, func(item string) bool { return !slices.Contains(is, item) }) {
		add(ItemChange{Item: item, Change: wasRemoved})
	}
	for _, in := range changes {
		if howChanged(in) == wasChanged {
			continue
		}
		c, recipe := ItemChange{Item: "recipe[" + in.Name + "]", Change: howChanged(in)}, cmp.Or(in.After, in.Before)
		if recipe.Level == store.Included {
			c.Via = "include_recipe"
		} else {
			c.Via = strings.Join(past.Roles(recipe), " > ")
		}
		add(c)
	}
	return all
}

// spelledOut returns a run list with each item once, and ::default where it is implied.
func spelledOut(items []string) []string {
	var all []string
	for _, item := range items {
		if strings.HasPrefix(item, "recipe[") && !strings.ContainsAny(item, ":@") {
			item = strings.TrimSuffix(item, "]") + "::default]"
		}
		if !slices.Contains(all, item) {
			all = append(all, item)
		}
	}
	return all
}

func (q *Query) diffPolicies(d *Diff, old, run *store.Run) {
	revision := func(run *store.Run) *PolicyRevision {
		p := policy.Of(q.r, run)
		return optional(PolicyRevision{p.Name, past.ValueOf(q.r.Inputs(run).Find(store.Policy, "group")), p.Revision})
	}
	d.Policy = &PolicyChange{Before: revision(old), After: revision(run)}
	before, after := policy.Lock(q.r, policy.Of(q.r, old).Revision), policy.Lock(q.r, policy.Of(q.r, run).Revision)
	if before == nil || after == nil {
		if d.Policy.Before != nil && d.Policy.After != nil && d.Policy.Before.Revision != d.Policy.After.Revision {
			d.Context = append(d.Context, "with the locks of both revisions ingested, edited cookbooks and includes would show")
		}
		return
	}
	for _, name := range policy.Edited(before, after) {
		q.addEdited(d, run, name)
	}
	for _, in := range pins(before).Diff(pins(after)) {
		d.Policy.Includes = append(d.Policy.Includes, IncludeChange{in.Name, optional(past.ValueOf(in.Before)), optional(past.ValueOf(in.After))})
	}
}

// pins returns the revision of each of a lock's includes.
func pins(l *store.Lock) store.Inputs {
	var all store.Inputs
	for _, include := range l.Includes {
		all = append(all, &store.Input{Name: include.Name, Value: include.Revision})
	}
	sorts.Stable(all, store.CompareInputs)
	return all
}

// diffTraces compares what only the drop-in records.
func (q *Query) diffTraces(d *Diff, delta *past.Delta) {
	if old, run := delta.Before, delta.After; old.Tool == store.Chef && old.Traced() != run.Traced() {
		d.Context = append(d.Context, "only one run had the drop-in, so cookbook files and data bags are not compared")
	}
	for _, in := range delta.Files {
		cookbook, _, _ := strings.Cut(in.Name, "/")
		d.CookbookFiles = append(d.CookbookFiles, ItemChange{Item: in.Name, Change: howChanged(in)})
		q.addEdited(d, delta.After.Run, cookbook)
	}
	for _, in := range delta.DataBags {
		d.DataBags = append(d.DataBags, ItemChange{Item: in.Name, Change: howChanged(in)})
	}
}
