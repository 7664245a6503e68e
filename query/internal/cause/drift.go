package cause

import (
	"fmt"
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// disturbance returns the causes for a resource that was not as it had been left.
func disturbance(c *comparison) []Cause {
	for _, rule := range []func(*comparison) (Cause, bool){conflict, overwritten, drift} {
		if cause, ok := rule(c); ok {
			return []Cause{cause}
		}
	}
	return nil
}

// besideOwn weighs a disturbance where the resource also wants something else.
// One that edits a file in place may have left the disturbance as it was.
func besideOwn(c *comparison, disturbed, own []Cause) []Cause {
	if len(disturbed) == 0 || !c.editsInPlace() {
		return disturbed
	}
	if slices.ContainsFunc(own, func(cause Cause) bool { return cause.Certainty != possible }) {
		return []Cause{disturbed[0].atMost(possible)}
	}
	return []Cause{disturbed[0].atMost(likely)}
}

// drift applies when someone outside changed the resource, and the tool put it back.
func drift(c *comparison) (Cause, bool) {
	f := c.found
	corrected := f.Corrected()
	if len(corrected) == 0 || !f.Outside() {
		return Cause{}, false
	}
	by, tool := f.Entry.By, words.Tool(c.Tool)
	cause := Cause{Kind: kindDrift, Certainty: certain, Summary: past.Describe(c.Action(), corrected) + " outside " + tool,
		Evidence: fmt.Sprintf("it was not as run %s had left it", words.Run(by.Run))}
	switch edited := slices.ContainsFunc(corrected, func(d past.Deviation) bool { return d.Property == "checksum" }); {
	case f.Inferred:
		cause.Certainty, cause.Evidence = likely, fmt.Sprintf("the task had to change it, to leave it just as run %s had", words.Run(by.Run))
	case edited && c.Tool == store.Chef:
		cause.Evidence = fmt.Sprintf("its checksum was not the one that run %s had left", words.Run(by.Run))
		if !f.Edited.IsZero() {
			cause.Edited = &f.Edited
		}
	}
	// Only a file's state is measured on both sides.
	if f.Doubt != "" || c.Action().Path == "" && by.Action().Status != store.UpToDate {
		cause.Certainty = likely
	}
	if f.Suspect.Found() && c.Tool == store.Chef {
		cause.Certainty, cause.Summary = likely, cause.Summary+", or by "+f.Suspect.Resource()
	} else if f.Suspect.Found() {
		cause.Certainty, cause.Evidence = likely, cause.Evidence+"; "+f.Suspect.Resource()+" ran in between, and may have done it"
	}
	// What an unfinished run wrote looks the same, and may be just what Chef now replaces.
	if f.Unsure || f.Doubt != "" && c.Tool == store.Chef && c.wantsOtherwise() {
		cause.Certainty = possible
	}
	if f.Doubt != "" && (f.Unsure || c.base.Doubt == "") {
		cause.Evidence += "; " + f.Doubt
	}
	return cause, true
}
