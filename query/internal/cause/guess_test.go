package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestGuessesAreNeverCertain(t *testing.T) {
	mail := func(name, value string) pt.Part { return pt.Attribute(name, `"`+value+`@example.test"`) }
	switched := func(kind string) *pt.History {
		as := func(a *pt.Act) { a.Type = kind }
		return pt.New().Run(pt.Attribute("site.v6", "true"), pt.File(conf, "a", "a").With(as)).
			Run(pt.Attribute("site.v6", "false"), pt.File(conf, "a", "b").With(as))
	}
	cases{
		"a value that shows": {pt.New().Run(n(100), pt.File(conf, "n 100", "n 100")).Run(n(200), pt.File(conf, "n 100", "n 200")), "attribute likely app.n"},
		"two that fit equally": {pt.New().Run(mail("site.admin", "a"), mail("app.aliases.root", "a"), pt.File(conf, "x", "x")).
			Run(mail("site.admin", "b"), mail("app.aliases.root", "b"), pt.File(conf, "x", "x").With(func(a *pt.Act) {
				*a = *pt.File(conf, "x", "y")
				a.Diff = "@@ -1 +1 @@\n-root a@example.test\n+root b@example.test"
			})), "attribute possible site.admin"},
		"one of those is another cookbook's": {pt.New().Run(pt.Cookbook("ban", "1.0.0"), mail("ban.to", "a"), mail("site.admin", "a"), pt.File(conf, "x", "x")).
			Run(pt.Cookbook("ban", "1.0.0"), mail("ban.to", "b"), mail("site.admin", "b"), pt.File(conf, "x", "y").With(func(a *pt.Act) {
				a.Diff = "@@ -1 +1 @@\n-root a@example.test\n+root b@example.test"
			})), "attribute possible site.admin"},
		"a switch beside a template":      {switched("template"), "attribute likely site.v6"},
		"a switch beside a cookbook_file": {switched("cookbook_file"), "unknown possible"},
		"a release alone":                 {pt.New().Run(app, pt.File(conf, "a", "a")).Run(pt.Cookbook("app", "1.0.1"), pt.File(conf, "a", "b")), "cookbook likely app"},
	}.check(t, conf)
}
