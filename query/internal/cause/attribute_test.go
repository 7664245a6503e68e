package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestAnEntryIsOneCause(t *testing.T) {
	holder := func(children ...*pt.Act) *pt.Act {
		return pt.Custom("app_jobs", "all", children...).Reading("app.jobs")
	}
	job := func(name, key, value string) pt.Part { return pt.Attribute("app.jobs."+name+"."+key, value) }
	cases{
		"with its defaults": {pt.Traced().Run(pt.Attribute("app.jobs", "{}"), holder()).
			Run(job("sweep", "program", `"broom"`), job("sweep", "active", "true"), holder(pt.File("/jobs/sweep", "", "broom"))),
			"attribute certain app.jobs.sweep"},
		"not another entry's key": {pt.New().
			Run(job("sweep", "on", "false"), job("sweep", "at", "1"), job("mop", "on", "false"), pt.File("/jobs/sweep", "a", "a")).
			Run(job("sweep", "on", "false"), job("sweep", "at", "1"), job("mop", "on", "true"), pt.File("/jobs/sweep", "a", "b")), "unknown possible"},
	}.check(t, "/jobs/sweep")
}
