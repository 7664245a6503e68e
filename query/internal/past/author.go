package past

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/store"
)

// Origins returns what the drop-in recorded of where things come from, or nil
// unless that hook worked.
func (v *View) Origins(hook string) *store.Origins {
	if !v.Trace().Worked(hook) {
		return nil
	}
	return v.Trace().Origins()
}

// phased is a file of code, while Chef converges or before.
type phased struct {
	file       string
	converging bool
}

// WritesAt reports whether a line of code wrote an attribute in one phase of the
// run. A block on that line may run in the other, and for something else.
func (v *View) WritesAt(at store.Place, converging bool) bool {
	if v.writing == nil {
		v.writing = v.writingLines()
	}
	_, found := slices.BinarySearch(v.writing[phased{at.File, converging}], at.Line)
	return found
}

// writingLines returns the lines that wrote attributes, in order. It is never nil.
func (v *View) writingLines() map[phased][]int {
	all := map[phased][]int{}
	place := func(w *store.Write) phased { return phased{w.At.File, w.Step != store.NoStep} }
	for writes := cmp.Or(v.Origins(HookWrites), &store.Origins{}).Writes; len(writes) > 0; {
		in := place(writes[0])
		lines := all[in]
		for ; len(writes) > 0 && place(writes[0]) == in; writes = writes[1:] {
			lines = append(lines, writes[0].At.Line)
		}
		if in.file != "" {
			all[in] = lines
		}
	}
	for _, lines := range all {
		slices.Sort(lines)
	}
	return all
}

// Point is a moment in two runs: how many attribute writes had happened in the
// earlier and in the later. A read sees only those.
type Point struct{ Before, After int }

// AtEnd is the moment after every write.
var AtEnd = Point{math.MaxInt, math.MaxInt}

// Author is the write that made an attribute differ between two runs.
type Author struct {
	// Now is the write in the later run, and Then the same code's or source's in the
	// earlier one. Now is nil for a write that went away, and Then for a new one.
	Now, Then *store.Cover
}

// Write returns the write, as the later run has it if that does.
func (a Author) Write() *store.Cover { return cmp.Or(a.Now, a.Then) }

// Sides returns the run that has an author's Write, and the other.
func (d *Delta) Sides(a Author) (has, other *View) {
	if a.Now == nil {
		return d.Before, d.After
	}
	return d.After, d.Before
}

// Unsets reports whether the author took the value away, where others set one or
// cease to remove it.
func (a Author) Unsets() bool {
	if a.Now == nil {
		return a.Then.Leaf != nil
	}
	return a.Now.Leaf == nil
}

// writes returns the attribute writes of both runs, or nil unless both have them.
func (d *Delta) writes() (before, after *store.Origins) {
	if before, after = d.Before.Origins(HookWrites), d.After.Origins(HookWrites); before == nil || after == nil {
		return nil, nil
	}
	return before, after
}

func sameWriter(a, b *store.Write) bool {
	return a.Level == b.Level && a.Source == b.Source && a.At.File == b.At.File && a.Loading == b.Loading
}

func sameLeaf(a, b *store.Leaf) bool {
	return a == b || a != nil && b != nil && a.Value == b.Value && a.Digest == b.Digest
}

// cutShort reports whether a leaf differs only because one of the runs failed before
// it got to the resource that writes it.
func (d *Delta) cutShort(path string) bool {
	if d.Before.Status != store.Failure && d.After.Status != store.Failure {
		return false
	}
	a, found := d.Author(path, AtEnd)
	if !found || a.Now != nil && a.Then != nil {
		return false
	}
	has, lacks := d.Sides(a)
	writer := has.atStep(a.Write().Step)
	if !writer.Found() {
		return false
	}
	twin := writer.Outermost().Twin(lacks)
	return twin.Found() && twin.Action().Status == store.Unprocessed
}

// coveredUp reports whether a write's value is on record in only one run, because a
// later write took its place in the other. That one then made the difference.
func coveredUp(hidden, shown store.Cover) bool {
	return !hidden.Live && hidden.Leaf != nil && hidden.Leaf.Digest != "" && shown.Live && shown.Leaf.Digest == ""
}

// Author returns who made a leaf differ at a moment. One that added the same to a
// list in both runs only passed on the difference.
func (d *Delta) Author(path string, at Point) (Author, bool) {
	a, known := d.authors[leafAt{path, at}]
	if !known {
		a = d.findAuthor(path, at)
		d.authors[leafAt{path, at}] = a
	}
	return a, a != Author{}
}

// leafAt is a leaf at a moment.
type leafAt struct {
	path string
	at   Point
}

func (d *Delta) findAuthor(path string, at Point) Author {
	before, after := d.writes()
	a, found := d.lastAuthor(path, at)
	for found && a.Now != nil && a.Then != nil {
		then, isList := alteration(before, path, *a.Then)
		if now, _ := alteration(after, path, *a.Now); !isList || !maps.Equal(then, now) {
			break
		}
		earlier, ok := d.lastAuthor(path, Point{a.Then.Index, a.Now.Index})
		if !ok {
			break
		}
		a = earlier
	}
	return a
}

// alteration returns how many of each element a write added to a list, or took from it.
func alteration(o *store.Origins, path string, c store.Cover) (elements map[string]int, isList bool) {
	found, _ := valueAt(o, path, c.Index)
	for _, earlier := range o.Covers(path, c.Index) {
		if c.Kind == store.Altered && earlier.Live && earlier.Level == c.Level {
			found = earlier.Leaf.Value
		}
	}
	if c.Leaf == nil || c.Source != "" || !strings.HasPrefix(c.Leaf.Value, "[") || !strings.HasPrefix(found, "[") {
		return nil, false
	}
	elements = map[string]int{}
	for sign, list := range map[int]string{-1: found, 1: c.Leaf.Value} {
		for _, e := range gjson.Parse(list).ForEach {
			elements[e.Raw] += sign
		}
	}
	maps.DeleteFunc(elements, func(_ string, n int) bool { return n == 0 })
	return elements, true
}

// lastAuthor returns a winner that is new or has another value, or else the old
// winner, which went away.
func (d *Delta) lastAuthor(path string, at Point) (Author, bool) {
	before, after := d.writes()
	if before == nil {
		return Author{}, false
	}
	was, is := before.Covers(path, at.Before), after.Covers(path, at.After)
	unchanged := func(c store.Cover, others []store.Cover) bool {
		return slices.ContainsFunc(others, func(o store.Cover) bool {
			return sameWriter(o.Write, c.Write) && (sameLeaf(o.Leaf, c.Leaf) || coveredUp(o, c) || coveredUp(c, o))
		})
	}
	winners := after.Winners(path, at.After)
	for _, c := range winners {
		if !unchanged(c, was) {
			return Author{&c, counterpart(c, was, before)}, true
		}
	}
	for _, c := range before.Winners(path, at.Before) {
		if !unchanged(c, is) {
			return Author{counterpart(c, is, after), &c}, true
		}
	}
	// A removal came or went, or two writes changed places.
	for _, c := range is {
		if !unchanged(c, was) {
			return Author{&c, counterpart(c, was, before)}, true
		}
	}
	for _, c := range was {
		if !unchanged(c, is) {
			return Author{counterpart(c, is, after), &c}, true
		}
	}
	return Author{}, false
}

// counterpart returns the same writer's write in another run, or nil. It need not
// give the leaf a value there.
func counterpart(c store.Cover, covers []store.Cover, other *store.Origins) *store.Cover {
	for _, o := range slices.Backward(covers) {
		if sameWriter(o.Write, c.Write) && o.Path == c.Path {
			return &o
		}
	}
	for i, w := range slices.Backward(other.Writes) {
		if w.Path == c.Path && sameWriter(w, c.Write) {
			return &store.Cover{Write: w, Index: i}
		}
	}
	return nil
}

// valueAt returns a leaf's value at a moment of a run, as JSON, or its digest.
func valueAt(o *store.Origins, path string, seen int) (value, digest string) {
	var elements []string
	winners := o.Winners(path, seen)
	for _, c := range slices.Backward(winners) {
		value, digest = c.Leaf.Value, digest+c.Leaf.Digest
		if inner := strings.TrimSuffix(strings.TrimPrefix(value, "["), "]"); inner != "" {
			elements = append(elements, inner)
		}
	}
	if len(winners) > 1 {
		value = "[" + strings.Join(elements, ",") + "]"
	}
	return value, digest
}

// Saw reports whether a read at a moment got another value of a changed leaf in
// the two runs. The write that changed it may have come too late.
func (d *Delta) Saw(v Shift, at Point) bool {
	if before, _ := d.writes(); before == nil || v.Kind != store.Attribute || at == AtEnd {
		return true
	}
	if _, written := d.Author(v.Name, AtEnd); !written {
		return true
	}
	_, differs := d.Author(v.Name, at)
	return differs
}

// Moved returns the leaves at or below a path that a read at a moment found changed.
// Later writes may have covered up the difference by the end of the run.
func (d *Delta) Moved(path string, at Point) (moved []Shift) {
	before, after := d.writes()
	listed := map[string]bool{}
	for _, i := range d.Covered(path) {
		if listed[d.Values[i].Name] = true; d.Saw(d.Values[i], at) {
			moved = append(moved, d.Values[i])
		}
	}
	for _, leaf := range d.rewritten(path) {
		old, oldDigest := valueAt(before, leaf, at.Before)
		current, digest := valueAt(after, leaf, at.After)
		if listed[leaf] || old == current && oldDigest == digest || old+current == "{}" {
			continue
		}
		v := Shift{InputChange: store.InputChange{Kind: store.Attribute, Name: leaf}, Old: old, New: current, Keys: strings.Split(leaf, ".")}
		if v.Entry = len(v.Keys) - 1; old+oldDigest != "" {
			v.Before = &store.Input{Name: leaf, Value: old}
		}
		if current+digest != "" {
			v.After = &store.Input{Name: leaf, Value: current}
		}
		moved = append(moved, v)
	}
	return moved
}

// rewritten returns the leaves at or below a path whose writes differ.
func (d *Delta) rewritten(path string) []string {
	if before, after := d.writes(); d.leaves == nil && before != nil {
		type written struct {
			level string
			leaf  store.Leaf
		}
		surplus, paths := map[written]int{}, map[string]bool{}
		old, current := unlike(before.Writes, after.Writes)
		for sign, writes := range map[int][]*store.Write{-1: old, 1: current} {
			for _, w := range writes {
				for _, leaf := range w.Leaves {
					surplus[written{w.Level, leaf}] += sign
				}
			}
		}
		for w, n := range surplus {
			if n != 0 && (w.leaf.Value != "" || w.leaf.Digest != "") && !d.Before.unevaluated(w.leaf.Path) && !d.After.unevaluated(w.leaf.Path) {
				paths[w.leaf.Path] = true
			}
		}
		d.leaves = append([]string{}, slices.Sorted(maps.Keys(paths))...)
	}
	span := func(from, to string) []string {
		i, _ := slices.BinarySearch(d.leaves, from)
		j, _ := slices.BinarySearch(d.leaves, to)
		return d.leaves[i:min(j, i+maxCovered)]
	}
	return slices.Concat(span(path, path+"\x00"), span(path+".", path+"/"))
}

// unlike leaves out the writes that both runs have at the same distance from an end.
func unlike(before, after []*store.Write) (old, current []*store.Write) {
	same := func(a, b *store.Write) bool { return a == b || a.Level == b.Level && slices.Equal(a.Leaves, b.Leaves) }
	for len(before) > 0 && len(after) > 0 && same(before[len(before)-1], after[len(after)-1]) {
		before, after = before[:len(before)-1], after[:len(after)-1]
	}
	n := min(len(before), len(after))
	for i := range n {
		if !same(before[i], after[i]) {
			old, current = append(old, before[i]), append(current, after[i])
		}
	}
	return append(old, before[n:]...), append(current, after[n:]...)
}

// unevaluated reports whether an attribute is a lazy block that Chef never ran in
// this run. It then has no value on record, though it has not gone.
func (v *View) unevaluated(path string) bool {
	o := v.Origins(HookWrites)
	return o != nil && slices.ContainsFunc(o.Winners(path, len(o.Writes)), func(c store.Cover) bool {
		return c.Leaf.Lazy && c.Leaf.Value == "" && c.Leaf.Digest == ""
	})
}

// LevelOf returns a write's level as its author spelt it. The origin says whether
// it is a role's or an environment's.
func LevelOf(w *store.Write) string {
	return strings.TrimPrefix(strings.TrimPrefix(w.Level, "role_"), "env_")
}

// Origin returns the place that made a value differ and its level, or "" if that
// is not on record.
func (d *Delta) Origin(v Shift) (origin, level string) {
	if v.Kind == store.Fact && d.After.Traced() {
		return "ohai", "automatic"
	}
	if a, ok := d.Author(v.Name, AtEnd); ok {
		return a.Write().Origin(), LevelOf(a.Write().Write)
	}
	return "", ""
}
