package query

import (
	"fmt"
	"slices"

	"runlog/query/internal/words"
	"runlog/store"
)

// conflict applies when two resources undo each other's work.
func (c *change) conflict() (Cause, bool) {
	a := c.action()
	say := func(other *store.Action, certainty, evidence string) (Cause, bool) {
		name := other.Resource()
		if sameResource(other, a) {
			name = "another " + name
		}
		return Cause{Kind: kindConflict, Certainty: certainty, Summary: "it and " + name + " undo each other's work",
			Evidence: evidence, By: []string{other.Resource()}}, true
	}
	for i, other := range c.actions {
		if i == c.index || !other.Changed() || !sameThing(other, a) || !c.changed(i) {
			continue
		}
		if earlier, later := c.actions[min(i, c.index)], c.actions[max(i, c.index)]; undoes(later, earlier) {
			return say(other, certain, "within this run, one put back what the other had replaced")
		}
	}
	if !c.touched.found() {
		return Cause{}, false
	}
	other := c.touched.action()
	if a.Path != "" && !sameResource(other, a) && other.Changed() && c.base.found() && !leftAlike(other, a) && !c.wantsOtherwise() &&
		len(deviations(other, a)) == 0 {
		return say(other, likely, fmt.Sprintf("it found the path as that one had left it in run %s", words.Run(c.touched.Run)))
	}
	// A command that edits a managed file on every run is the commonest conflict.
	if s := c.meddler(); s.found() && c.base.found() && !isType(s.action().Type, "package") {
		command := s.action()
		eachTime := c.lastChange(command.Resource()) >= 0 && c.base.lastChange(command.Resource()) >= 0
		if eachTime && (touches(command, a.Path) || c.streak() > 1) && len(deviations(other, a)) > 0 {
			return say(command, likely, "that one runs each time, and names the path or ran when it was written")
		}
	}
	return Cause{}, false
}

// undoes reports whether later brought back a state that earlier had changed.
func undoes(later, earlier *store.Action) bool {
	if later.Path != "" && removes(later) != removes(earlier) {
		return removes(earlier) || !existed(earlier)
	}
	if stateless(later) || stateless(earlier) {
		return false
	}
	return slices.ContainsFunc(propertyChanges(earlier), func(p PropertyChange) bool {
		was, found, after := value(earlier.Before, p.Property), value(later.Before, p.Property), value(later.After, p.Property)
		return was != "" && found != "" && after != "" && !differs(p.Property, was, after) && differs(p.Property, found, after)
	})
}
