package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestGuessesAreNeverCertain(t *testing.T) {
	mail := func(name, value string) pt.Part { return pt.Attribute(name, `"`+value+`@example.test"`) }
	cases{
		"a value that shows": {pt.New().Run(n(100), pt.File(conf, "n 100", "n 100")).Run(n(200), pt.File(conf, "n 100", "n 200")), "attribute likely app.n"},
		"two that fit equally": {pt.New().Run(mail("site.admin", "a"), mail("app.aliases.root", "a"), pt.File(conf, "x", "x")).
			Run(mail("site.admin", "b"), mail("app.aliases.root", "b"), pt.File(conf, "x", "x").With(func(a *pt.Act) {
				*a = *pt.File(conf, "x", "y")
				a.Diff = "@@ -1 +1 @@\n-root a@example.test\n+root b@example.test"
			})), "attribute possible site.admin"},
		"a release alone": {pt.New().Run(app, pt.File(conf, "a", "a")).Run(pt.Cookbook("app", "1.0.1"), pt.File(conf, "a", "b")), "cookbook likely app"},
	}.check(t, conf)
}
