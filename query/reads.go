package query

import (
	"encoding/json"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// reading is what the drop-in saw a resource do with an input.
type reading int

const (
	readUnknown reading = iota // there is no trace
	readNot
	readAround // its recipe read it, or it read a whole subtree that has it
	readItself
)

// steps returns the steps of the resource and of those that hold it, in this
// run and in the base run.
func (c *change) steps() []*store.Step {
	var all []*store.Step
	for _, s := range [...]sighting{c.sighting, c.base} {
		for i := s.index; s.found() && i >= 0 && s.step(i) != nil; i = s.parent(i) {
			all = append(all, s.step(i))
		}
	}
	return all
}

// recipeReaches reports whether the recipe can have made the change. It reaches
// a template's or a cookbook file's content only through what is on record: the
// declaration, and which files were rendered.
func (c *change) recipeReaches() bool {
	a := c.action()
	if a.Type != "template" && a.Type != "cookbook_file" || a.Cookbook == "" || !c.base.found() || c.base.step(c.base.index) == nil {
		return true
	}
	return c.base.action().Action != a.Action || !c.base.action().Converged() ||
		!slices.Equal(c.step(c.index).Sources, c.base.step(c.base.index).Sources) ||
		slices.ContainsFunc(c.edit.Lines, func(l evidence.Line) bool { return l.Declared })
}

// recipeReads returns what the resource's recipe read outside any resource. Any
// recipe's reads count for a new resource, as they can decide what is included.
func (c *change) recipeReads(kind store.InputKind) []string {
	owner, _ := c.owner()
	var all []string
	for _, s := range [...]sighting{c.sighting, c.base} {
		if !s.found() || s.trace == nil || !c.recipeReaches() {
			continue
		}
		for _, in := range s.trace.Inputs {
			if in.Kind == kind && (in.Name == recipeOf(owner) || !c.base.found()) {
				all = append(all, strings.Split(in.Value, "\n")...)
			}
		}
	}
	return all
}

func (c *change) readsAttribute(name string) reading {
	if c.step(c.index) == nil || !c.hooked("attributes") {
		return readUnknown
	}
	covers := func(path string) bool {
		return path == name || strings.HasPrefix(name, path+".") || strings.HasPrefix(path, name+".")
	}
	read := readNot
	for _, step := range c.steps() {
		if slices.Contains(step.Attributes, name) {
			return readItself
		}
		if slices.ContainsFunc(step.Attributes, covers) {
			read = readAround
		}
	}
	if slices.ContainsFunc(c.recipeReads(store.RecipeAttributes), covers) {
		return readAround
	}
	return read
}

// tracedChanges returns the traced inputs of one kind that changed. traced is
// false unless the hook that records them worked in both runs.
func (c *change) tracedChanges(kind store.InputKind, hook string) (changes []store.InputChange, traced bool) {
	if c.before == nil || c.step(c.index) == nil || !c.hooked(hook) || !c.q.view(c.before).hooked(hook) {
		return nil, false
	}
	return pick.All(c.q.view(c.before).trace.Inputs.Diff(c.trace.Inputs), func(in store.InputChange) bool { return in.Kind == kind }), true
}

// fullyTraced reports whether every input that the drop-in can see is on record
// for both runs.
func (c *change) fullyTraced() bool {
	return c.before != nil && c.step(c.index) != nil && !slices.ContainsFunc([]string{"attributes", "data_bags", "cookbook_files", "sources"},
		func(hook string) bool { return !c.hooked(hook) || !c.q.view(c.before).hooked(hook) })
}

func jsonString(s string) json.RawMessage {
	text, _ := json.Marshal(s) // a string always encodes
	return text
}
