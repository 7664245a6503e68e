package query

import (
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// deviation is a way in which Chef found a resource other than it had left it.
type deviation struct {
	// property is "exists" for a path that came or went.
	property    string
	left, found string // JSON, or ""
	corrected   bool
}

const existsProperty = "exists"

// deviations compares what an action found with what the one before it left.
func deviations(before, a *store.Action) []deviation {
	if a.Path == "" {
		return stateDeviations(before, a)
	}
	changed := a.Changed()
	switch {
	case len(a.Before) == 0 && (a.Type != "link" || !changed): // Chef did not look
		return nil
	case leftThere(before) && !existed(a) && (changed || removes(a)):
		return []deviation{{existsProperty, "true", "false", !removes(a)}}
	case removes(before) && existed(a) && (changed || !removes(a)):
		return []deviation{{existsProperty, "false", "true", removes(a)}}
	}
	var all []deviation
	for _, name := range fileState {
		was, found, after := left(before, name), value(a.Before, name), value(a.After, name)
		if was != "" && found != "" && differs(name, was, found) {
			all = append(all, deviation{name, was, found, changed && !removes(a) && after != "" && differs(name, found, after)})
		}
	}
	return all
}

// stateDeviations is deviations for a service, a package, a user and the like.
func stateDeviations(before, a *store.Action) []deviation {
	if !a.Changed() || stateless(a) || removes(a) != removes(before) {
		return nil
	}
	var all []deviation
	for _, p := range slices.Concat(before.Before, before.After) {
		was, found, after := left(before, p.Name), value(a.Before, p.Name), value(a.After, p.Name)
		// After an update, After is only what was declared, which Chef may never look at.
		observed := before.Status == store.UpToDate || found != "" || p.Name == "running"
		restored := after == "" && found == "" || after != "" && !differs(p.Name, was, after)
		if was != "" && was != "false" || found == "true" && was == "false" {
			if observed && restored && differs(p.Name, was, found) && !slices.ContainsFunc(all, func(d deviation) bool { return d.property == p.Name }) {
				all = append(all, deviation{p.Name, was, found, true})
			}
		}
	}
	return all
}

// drift applies when the resource was not as Chef had left it, and Chef put it back.
func (c *change) drift() (Cause, bool) {
	if !c.touched.found() || c.disturbed {
		return Cause{}, false
	}
	a := c.action()
	found := pick.All(deviations(c.touched.action(), a), func(d deviation) bool { return d.corrected })
	// A pruned run may have made the change that would pass for drift here.
	if len(found) == 0 || c.touched.Timeline() == c.Timeline() && c.touched.ID != c.ID && c.q.r.Pruned(c.Timeline(), c.touched.Start, c.Start) {
		return Cause{}, false
	}
	cause := Cause{Kind: kindDrift, Certainty: c.proven(), Evidence: fmt.Sprintf("it was not as run %s had left it", words.Run(c.touched.Run))}
	var what []string
	for _, d := range found {
		what = append(what, d.describe(a))
		if d.property == "checksum" {
			cause.Edited = c.edited()
			cause.Evidence = fmt.Sprintf("its checksum was not the one that run %s had left", words.Run(c.touched.Run))
		}
	}
	cause.Summary = words.List(what, "and") + " outside Chef"
	// Only a file's state is measured on both sides, and a command may be the outsider.
	if suspect := c.meddler(); suspect.found() {
		cause.Certainty, cause.Summary = likely, cause.Summary+", or by "+suspect.action().Resource()
	} else if a.Path == "" && c.touched.action().Status != store.UpToDate {
		cause.Certainty = likely
	}
	// What an unfinished run wrote looks the same, and may be just what Chef now replaces.
	if c.doubt != "" && c.wantsOtherwise() {
		cause.Certainty = possible
	}
	return cause, true
}

func (d deviation) describe(a *store.Action) string {
	switch {
	case d.property == "checksum":
		return "it was edited"
	case d.property == existsProperty && d.found == "true":
		return "it was created again"
	case d.property == existsProperty || d.property == "version" && d.found == "":
		return "it was removed"
	case d.property == "running" && d.found != "true":
		return "it was stopped"
	case a.Path != "":
		return fmt.Sprintf("its %s was set to %s", strings.Replace(d.property, "to", "target", 1), plain(d.found))
	}
	return "its " + strings.ReplaceAll(d.property, "_", " ") + " property was changed"
}
