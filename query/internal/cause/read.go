package cause

import (
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/store"
)

// traced reports whether one of the drop-in's hooks saw this action.
func (c *comparison) traced(hook string) bool { return c.Step() != nil && c.Hooked(hook) }

// reaching returns the parties that can have made the change.
func (c *comparison) reaching() []party {
	if c.sealed {
		return c.parties[:1]
	}
	return c.parties
}

// newlyLoaded reports whether the earlier run did not have the resource's recipe.
func (c *comparison) newlyLoaded() bool {
	in, ok := find(c.Recipes, c.recipe.String())
	return c.fresh && ok && in.Before == nil
}

// recipeReads returns what the parties' recipes read outside any resource. For a
// recipe that is new, any recipe's reads count: they decide what is included.
func (c *comparison) recipeReads(kind store.InputKind) (reads []string) {
	if c.sealed {
		return nil
	}
	recipes := []string{c.recipe.String()}
	for _, p := range c.parties[1:] {
		if recipe, _ := p.any().Recipe(); !slices.Contains(recipes, recipe.String()) {
			recipes = append(recipes, recipe.String())
		}
	}
	for _, v := range [...]*past.View{c.After, c.Before} {
		if v.Trace() == nil {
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

// reading is how a value was read on the way to the resource.
type reading struct {
	link    link
	guessed bool
}

// readValues returns the changed values that were read, by their index.
func (c *comparison) readValues() map[int]reading {
	read := map[int]reading{}
	add := func(path string, exact, subtree link, guessed bool) {
		for _, i := range c.Covered(path) {
			r := reading{subtree, guessed}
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
		if n > 0 && !p.guessed && len(p.redeclared.Lines) == 0 {
			subtree = around
		}
		for _, step := range p.steps() {
			for _, path := range step.Attributes {
				add(path, direct, subtree, p.guessed)
			}
		}
	}
	for _, path := range c.recipeReads(store.RecipeAttributes) {
		add(path, around, around, len(c.parties) > len(c.Chain()))
	}
	// Chef's own resources change with Chef.
	if strings.HasPrefix(c.SourceLine(), "chef-") {
		add("chef_packages.chef.version", loose, loose, false)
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
