package past

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Delta is how the inputs of two runs differ.
type Delta struct {
	Before, After *View
	// Values has the attributes and then the facts, each in the order of their names.
	Values []Shift
	// Cookbooks has versions, and Policy the name, the group and the revision.
	Cookbooks, Recipes, Policy []store.InputChange
	// Files and DataBags are known only where the drop-in saw them in both runs.
	// Files leaves out a cookbook that came or went as a whole.
	Files, DataBags           []store.InputChange
	FilesKnown, DataBagsKnown bool

	// The rest is worked out when it is first needed.
	edits   map[string][]*store.Edit
	leaves  []string
	authors map[leafAt]Author
}

// Shift is an attribute or a fact whose value differs.
type Shift struct {
	store.InputChange
	// Old and New are JSON, or "" where a run lacks it.
	Old, New string
	Keys     []string
	// Entry is the index of the first key that one of the runs lacks, for a value
	// that came or went.
	Entry int
}

// Spelt returns the path as a sentence has it.
func (s Shift) Spelt() string { return cmp.Or(cmp.Or(s.After, s.Before).Quoted, s.Name) }

// Delta compares the inputs of two runs.
func (p *Past) Delta(before, after *View) *Delta {
	key := [2]string{before.ID, after.ID}
	if d := p.deltas[key]; d != nil {
		return d
	}
	d := &Delta{Before: before, After: after, edits: map[string][]*store.Edit{}, authors: map[leafAt]Author{}}
	// A run that never converged lacks much, which is no sign that it has gone.
	whole := Measured(before.Run) && Measured(after.Run)
	for _, in := range p.R.DiffInputs(before.Run, after.Run) {
		switch {
		case !whole && (in.Before == nil || in.After == nil):
		case in.Kind == store.Attribute || in.Kind == store.Fact:
			d.addValue(in)
		case in.Kind == store.Cookbook:
			d.Cookbooks = append(d.Cookbooks, in)
		case in.Kind == store.Recipe:
			d.Recipes = append(d.Recipes, in)
		case in.Kind == store.Policy:
			d.Policy = append(d.Policy, in)
		}
	}
	d.addTraces(whole)
	if len(p.deltas) == maxViews {
		clear(p.deltas)
	}
	p.deltas[key] = d
	return d
}

// ValueOf returns an input's value, and "" for nil.
func ValueOf(in *store.Input) string {
	if in == nil {
		return ""
	}
	return in.Value
}

func (d *Delta) addValue(in store.InputChange) {
	s := Shift{InputChange: in, Old: WithoutAddresses(ValueOf(in.Before)), New: WithoutAddresses(ValueOf(in.After)),
		Keys: cmp.Or(in.After, in.Before).Keys()}
	if s.Old == s.New || in.Kind == store.Attribute && d.cutShort(in.Name) {
		return
	}
	if in.Kind == store.Attribute && (in.Before == nil || in.After == nil) {
		other := d.Before
		if in.After == nil {
			other = d.After
		}
		lacking := other.Inputs()
		// An empty hash that was filled has not gone, nor has one come that was emptied.
		if s.Old+s.New == "{}" && len(Under(lacking, in.Name)) > 0 || other.unevaluated(in.Name) {
			return
		}
		for s.Entry < len(s.Keys)-1 && len(Under(lacking, strings.Join(s.Keys[:s.Entry+1], "."))) > 0 {
			s.Entry++
		}
	}
	d.Values = append(d.Values, s)
}

// Under returns the attributes below a dotted path, or else the one at it.
func Under(inputs store.Inputs, path string) store.Inputs {
	return under(inputs, store.Attribute, path)
}

func under(inputs store.Inputs, kind store.InputKind, path string) store.Inputs {
	if below := span(inputs, kind, path+".", path+"/"); len(below) > 0 {
		return below
	}
	return span(inputs, kind, path, path+"\x00")
}

// span returns the inputs of a kind whose names sort from one text up to another.
func span(inputs store.Inputs, kind store.InputKind, from, to string) store.Inputs {
	i, _ := slices.BinarySearchFunc(inputs, &store.Input{Kind: kind, Name: from}, store.CompareInputs)
	j, _ := slices.BinarySearchFunc(inputs, &store.Input{Kind: kind, Name: to}, store.CompareInputs)
	return inputs[i:j]
}

func (d *Delta) addTraces(whole bool) {
	both := func(hook string) bool { return d.Before.Hooked(hook) && d.After.Hooked(hook) }
	if d.FilesKnown, d.DataBagsKnown = both(HookCookbookFiles), both(HookDataBags); !d.FilesKnown && !d.DataBagsKnown {
		return
	}
	changes := pick.All(d.Before.Trace().Inputs.Diff(d.After.Trace().Inputs), func(in store.InputChange) bool {
		return whole || in.Before != nil && in.After != nil
	})
	for _, in := range changes {
		cookbook, _, _ := strings.Cut(in.Name, "/")
		loaded := func(v *View) bool { return !whole || v.Inputs().Find(store.Cookbook, cookbook) != nil }
		switch {
		case in.Kind == store.CookbookFile && d.FilesKnown && loaded(d.Before) && loaded(d.After):
			d.Files = append(d.Files, in)
		case in.Kind == store.DataBag && d.DataBagsKnown:
			d.DataBags = append(d.DataBags, in)
		}
	}
}

// ChangedKeys returns the keys of a data bag item that both runs read by name, and
// that differ.
func (d *Delta) ChangedKeys(item string) (keys []string) {
	of := func(v *View) store.Inputs { return span(v.Trace().Inputs, store.DataBagKey, item+"/", item+"0") }
	for _, in := range of(d.Before).Diff(of(d.After)) {
		if in.Before != nil && in.After != nil {
			keys = append(keys, in.Name[len(item)+1:])
		}
	}
	return keys
}

// maxCovered bounds the changes that one read of a hash stands for.
const maxCovered = 256

// Covered returns the indexes of the Values that a read of a dotted path takes in:
// those at it and below it, and one that a hash above it has become.
func (d *Delta) Covered(path string) (indexes []int) {
	// Most edits change a few values, and most reads are of others.
	const few = 16
	related := func(s Shift) bool { return strings.HasPrefix(s.Name, path) || strings.HasPrefix(path, s.Name) }
	if len(d.Values) <= few && !slices.ContainsFunc(d.Values, related) {
		return nil
	}
	for _, kind := range [...]store.InputKind{store.Attribute, store.Fact} {
		at := func(name string) int {
			i, _ := slices.BinarySearchFunc(d.Values, name, func(s Shift, name string) int {
				return cmp.Or(cmp.Compare(s.Kind, kind), strings.Compare(s.Name, name))
			})
			return i
		}
		span := func(from, to string) {
			for i, end := at(from), at(to); i < end && len(indexes) < maxCovered; i++ {
				indexes = append(indexes, i)
			}
		}
		span(path+".", path+"/")
		for above := path; above != ""; above = above[:max(0, strings.LastIndexByte(above, '.'))] {
			span(above, above+"\x00")
		}
	}
	return indexes
}

// Find returns the change of a name, among changes of one kind.
func Find(changes []store.InputChange, name string) (store.InputChange, bool) {
	i, found := slices.BinarySearchFunc(changes, name, func(in store.InputChange, name string) int { return strings.Compare(in.Name, name) })
	if !found {
		return store.InputChange{}, false
	}
	return changes[i], true
}
