package past_test

import (
	"strings"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

func TestViaKeepsItsRoleForAnIncludedRecipe(t *testing.T) {
	in := func(recipe, path string) *pt.Act {
		return pt.File(path, "a", "a").With(func(a *pt.Act) { a.Cookbook, a.Recipe, _ = strings.Cut(recipe, "::") })
	}
	lib, base, web := in("lib::default", conf), pt.Listed("base::default", "web", "base"), pt.Listed("web::default", "web")
	for name, c := range map[string]struct {
		parts []pt.Part
		want  string
	}{
		"the only entry": {[]pt.Part{base, lib}, "role[web] role[base] recipe[base::default]"},
		"between the resources of one": {[]pt.Part{base, web, in("base::default", "/a"), lib, in("base::users", "/b"), in("web::default", "/c")},
			"role[web] role[base] recipe[base::default]"},
		"between two": {[]pt.Part{base, web, in("base::default", "/a"), lib, in("web::default", "/c")}, "role[web]"},
	} {
		pt.New().Run(append(c.parts, pt.Included("lib::default"))...).Last(t, conf, func(s past.Sighting) {
			pt.Want(t, name, strings.Join(s.Via(), " "), c.want+" recipe[lib::default]")
		})
	}
}
