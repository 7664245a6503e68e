package cause

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/store"
)

// unknown is always a suspect: the cause may be one that is not on record. Its
// odds are the unit of the others'.
func unknown(c *comparison) suspect {
	a, there := c.Action(), c.base.There
	s := suspect{odds: 1, Cause: Cause{Kind: kindUnknown, Certainty: possible}}
	cookbook := strings.TrimSpace("cookbook " + c.recipe.Cookbook)
	look := "an edit of " + cookbook + " with no version bump, or a data bag"
	switch {
	case c.survey == nil:
	// A guard inside a custom resource mostly asks whether new properties call for a change.
	case there.Found() && past.Guarded(there.Action()) && !c.handedIn():
		s.odds, look = 3, "what its guard tests: "+there.Action().Guard+" had skipped it until now"
	case there.Found() && past.Stateless(a) && there.Action().Status == store.UpToDate:
		s.odds, look = 3, "the file that its creates property names, which was there until now"
	case past.IsType(a.Type, "package") && a.Action == "upgrade":
		s.odds, look = 20, "the package repository, which probably offers a newer version"
	case slices.Contains([]string{"remote_file", "git", "subversion"}, a.Type):
		s.odds, look = 6, "its remote source, which can change by itself"
	case a.Action == "periodic":
		s.odds, look = 20, "its frequency: it runs whenever that has passed"
	case c.FilesKnown && c.DataBagsKnown && c.traced(past.HookAttributes):
		look = "what else it depends on: the environment, the clock, a search, or a file that it reads"
	case a.Path != "" && len(c.parties[0].redeclared.Lines) > 0:
		look = "where its variables come from: a data bag, a search, or an edit of " + cookbook + " with no version bump"
	case pinned(c):
		look = "a data bag, or what else it reads: the policy shows that " + cookbook + " stayed the same"
	case c.fresh:
		look = "an edit of " + cookbook + " with no version bump, or a data bag that lists such resources"
	}
	what := "it"
	if len(c.found.Corrected()) > 0 {
		what = "why Chef now wants it otherwise"
	}
	s.Summary = fmt.Sprintf("nothing on record explains %s; look at %s", what, look)
	if !c.Traced() {
		s.Evidence = "with runlog setup, data bags and cookbook edits are recorded"
	}
	s.Evidence = cmp.Or(c.base.Doubt, s.Evidence)
	return s
}
