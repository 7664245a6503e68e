package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestAnUpgradeAndNotTheDefaultsThatItBrings(t *testing.T) {
	old := func() *pt.History {
		return pt.New().Run(app, pt.Attribute("app.sites.shop.host", `"shop"`), pt.File(conf, "a", "a"))
	}
	defaults := []pt.Part{pt.Attribute("app.sites.shop.host", `"shop"`), pt.Attribute("app.flush", `"always"`), pt.Attribute("app.format", `"rich"`),
		pt.File(conf, "a", "a\nflush always\nformat rich")}
	site := []pt.Part{pt.Attribute("app.sites.shop.host", `"shop"`), pt.Attribute("app.sites.blog.host", `"news"`), pt.File(conf, "a", "a\nblog news")}
	cases{
		"an upgrade":               {old().Run(append(defaults, pt.Cookbook("app", "1.1.0"))...), "cookbook likely app"},
		"no upgrade":               {old().Run(append(defaults, app)...), "attribute likely app.flush; attribute likely app.format"},
		"one more entry meanwhile": {old().Run(append(site, pt.Cookbook("app", "1.1.0"))...), "attribute likely app.sites.blog.host"},
	}.check(t, conf)
}
