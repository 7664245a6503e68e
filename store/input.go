package store

import (
	"cmp"
	"slices"
	"strings"

	"runlog/store/internal/wire"
)

// InputKind says what an Input is.
type InputKind uint8

// The kinds of input, each with its Name and Value.
const (
	// Attribute: a dotted path, and its effective value as canonical JSON.
	Attribute InputKind = iota
	// Shadowed: the same, for a value that another level hides. A path has one
	// for each such level, the strongest first.
	Shadowed
	// Fact: the same, for an automatic attribute that is no counter or clock.
	Fact
	// Cookbook: its name and version.
	Cookbook
	// Recipe: "cookbook::recipe", and the roles that lead to it, one a line.
	Recipe
	// Policy: "name", "group" or "revision", and that value.
	Policy
	// CookbookFile: "cookbook/path", and its digest.
	CookbookFile
	// DataBag: "bag/item", and its salted digest.
	DataBag
	// RecipeAttributes: "cookbook::recipe", and what it read outside any resource, one a line.
	RecipeAttributes
	// RecipeDataBags: the same, for data bag items.
	RecipeDataBags
	// HookOff: a hook of the drop-in that did not work, and why.
	HookOff
	// DataBagKey: "bag/item/key" for a key that some code read by name, and the
	// salted digest of its value. That of an encrypted item is of the decrypted value.
	DataBagKey
	// originRecord: one encoded piece of a trace's Origins.
	originRecord
	inputKinds
)

// Input is one of the things that decide what a run does.
type Input struct {
	Kind        InputKind
	Name, Value string
	// Level is where an Attribute's value comes from: default, normal or override.
	Level string
	// Quoted is the path as a summary spells it where some key holds a dot, as in
	// sysctl["net.core.somaxconn"], and else "". It keeps such keys apart from nested ones.
	Quoted string
}

// Included is the Level of a Recipe that is not in the run list, but that
// another recipe included.
const Included = "included"

// CompareInputs orders inputs by kind, then name, then Quoted.
func CompareInputs(a, b *Input) int {
	if a.Kind != b.Kind {
		return cmp.Compare(a.Kind, b.Kind)
	}
	if order := strings.Compare(a.Name, b.Name); order != 0 {
		return order
	}
	return strings.Compare(a.Quoted, b.Quoted)
}

// Inputs is a list in the order of CompareInputs.
type Inputs []*Input

// Inputs returns a run's attributes, cookbooks, recipes and policy.
func (r *Reader) Inputs(run *Run) Inputs { return inputs.load(r, run.lists[inputList]) }

// Revision returns that of a run's policy, or "". It is among its Inputs too.
func (r *Reader) Revision(run *Run) string {
	if r.Format() > 1 {
		return run.revision
	}
	return cmp.Or(r.Inputs(run).Find(Policy, "revision"), &Input{}).Value
}

// Facts returns a run's automatic attributes.
func (r *Reader) Facts(run *Run) Inputs { return inputs.load(r, run.lists[factList]) }

// Find returns the first input of a name, or nil.
func (in Inputs) Find(kind InputKind, name string) *Input {
	if found := in.named(kind, name); len(found) > 0 {
		return found[0]
	}
	return nil
}

// named returns the inputs of a name. Keys with dots can make them several.
func (in Inputs) named(kind InputKind, name string) Inputs {
	start, _ := slices.BinarySearchFunc(in, &Input{Kind: kind, Name: name}, CompareInputs)
	end := start
	for end < len(in) && in[end].Kind == kind && in[end].Name == name {
		end++
	}
	return in[start:end]
}

// InputChange is an input whose value differs between two runs. Before or After
// is nil where a run lacks it.
type InputChange struct {
	Kind          InputKind
	Name          string
	Before, After *Input
}

// Diff returns the inputs whose values differ in after, in order.
func (in Inputs) Diff(after Inputs) []InputChange {
	var changes []InputChange
	for len(in) > 0 || len(after) > 0 {
		order := 0
		switch {
		case len(in) == 0:
			order = 1
		case len(after) == 0:
			order = -1
		case in[0] != after[0]:
			order = CompareInputs(in[0], after[0])
		}
		switch {
		case order < 0:
			changes, in = append(changes, InputChange{in[0].Kind, in[0].Name, in[0], nil}), in[1:]
		case order > 0:
			changes, after = append(changes, InputChange{after[0].Kind, after[0].Name, nil, after[0]}), after[1:]
		default:
			if in[0] != after[0] && in[0].Value != after[0].Value {
				changes = append(changes, InputChange{in[0].Kind, in[0].Name, in[0], after[0]})
			}
			in, after = in[1:], after[1:]
		}
	}
	return changes
}

// DiffInputs returns the inputs and facts that differ between two runs. It
// reads only the lists that the two do not share.
func (r *Reader) DiffInputs(before, after *Run) []InputChange {
	var changes []InputChange
	for _, kind := range [...]listKind{inputList, factList} {
		if old, current := before.lists[kind], after.lists[kind]; old != current {
			changes = append(changes, Inputs(inputs.load(r, old)).Diff(inputs.load(r, current))...)
		}
	}
	return changes
}

var inputs = itemCodec[*Input]{writeInput, readInput}

// quotedFlag is set in a stored kind when Quoted follows the other texts.
const quotedFlag = 1 << 6

func writeInput(w *wire.Writer, in *Input) {
	if in.Quoted == "" {
		w.Len(int(in.Kind))
		w.Text(in.Name, in.Value, in.Level)
		return
	}
	w.Len(int(in.Kind) | quotedFlag)
	w.Text(in.Name, in.Value, in.Level, in.Quoted)
}

func readInput(r *decoder) *Input {
	kind := r.Uint()
	if kind&^quotedFlag >= uint64(inputKinds) {
		r.Fail()
	}
	in := &r.inputs.take(1)[0]
	in.Kind, in.Name, in.Value, in.Level = InputKind(kind&^quotedFlag), r.Text(), r.Text(), r.Text()
	if kind&quotedFlag != 0 {
		in.Quoted = r.Text()
	}
	return in
}
