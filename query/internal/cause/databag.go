package cause

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// oddsItem is that of an item which the resource itself read. An item has few
// readers, so it outweighs an edit of a recipe that declares many resources.
const oddsItem = 32

// dataBags suspects the data bag items whose digest changed.
func dataBags(c *comparison) []suspect {
	if !c.DataBagsKnown || c.Step() == nil {
		return passedItems(c)
	}
	recipe := c.recipeReads(store.RecipeDataBags)
	var suspects []suspect
	for _, in := range c.DataBags {
		s := suspect{Cause: c.itemCause(in)}
		reader, passed := c.readerOf(in.Name)
		switch {
		case passed:
			continue
		case reader == 0 && c.sealed:
			s.link, s.odds = loose, oddsBypassed // it is not among the variables, which are the same
		case reader == 0, reader > 0 && c.isNamedAfter(in.Name):
			s.link, s.odds, s.Evidence = direct, oddsItem, "the resource read it"
		case reader > 0:
			s.link, s.odds, s.guessed = around, oddsRelease*2, c.parties[reader].guessed
			s.Evidence = c.parties[reader].any().Resource() + " read it"
		case !c.sealed && c.blockRead(in.Name):
			s.link, s.odds, s.guessed, s.Evidence = around, oddsRelease, true, "a ruby_block read it earlier in the run"
			if c.isNamedAfter(in.Name) {
				s.odds = oddsItem
			}
		case slices.Contains(recipe, in.Name) && (c.detailed(past.HookDataBags) || !c.anotherRead(in.Name)):
			s.link, s.odds, s.Evidence = around, oddsRelease, "its recipe read it"
		case slices.Contains(recipe, in.Name):
			s.link, s.odds = loose, oddsAfar
		case c.sealed || c.detailed(past.HookDataBags) || c.anotherRead(in.Name) || in.Before == nil || in.After == nil:
			continue
		default:
			s.link, s.odds = loose, oddsBypassed
		}
		suspects = append(suspects, s)
	}
	return suspects
}

// passedItems suspects the items that a recipe handed to the resource or a holder
// whole. Those alone show in Chef's own file.
func passedItems(c *comparison) (suspects []suspect) {
	for _, p := range c.parties {
		if len(p.redeclared.Lines) == 0 {
			continue
		}
		for _, in := range itemsIn(p.then.Action()).Diff(itemsIn(p.now.Action())) {
			s := suspect{Cause: dataBagCause(in), odds: oddsRelease}
			if s.Evidence = "it is among the properties of " + p.now.Resource(); c.isNamedAfter(in.Name) {
				s.odds = 2 * oddsItem
			}
			suspects = append(suspects, s)
		}
	}
	return suspects
}

func itemsIn(a *store.Action) (items store.Inputs) {
	var visit func(gjson.Result)
	visit = func(v gjson.Result) {
		if !strings.Contains(v.Raw, `"data_bag_item"`) || v.Type != gjson.JSON {
			return
		}
		if data := v.Get("raw_data"); v.Get("chef_type").Str == "data_bag_item" {
			items = append(items, &store.Input{Name: v.Get("data_bag").Str + "/" + data.Get("id").String(), Value: data.Raw})
			return
		}
		for _, inner := range v.ForEach {
			visit(inner)
		}
	}
	for _, p := range a.After {
		visit(gjson.Parse(p.Value))
	}
	sorts.By(items, store.CompareInputs)
	return items
}

// dataBagCause allows for an item being on record only while it is read.
func dataBagCause(in store.InputChange) Cause {
	what := "changed"
	if in.Before == nil {
		what = "is new, or was not read before"
	} else if in.After == nil {
		what = "is gone, or is no longer read"
	}
	return Cause{Kind: kindDataBag, DataBag: in.Name, Origin: "data_bag[" + in.Name + "]", Summary: "data bag item " + in.Name + " " + what}
}

// itemCause is dataBagCause with the keys that were read by name and differ. Their
// values are never on record, so a secret's diff may show nothing else.
func (s *survey) itemCause(in store.InputChange) Cause {
	cause, keys := dataBagCause(in), s.ChangedKeys(in.Name)
	switch len(keys) {
	case 0:
		return cause
	case 1:
		return cause.adding(" in key " + keys[0])
	}
	return cause.adding(" in keys " + words.List(keys, "and"))
}

// readerOf returns the innermost party that read an item, or -1. passed says that
// one further in read only other items of that bag, as each child of a resource
// that goes through a whole bag does.
func (c *comparison) readerOf(item string) (reader int, passed bool) {
	bag, _, _ := strings.Cut(item, "/")
	for n, p := range c.reaching() {
		var read []string
		var detailed []store.Read
		for _, step := range p.steps() {
			read, detailed = append(read, step.DataBags...), append(detailed, step.Reads...)
		}
		if slices.Contains(read, item) && c.usedChangedKey(detailed, item) {
			return n, passed
		}
		passed = passed || !p.filler && len(c.parties) > 1 && !slices.Contains(read, item) &&
			slices.ContainsFunc(read, func(other string) bool { return strings.HasPrefix(other, bag+"/") })
	}
	return -1, false
}

// usedChangedKey reports whether some reads took in the part of an item that
// changed. The first release's drop-in does not record which part that was.
func (c *comparison) usedChangedKey(reads []store.Read, item string) bool {
	return !c.detailed(past.HookDataBags) ||
		slices.ContainsFunc(reads, func(r store.Read) bool { return r.Kind == store.DataBagRead && r.Name == item && c.keyChanged(r) })
}

func (c *comparison) anotherRead(item string) bool {
	return pick.First(c.Steps(), func(step *store.Step) bool { return slices.Contains(step.DataBags, item) }) != nil
}

// blockRead reports whether an earlier ruby_block read an item, other than for an
// attribute. It can have left the values anywhere, such as in node.run_state.
func (c *comparison) blockRead(item string) bool {
	for i := range c.Index {
		if s := c.Nth(i); strings.HasSuffix(s.Action().Type, "ruby_block") && s.Step() != nil && slices.Contains(s.Step().DataBags, item) &&
			c.usedChangedKey(pick.All(s.Step().Reads, func(r store.Read) bool { return !c.WritesAt(r.At, true) }), item) {
			return true
		}
	}
	return false
}

func (c *comparison) isNamedAfter(item string) bool {
	_, id, _ := strings.Cut(item, "/")
	return slices.Contains(evidence.Words(c.Action().Name), strings.ToLower(id))
}
