package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/store"
)

// unknown is always a suspect: the cause may be one that is not on record. Its
// weight is the unit of the others'.
func (c *change) unknown() *suspect {
	a := c.action()
	owner, _ := c.owner()
	s := &suspect{weight: 1, Cause: Cause{Kind: kindUnknown}}
	cookbook := strings.TrimSpace("cookbook " + owner.Cookbook)
	look := "an edit of " + cookbook + " with no version bump, or a data bag"
	switch {
	case c.base.found() && c.base.action().Status == store.Skipped && c.base.action().Action != "nothing":
		s.weight, look = 3, "what its guard tests: "+c.base.action().Guard+" had skipped it until now"
	case c.base.found() && stateless(a) && c.base.action().Status == store.UpToDate:
		s.weight, look = 3, "the file that its creates property names, which was there until now"
	case isType(a.Type, "package") && a.Action == "upgrade":
		s.weight, look = 20, "the package repository, which probably offers a newer version"
	case slices.Contains([]string{"remote_file", "git", "subversion"}, a.Type):
		s.weight, look = 6, "its remote source, which can change by itself"
	case a.Action == "periodic":
		s.weight, look = 20, "its frequency: it runs whenever that has passed"
	case c.fullyTraced():
		look = "what else it depends on: the environment, the clock, a search, or a file that it reads"
	case slices.ContainsFunc(c.edit.Lines, func(l evidence.Line) bool { return l.Declared && strings.HasPrefix(l.New, "variables ") }):
		look = "where its variables come from: a data bag, a search, or an edit of " + cookbook + " with no version bump"
	case c.pinned():
		look = "a data bag, or what else it reads: the policy shows that " + cookbook + " stayed the same"
	case !c.base.found():
		look = "an edit of " + cookbook + " with no version bump, or a data bag that lists such resources"
	}
	what := "it"
	if c.disturbed {
		what = "why Chef now wants it otherwise"
	}
	s.Summary = fmt.Sprintf("nothing on record explains %s; look at %s", what, look)
	if c.trace == nil && c.Tool == store.Chef {
		s.Evidence = "with runlog setup, data bags and cookbook edits are recorded"
	}
	s.Evidence = cmp.Or(c.doubt, s.Evidence)
	return s
}
