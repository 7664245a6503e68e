package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestDriftBesideAnotherCause(t *testing.T) {
	line := func(found, left string) *pt.Act {
		return pt.Custom("app_line", "limit", pt.File(conf, found, left).Hidden()).Reading("app.n")
	}
	whole := func(found, left string) *pt.Act { return pt.Template(conf, found, left, "{}").Reading("app.n") }
	cases{
		"alone": {pt.Traced().Run(n(100), line("a", "a")).Run(n(100), line("edited", "a")), "drift certain"},
		"in a file that is written whole": {pt.Traced().Run(n(100), whole("n 100", "n 100")).Run(n(200), whole("n 100\nedited", "n 200")),
			"drift certain; attribute certain app.n"},
		"in a line that the resource leaves alone": {pt.Traced().Run(n(100), line("a", "a")).Run(n(200), line("a edited", "b edited")),
			"attribute likely app.n"},
	}.check(t, conf)
}
