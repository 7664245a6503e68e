package query

import (
	"fmt"
	"time"

	"runlog/query/internal/words"
	"runlog/store"
)

// firstRun applies when no earlier run got as far as a resource.
func (c *change) firstRun() (Cause, bool) {
	cause := Cause{Kind: kindFirstRun, Certainty: certain, Summary: "this is the first run on record",
		Evidence: "there is nothing earlier to compare it with"}
	for run := range c.earlier(time.Time{}) {
		if run.Converged() || isFull(run) {
			return Cause{}, false
		}
		if cause.Summary = "this is the first run on record that converged"; run.Status == store.Unfinished {
			cause.Certainty = likely
		}
	}
	if c.q.r.Pruned(c.Timeline(), time.Time{}, c.Start) {
		cause.Certainty, cause.Evidence = likely, "the runs before it have been pruned"
	}
	return cause, true
}

// neverConverged applies when earlier runs knew the resource, but failed at it
// or before it.
func (c *change) neverConverged() (Cause, bool) {
	if c.base.found() || !c.prior.found() {
		return Cause{}, false
	}
	return Cause{Kind: kindFirstRun, Certainty: likely, Summary: "this is the first time on record that it converged",
		Evidence: fmt.Sprintf("its status in run %s was %s", words.Run(c.prior.Run), c.prior.action().Status)}, true
}
