package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestOnlyTheRecordProves(t *testing.T) {
	before := func(parts ...pt.Part) *pt.History {
		return pt.Traced().Run(append(parts, app, n(100), pt.Template(conf, "n 100", "n 100", "{}"))...)
	}
	shown, opaque := func() *pt.Act { return pt.Template(conf, "n 100", "n 200", "{}") }, func() *pt.Act { return pt.Template(conf, "n 100", "other", "{}") }
	library := func(digest string) pt.Part { return pt.Source("app/libraries/l.rb", digest) }
	cases{
		"read, and shown":                  {before().Run(app, n(200), shown().Reading("app.n")), "attribute certain app.n"},
		"shown, but not read":              {before().Run(app, n(200), shown()), "unknown possible"},
		"across a killed run":              {before().Run(pt.Killed).Run(app, n(200), shown().Reading("app.n")), "attribute likely app.n"},
		"the one change":                   {before(template("a")).Run(app, n(100), template("b"), opaque()), "cookbook certain app"},
		"beside an edit that does nothing": {before(template("a")).Run(app, n(200), template("b"), shown().Reading("app.n")), "attribute certain app.n"},
		"a library may not be used":        {before(library("a")).Run(app, n(100), library("b"), opaque()), "cookbook likely app"},
		"a value came by another way": {before(template("a")).Run(app, pt.Attribute("app.n", `"other"`), template("b"),
			pt.Template(conf, "n 100", "n other", "{}")), "cookbook likely app"},
		"a recipe cannot reach a template that is declared the same": {before(recipe("a")).Run(app, n(100), recipe("b"), opaque()), "unknown possible"},
	}.check(t, conf)
}
