package chef

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

const emptyHash = "{}"

// merged is what one top-level attribute of several levels comes to.
type merged struct {
	from                []*branch
	nilIsUnset          bool
	effective, shadowed []*store.Input
}

// effectiveAttributes returns the attributes of the three levels below
// automatic. Those that the merge hides are Shadowed, the strongest first. It also
// returns its merges by key, and takes over those of before that still hold.
func (d *document) effectiveAttributes(before map[string]*merged) ([]*store.Input, map[string]*merged) {
	byKey := map[string][]*branch{}
	for l, branches := range d.levels {
		for _, b := range branches {
			if level(l) < automaticLevel || byKey[b.key] != nil {
				byKey[b.key] = append(byKey[b.key], b)
			}
		}
	}
	nilIsUnset, merges := d.nilIsUnset(), map[string]*merged{}
	all, shadowed := make([]*store.Input, 0, len(d.before.inputs.attributes)), []*store.Input(nil)
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		branches := byKey[key]
		if len(branches) == 1 {
			all = append(all, branches[0].leaves...)
			continue
		}
		known := before[key]
		if known == nil || known.nilIsUnset != nilIsUnset || !slices.Equal(known.from, branches) {
			m := merger{nilIsUnset: nilIsUnset}
			effective := m.merge(leaves(branches)).collect(nil)
			slices.SortFunc(effective, store.CompareInputs) // which mostly spares a sort of all
			known = &merged{branches, nilIsUnset, effective, m.shadowed}
		}
		merges[key], all, shadowed = known, append(all, known.effective...), append(shadowed, known.shadowed...)
	}
	slices.SortStableFunc(shadowed, func(a, b *store.Input) int {
		if order := store.CompareInputs(a, b); order != 0 {
			return order
		}
		return slices.Index(levelNames[:], b.Level) - slices.Index(levelNames[:], a.Level)
	})
	return append(sorted(all), shadowed...), merges
}

// nilIsUnset reports whether this Chef is one before 15, in which a nil leaves a
// weaker level's value in force.
func (d *document) nilIsUnset() bool {
	major, _, _ := strings.Cut(jsontext.String(d.automatic("chef_packages").Get("chef.version")), ".")
	n, err := strconv.Atoi(major)
	return err == nil && n < 15
}

// tree is a merged attribute: a value, or a hash that has keys.
type tree struct {
	leaf     *store.Input
	children map[string]*tree
}

// collect appends the attributes in t to all. Facts have a list of their own.
func (t *tree) collect(all []*store.Input) []*store.Input {
	if t.leaf != nil && t.leaf.Kind == store.Attribute {
		all = append(all, t.leaf)
	}
	for _, child := range t.children {
		all = child.collect(all)
	}
	return all
}

// merger merges levels as Chef's Node::Attribute does: two hashes key by key,
// and anything else, two arrays too, by taking the stronger one whole.
type merger struct {
	nilIsUnset bool
	shadowed   []*store.Input
}

// merge takes leaves from the weakest level to the strongest.
func (m *merger) merge(leaves []*store.Input) *tree {
	top := &tree{}
	for _, leaf := range leaves {
		t := top
		for _, key := range leaf.Keys() {
			t = m.enter(t, key)
		}
		switch isSet := t.leaf != nil || t.children != nil; {
		case leaf.Value == emptyHash && t.children != nil:
		case leaf.Value == "null" && m.nilIsUnset && isSet:
			m.shadow(leaf)
		default:
			m.shadow(t.collect(nil)...)
			*t = tree{leaf: leaf}
		}
	}
	return top
}

// enter makes t a hash, and returns its value for key.
func (m *merger) enter(t *tree, key string) *tree {
	if t.children == nil {
		if t.leaf != nil && t.leaf.Value != emptyHash {
			m.shadow(t.leaf)
		}
		*t = tree{children: map[string]*tree{}}
	}
	if t.children[key] == nil {
		t.children[key] = &tree{}
	}
	return t.children[key]
}

func (m *merger) shadow(leaves ...*store.Input) {
	for _, leaf := range leaves {
		if leaf.Kind == store.Attribute {
			hidden := *leaf
			hidden.Kind = store.Shadowed
			m.shadowed = append(m.shadowed, &hidden)
		}
	}
}

// withoutFilledHashes removes the empty hashes that another level has keys in.
func withoutFilledHashes(all []*store.Input) []*store.Input {
	filled := map[string]bool{}
	for _, in := range all {
		keys := in.Keys()
		for n := 1; n < len(keys); n++ {
			filled[strings.Join(keys[:n], "\x00")] = true
		}
	}
	return slices.DeleteFunc(all, func(in *store.Input) bool {
		return in.Value == emptyHash && filled[strings.Join(in.Keys(), "\x00")]
	})
}
