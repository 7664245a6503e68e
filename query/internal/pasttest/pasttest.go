// Package pasttest writes small histories into a real archive in memory, for the
// tests of past and cause.
package pasttest

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"runlog/query/internal/past"
	"runlog/store"
)

// History is one Chef run an hour. Its fields apply to the runs that are added next.
type History struct {
	Node, Entity, Server string
	// Traced gives a run the drop-in's record.
	Traced bool
	runs   []*store.Version
}

// New returns an empty history.
func New() *History { return &History{Node: "n1", Entity: "e1"} }

// Traced returns an empty history with the drop-in.
func Traced() *History { return &History{Node: "n1", Entity: "e1", Traced: true} }

// Start returns when the run of a number starts. The first is number 1, and has the id "r1".
func Start(run int) time.Time { return time.Date(2026, 1, 1, run, 0, 0, 0, time.UTC) }

// Part is something that a run has.
type Part interface{ addTo(*store.Version) }

type partFunc func(*store.Version)

func (f partFunc) addTo(v *store.Version) { f(v) }

// Run adds a run that succeeded, and that took a minute.
func (h *History) Run(parts ...Part) *History {
	n := len(h.runs) + 1
	v := &store.Version{Run: store.Run{ID: fmt.Sprint("r", n), Node: h.Node, Entity: h.Entity, Server: h.Server, Tool: store.Chef,
		Status: store.Success, Start: Start(n), End: Start(n).Add(time.Minute)}, Trace: &store.Trace{Start: Start(n).UnixNano()}}
	for _, part := range parts {
		part.addTo(v)
	}
	slices.SortStableFunc(v.Inputs, store.CompareInputs)
	slices.SortStableFunc(v.Trace.Inputs, store.CompareInputs)
	if v.Run.Total = len(v.Actions); !h.Traced {
		v.Trace = nil
	}
	h.runs = append(h.runs, v)
	return h
}

// Ways for a run to go otherwise.
var (
	Killed  Part = partFunc(func(v *store.Version) { v.Run.Status, v.Run.End = store.Unfinished, time.Time{} })
	Failed  Part = partFunc(func(v *store.Version) { v.Run.Status = store.Failure })
	Partial Part = partFunc(func(v *store.Version) { v.Run.Partial = true })
)

func input(in store.Input) Part {
	return partFunc(func(v *store.Version) { v.Inputs = append(v.Inputs, &in) })
}

func traced(in store.Input) Part {
	return partFunc(func(v *store.Version) { v.Trace.Inputs = append(v.Trace.Inputs, &in) })
}

// Attribute is a default attribute, with its value as JSON.
func Attribute(name, value string) Part {
	return input(store.Input{Kind: store.Attribute, Name: name, Value: value, Level: "default"})
}

// Cookbook is a cookbook's version.
func Cookbook(name, version string) Part {
	return input(store.Input{Kind: store.Cookbook, Name: name, Value: version})
}

// Listed is a recipe of the run list, which roles lead to.
func Listed(recipe string, roles ...string) Part {
	return input(store.Input{Kind: store.Recipe, Name: recipe, Value: strings.Join(roles, "\n")})
}

// Included is a recipe that another included.
func Included(recipe string) Part {
	return input(store.Input{Kind: store.Recipe, Name: recipe, Level: store.Included})
}

// Source is a cookbook's file with its digest.
func Source(file, digest string) Part {
	return traced(store.Input{Kind: store.CookbookFile, Name: file, Value: digest})
}

// Item is a data bag item with its digest.
func Item(name, digest string) Part {
	return traced(store.Input{Kind: store.DataBag, Name: name, Value: digest})
}

// Act is an action of the recipe app::default, with its step and its children.
type Act struct {
	store.Action
	store.Step
	// Took is in milliseconds.
	Took     int64
	Children []*Act
}

// Resource returns an action. It takes a second.
func Resource(kind, name, verb string, status store.ActionStatus) *Act {
	return &Act{Action: store.Action{Type: kind, Name: name, Action: verb, Status: status, Cookbook: "app", Recipe: "default"},
		Step: store.Step{SourceLine: "app/recipes/default.rb:1"}, Took: 1000}
}

// Sum returns the checksum of a content, as JSON.
func Sum(content string) string { return fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(content))) }

// File returns a file that Chef found with some lines and left with others. It
// was not there if found is "".
func File(path, found, left string) *Act {
	a := Resource("file", path, "create", store.UpToDate)
	a.Path, a.Before = path, []store.Property{{Name: "checksum", Value: Sum(found)}, {Name: "mode", Value: `"0644"`}}
	if a.After = a.Before[1:]; found == left {
		return a
	}
	a.Status, a.After = store.Updated, []store.Property{{Name: "checksum", Value: Sum(left)}, a.After[0]}
	a.Diff = "@@ -1 +1 @@\n-" + strings.ReplaceAll(found, "\n", "\n-") + "\n+" + strings.ReplaceAll(left, "\n", "\n+")
	if found == "" {
		a.Before, a.Diff = []store.Property{{Name: "mode", Value: "null"}}, ""
	}
	return a
}

// Template is File for a template that renders app/templates/t.erb with variables, which are JSON.
func Template(path, found, left, variables string) *Act {
	return File(path, found, left).With(func(a *Act) { a.Type, a.Sources = "template", []string{"app/templates/t.erb"} }).Set("variables", variables)
}

// Command returns an execute resource that ran.
func Command(name, text string) *Act {
	return Resource("execute", name, "run", store.Updated).With(func(a *Act) { a.Command = text })
}

// Custom returns a custom resource, which is updated if one of its children is.
func Custom(kind, name string, children ...*Act) *Act {
	a := Resource(kind, name, "create", store.UpToDate)
	a.Children, a.Took = children, 1
	for _, child := range children {
		a.Took, child.SourceLine = a.Took+child.Took, strings.Replace(kind, "_", "/resources/", 1)+".rb:3"
		if child.Status == store.Updated {
			a.Status = store.Updated
		}
	}
	return a
}

// With returns the action after edit has had it.
func (a *Act) With(edit func(*Act)) *Act { edit(a); return a }

// Set declares a property, whose value is JSON.
func (a *Act) Set(name, value string) *Act {
	a.After = append(slices.Clip(a.After), store.Property{Name: name, Value: value})
	return a
}

// Reading has the action read attributes.
func (a *Act) Reading(attributes ...string) *Act { a.Attributes = attributes; return a }

// Using has the action read data bag items.
func (a *Act) Using(items ...string) *Act { a.DataBags = items; return a }

// Delayed has the action run at the end, notified by some resources or by none.
func (a *Act) Delayed(notifiers ...string) *Act {
	a.Timing, a.NotifiedBy = "delayed", notifiers
	return a
}

// Hidden takes away the diff, as sensitive does.
func (a *Act) Hidden() *Act { a.Diff = ""; return a }

// Skipped has a guard skip the action.
func (a *Act) Skipped() *Act {
	a.Status, a.Guard, a.Before, a.After, a.Diff = store.Skipped, "only_if { #code block }", nil, nil, ""
	return a
}

// Waiting is the record of a resource whose action is :nothing.
func (a *Act) Waiting() *Act { a.Skipped().Action.Action = "nothing"; return a }

func (a *Act) addTo(v *store.Version) {
	start, children := int64(0), []int{}
	if n := len(v.Durations); n > 0 {
		start = v.Trace.Offsets[n-1] + v.Durations[n-1]
	}
	for _, child := range a.Children {
		child.Nesting = a.Nesting + 1
		child.addTo(v)
		children = append(children, len(v.Actions)-1)
	}
	for _, i := range children {
		v.Trace.Steps[i].Parent = len(v.Actions) - i
	}
	action, step := a.Action, a.Step
	step.Resource, step.Action = action.Resource(), action.Action
	v.Actions, v.Durations = append(v.Actions, &action), append(v.Durations, a.Took)
	v.Trace.Steps, v.Trace.Offsets = append(v.Trace.Steps, &step), append(v.Trace.Offsets, start)
}

// Ask stores the history, and gives it to fn.
func (h *History) Ask(t *testing.T, fn func(*past.Past)) {
	t.Helper()
	archive := store.Memory()
	err := archive.Update(func(w *store.Writer) error {
		for _, v := range h.runs {
			w.Add(&store.Message{Raw: []byte(v.Run.ID), Runs: []*store.Version{v}})
		}
		return nil
	})
	if err = cmp.Or(err, archive.View(func(r *store.Reader) error { fn(past.New(r)); return nil })); err != nil {
		t.Fatal(err)
	}
}

// Last gives fn the last action of that name in the last run.
func (h *History) Last(t *testing.T, name string, fn func(past.Sighting)) {
	t.Helper()
	h.Ask(t, func(p *past.Past) {
		v := p.View(p.R.Run(h.runs[len(h.runs)-1].Run.ID))
		for i, a := range slices.Backward(v.Actions) {
			if a.Name == name {
				fn(v.Nth(i))
				return
			}
		}
		t.Fatalf("the last run has no %s", name)
	})
}

// Want fails a test whose result is not the one that is wanted.
func Want(t *testing.T, what string, got any, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("%s:\n got %s\nwant %s", what, text, want)
	}
}
