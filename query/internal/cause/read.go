package cause

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// traced reports whether one of the drop-in's hooks saw this action.
func (c *comparison) traced(hook string) bool { return c.Step() != nil && c.Hooked(hook) }

// detailed reports whether both runs have a hook's records of origins.
func (c *comparison) detailed(hook string) bool {
	return c.Step() != nil && c.After.Origins(hook) != nil && c.Before.Origins(hook) != nil
}

// reaching returns the parties that can have made the change.
func (c *comparison) reaching() []party {
	if c.sealed {
		return c.parties[:1]
	}
	return c.parties
}

// newlyLoaded reports whether the earlier run did not have the resource's recipe.
func (c *comparison) newlyLoaded() bool {
	in, ok := past.Find(c.Recipes, c.recipe.String())
	return c.fresh && ok && in.Before == nil
}

// recipeReads returns what the parties' recipes read outside any resource. For a
// recipe that is new, any recipe's reads count: they decide what is included.
func (c *comparison) recipeReads(kind store.InputKind) (reads []string) {
	if c.sealed {
		return nil
	}
	if c.detailed(past.HookWrites) {
		for _, r := range slices.Concat(c.recipeOwnReads(c.Before), c.recipeOwnReads(c.After)) {
			_, changed := past.Find(c.DataBags, r.Name)
			if kind == store.RecipeAttributes && r.Kind == store.AttributeRead || kind == store.RecipeDataBags && changed && c.keyChanged(r) {
				reads = append(reads, r.Name)
			}
		}
		return reads
	}
	recipes := []string{c.recipe.String()}
	for _, p := range c.parties[1:] {
		if recipe, _ := p.any().Recipe(); !slices.Contains(recipes, recipe.String()) {
			recipes = append(recipes, recipe.String())
		}
	}
	for _, v := range [...]*past.View{c.After, c.Before} {
		if !v.Traced() {
			continue
		}
		var inputs []*store.Input
		for _, name := range recipes {
			inputs = append(inputs, v.Trace().Inputs.Find(kind, name))
		}
		if c.newlyLoaded() {
			inputs = v.Trace().Inputs
		}
		for _, in := range inputs {
			if in != nil && in.Kind == kind && in.Value != "" {
				reads = append(reads, strings.Split(in.Value, "\n")...)
			}
		}
	}
	return reads
}

// recipeOwnReads returns what the parties' recipes had read in one of the runs by
// the time that they declared them, but not for a write of an attribute. For a
// recipe that is new, what those that include it read counts too.
func (c *comparison) recipeOwnReads(v *past.View) (reads []store.Read) {
	if c.sealed || !c.detailed(past.HookWrites) {
		return nil
	}
	o, upTo := v.Trace().Origins(), map[string]int{}
	for _, p := range c.parties {
		s := p.any()
		if v == c.Before {
			s = cmp.Or(p.then, p.now)
		}
		at := placeOf(s.Outermost().SourceLine())
		if recipe, _ := s.Recipe(); o.File(at.File) == nil {
			at = store.Place{File: recipe.File(), Line: math.MaxInt}
		}
		upTo[at.File] = max(upTo[at.File], at.Line)
	}
	for _, f := range c.After.Trace().Origins().Includes(c.recipe.String()) {
		if c.newlyLoaded() && f.IncludedBy != "" {
			upTo[f.IncludedBy] = max(upTo[f.IncludedBy], f.IncludedAt.Line)
		}
	}
	for _, file := range slices.Sorted(maps.Keys(upTo)) {
		for _, r := range cmp.Or(o.File(file), &store.LoadedFile{}).Reads {
			if r.At.File != file || r.At.Line <= upTo[file] && !v.WritesAt(r.At, false) {
				reads = append(reads, r)
			}
		}
	}
	return reads
}

// seen returns the moment of the party's last read of a path.
func (p party) seen(path string) past.Point {
	last := func(s past.Sighting) (seen int) {
		if seen = -1; s.Step() != nil {
			for _, r := range s.Step().Reads {
				if r.Kind == store.AttributeRead && (r.Name == path || strings.HasPrefix(r.Name, path+".")) {
					seen = max(seen, r.Seen)
				}
			}
		}
		if seen < 0 {
			return math.MaxInt
		}
		return seen
	}
	return past.Point{Before: last(p.then), After: last(p.now)}
}

// reading is how a value was read on the way to the resource.
type reading struct {
	link    link
	guessed bool
	seen    past.Point
}

// readValues returns the changed values that were read, by their index.
func (c *comparison) readValues() map[int]reading {
	read := map[int]reading{}
	add := func(path string, exact, subtree link, guessed bool, seen past.Point) {
		for _, i := range pick.All(c.Covered(path), func(i int) bool { return c.Saw(c.Values[i], seen) }) {
			r := reading{subtree, guessed, seen}
			if c.Values[i].Name == path {
				r.link = exact
			}
			if old := read[i]; r.link > old.link || r.link == old.link && !guessed {
				read[i] = r
			}
		}
	}
	for n, p := range c.reaching() {
		// A holder reads for all its children, unless the value is among its own properties.
		subtree := within
		if n > 0 && !p.filler && len(p.redeclared.Lines) == 0 {
			subtree = around
		}
		for _, step := range p.steps() {
			for _, path := range step.Attributes {
				if len(c.Covered(path)) > 0 {
					add(path, direct, subtree, p.guessed, p.seen(path))
				}
			}
		}
	}
	for _, path := range c.recipeReads(store.RecipeAttributes) {
		add(path, around, around, slices.ContainsFunc(c.parties, func(p party) bool { return p.guessed }), past.AtEnd)
	}
	// Chef's own resources change with Chef.
	if strings.HasPrefix(c.SourceLine(), "chef-") {
		add("chef_packages.chef.version", loose, loose, false, past.AtEnd)
	}
	return read
}

// readsOpaque reports whether the resource read an attribute whose value is not
// on record, as that of a lazy one is not.
func (c *comparison) readsOpaque() bool {
	paths := c.recipeReads(store.RecipeAttributes)
	for _, p := range c.reaching() {
		for _, step := range p.steps() {
			paths = append(paths, step.Attributes...)
		}
	}
	return slices.ContainsFunc(paths, func(path string) bool {
		return slices.ContainsFunc(past.Under(c.Inputs(), path), func(in *store.Input) bool { return past.Opaque(in.Value) })
	})
}
