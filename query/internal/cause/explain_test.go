package cause_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"runlog/query/internal/cause"
	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

const conf = "/etc/app.conf"

// claims spells the causes that are more than possible, or else the first.
func claims(causes []cause.Cause) string {
	var all []string
	for i, c := range causes {
		if i == 0 || c.Certainty != "possible" {
			about := slices.Concat([]string{c.Kind, c.Certainty, c.Attribute, c.Cookbook, c.DataBag}, c.By)
			all = append(all, strings.Repeat(">", c.Depth)+strings.Join(strings.Fields(strings.Join(about, " ")), " "))
		}
	}
	return strings.Join(all, "; ")
}

// cases maps a name to a history, and to the claims about the last change of a resource in it.
type cases map[string]struct {
	h    *pt.History
	want string
}

func (all cases) check(t *testing.T, resource string) {
	t.Helper()
	for name, c := range all {
		c.h.Last(t, resource, func(s past.Sighting) { pt.Want(t, name, claims(new(cause.Explainer).Explain(s).Causes), c.want) })
	}
}

func n(value int) pt.Part { return pt.Attribute("app.n", fmt.Sprint(value)) }

// app is the cookbook, and recipe and template the digests of its files.
var app = pt.Cookbook("app", "1.0.0")

func recipe(digest string) pt.Part   { return pt.Source("app/recipes/default.rb", digest) }
func template(digest string) pt.Part { return pt.Source("app/templates/t.erb", digest) }

func TestWhatChangedWhileAGuardHeldItBack(t *testing.T) {
	skipped := pt.File(conf, "x", "x").Skipped()
	cases{
		"shows now": {pt.New().Run(n(100), pt.File(conf, "", "n 100")).Run(n(200), skipped).Run(n(200), pt.File(conf, "n 100", "n 200")),
			"attribute likely app.n"},
	}.check(t, conf)
}

func TestAFileLeadsWithItsContent(t *testing.T) {
	waiting, other := pt.File(conf, "x", "x").Waiting(), pt.File("/etc/other", "a", "b")
	first := func(h *pt.History) *pt.History { return h.Run(n(100), waiting, pt.File(conf, "", "n 100").Delayed()) }
	cases{
		"notified": {first(pt.Traced()).Run(n(200), other, waiting, pt.File(conf, "n 100", "n 200").Reading("app.n").Delayed("file[/etc/other]")),
			"attribute certain app.n; notified certain file[/etc/other]"},
		"merely delayed": {first(pt.Traced()).Run(n(200), other, waiting, pt.File(conf, "n 100", "n 200").Reading("app.n").Delayed()),
			"attribute certain app.n"},
		"with no trace": {first(pt.New()).Run(n(200), other, waiting, pt.File(conf, "n 100", "n 200")), "attribute likely app.n"},
	}.check(t, conf)
}
