package store

import (
	"math"
	"slices"
	"strconv"
)

// Origins is what the drop-in records, from its version 2 on, so that a change
// can be followed back to the place that someone edited.
type Origins struct {
	// Writes has every write of an attribute, in the order in which they happened:
	// the saved node, the -j file, the environment and the roles (or the policy),
	// and then cookbook code. What Chef and Ohai write for themselves is not in it.
	// It is empty unless the hook "writes" worked.
	Writes []*Write
	// Files has each attributes file and recipe that was loaded, in that order.
	Files []*LoadedFile
	// Walks are the places at which cookbook code went through the whole resource
	// collection. It may have changed any resource there, and left no Touch.
	Walks []Place
	// Checkouts are the git checkouts that hold the cookbooks, roles and so on.
	// There are none when those came from a Chef Server.
	Checkouts []*Checkout

	byPath map[string][]int // indexes of Writes
	asked  int
}

// Place is a line of a file. A cookbook's file is named as a CookbookFile is, and
// any other by its whole path. The zero Place is unknown.
type Place struct {
	File string
	Line int
}

// String spells a place as Step.SourceLine does.
func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// NoStep stands for a step's index where no resource was converging.
const NoStep = -1

// AllWrites is the Seen of a read after the last write. Their count would make
// nearly every read differ between two runs in which it does.
const AllWrites = math.MaxInt32

// ReadKind says what a Read's Name is.
type ReadKind uint8

const (
	// AttributeRead names a dotted path, which stands for all that is below it.
	AttributeRead ReadKind = iota
	// DataBagRead names "bag/item".
	DataBagRead
	// LibraryCall names a library, as a CookbookFile is named. Only methods that
	// were made with def are seen. The use of a library's constant is not, so an
	// edit outside any method cannot be ruled out by the lack of a call.
	LibraryCall
	readKinds
)

// Read is one thing that cookbook code read, the first time it did so at one place.
// In a template only its first line is kept, and so is a call's in a resource's code.
type Read struct {
	Kind ReadKind
	Name string
	// Key is the key that a DataBagRead asked for, and DataBagKey has its digest.
	// It is "" when the whole item was used. Loading an item counts as reading its "id".
	Key string
	// Def is the line of the def of the method that a LibraryCall called.
	Def int
	// At is the line of the recipe, attributes file, resource or template that was
	// running. For a read inside a library's method, that is the line that called it.
	// It is zero where Chef read a hash that it was given, such as a template's variables.
	At Place
	// Seen is how many of Origins.Writes had happened, or AllWrites. Later ones did not
	// reach this read.
	Seen int
}

// TouchKind says what was done with a resource.
type TouchKind uint8

const (
	// Declared: the step that is named declared it outside itself, as an accumulator is.
	Declared TouchKind = iota
	// Found: it was looked up, by find_resource, resources or the collection. That is
	// how an accumulator is filled, but also how some recipes name whom they notify.
	Found
	// Edited: the block of an edit_resource ran in it.
	Edited
	// Queued: delayed_action asked for the action of the step that has this touch.
	Queued
	touchKinds
)

// Touch is a use of a resource by code outside its own declaration, or a
// delayed_action anywhere. A step that touches it many times in one way is listed
// once. A change through a variable that holds the declaration's result is not seen.
type Touch struct {
	Kind TouchKind
	// Step is the index of the step that was converging, or NoStep in a recipe. Its
	// SourceLine, or that of the step that holds it, is the line of the recipe.
	Step int
	// At is the line that made the call, chosen as Read.At is.
	At Place
	// Reads is what the block of an Edited touch read. Step.Reads has them too.
	Reads []Read
}

// LoadedFile is an attributes file or a recipe.
type LoadedFile struct {
	// File is named as a CookbookFile is.
	File string
	// Recipe is "cookbook::recipe", and "" for an attributes file.
	Recipe string
	// IncludedAt is the include_recipe or include_attribute that first loaded it,
	// and IncludedBy the File that was being loaded then, if any. Both are empty for
	// a recipe that the run list loaded, whose Recipe input has its roles.
	IncludedAt Place
	IncludedBy string
	// Reads is what it read outside any resource's block.
	Reads []Read
}

// Checkout is a git checkout as it was when the run began to compile. Whether it
// had changes that were not committed is unknown.
type Checkout struct {
	// Dir is the top of its work tree.
	Dir, Commit string
	Holds       []Holding
}

// Holding is something that Chef took from a checkout.
type Holding struct {
	// Name is "cookbook[NAME]", "roles", "environments", "data_bags" or "json".
	Name string
	// Path is its place below Checkout.Dir, and "." for the whole.
	Path string
}

// File returns the loaded file of that name, or nil.
func (o *Origins) File(name string) *LoadedFile {
	return o.loaded(func(f *LoadedFile) bool { return f.File == name })
}

// Includes returns the recipes that lead to "cookbook::recipe", from the one that
// the run list loaded to that recipe itself. It is empty if the run did not load it.
func (o *Origins) Includes(recipe string) []*LoadedFile {
	var chain []*LoadedFile
	f := o.loaded(func(f *LoadedFile) bool { return f.Recipe == recipe })
	for ; f != nil && !slices.Contains(chain, f); f = o.File(f.IncludedBy) {
		chain = append(chain, f)
	}
	slices.Reverse(chain)
	return chain
}

func (o *Origins) loaded(match func(*LoadedFile) bool) *LoadedFile {
	for _, f := range o.Files {
		if f.File != "" && match(f) {
			return f
		}
	}
	return nil
}

// Checkout returns the checkout that holds a Holding's name, and its path there.
// It returns nil when none does.
func (o *Origins) Checkout(name string) (c *Checkout, path string) {
	for _, c := range o.Checkouts {
		for _, h := range c.Holds {
			if h.Name == name {
				return c, h.Path
			}
		}
	}
	return nil, ""
}
