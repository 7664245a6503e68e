package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

func TestNotifiedAlwaysHasAName(t *testing.T) {
	start := func() *pt.History { return pt.Traced().Run(n(100), pt.File(conf, "n 100", "n 100")) }
	changed := func() *pt.Act { return pt.File(conf, "n 100", "n 200").Reading("app.n") }
	reload := func() *pt.Act {
		return pt.Resource("service", "web", "reload", store.Updated).With(func(a *pt.Act) { a.SourceLine = "app/resources/daemon.rb:3" })
	}
	daemon := pt.Resource("app_daemon", "main", "reload", store.UpToDate).Delayed("file[" + conf + "]")
	holder := pt.Custom("app_refresh", "cache", pt.Command("web", "true")).Delayed("file[" + conf + "]")
	cases{
		"directly": {start().Run(n(200), changed(), reload().Delayed("file["+conf+"]")), "notified certain file[/etc/app.conf]; >attribute certain app.n"},
		"through a custom resource": {start().Run(n(200), changed(), daemon, reload().Delayed()),
			"notified likely app_daemon[main]; >notified likely file[/etc/app.conf]; >>attribute likely app.n"},
		"inside one":                  {start().Run(n(200), changed(), holder), "notified certain file[/etc/app.conf]; >attribute certain app.n"},
		"by nobody":                   {start().Run(n(200), changed(), reload().Delayed()), "unknown possible"},
		"with no trace and no change": {pt.New().Run(reload().Waiting()).Run(reload().Waiting(), reload()), "unknown possible"},
	}.check(t, "web")
}
