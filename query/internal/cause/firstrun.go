package cause

import (
	"fmt"

	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// firstRun applies when no earlier run got as far as a resource.
func firstRun(s past.Sighting) (Cause, bool) {
	first, tried, unsure := s.First()
	cause := Cause{Kind: kindFirstRun, Certainty: certain, Summary: "this is the first run on record",
		Evidence: "there is nothing earlier to compare it with"}
	if tried {
		cause.Summary += " that converged"
	}
	if unsure != "" {
		cause.Certainty, cause.Evidence = likely, unsure
	}
	return cause, first
}

// neverConverged applies when earlier runs knew the resource, but failed at it or before it.
func neverConverged(c *comparison) (Cause, bool) {
	prior := c.base.Prior
	if c.base.Last.Found() || !prior.Found() || prior.Action().Status == store.Skipped || c.base.PassedOver != "" {
		return Cause{}, false
	}
	return Cause{Kind: kindFirstRun, Certainty: likely, Summary: "this is the first time on record that it converged",
		Evidence: fmt.Sprintf("its status in run %s was %s", words.Run(prior.Run), prior.Action().Status)}, true
}
