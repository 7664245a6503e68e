package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// traced spells a change's causes with where each leads: "attribute certain site.dc @role[web] default ~lib.server +diff".
func traced(causes []query.Cause) string {
	var all []string
	for i, c := range causes {
		if i > 0 && c.Certainty == "possible" {
			continue
		}
		about := slices.Concat([]string{c.Kind, c.Certainty, c.Attribute}, c.By)
		if c.Origin != "" {
			about = append(about, "@"+c.Origin, c.Level)
		}
		for _, attribute := range c.Through {
			about = append(about, "~"+attribute)
		}
		if c.Diff != "" {
			about = append(about, "+diff")
		}
		all = append(all, strings.Repeat(">", c.Depth)+strings.Join(strings.Fields(strings.Join(about, " ")), " "))
	}
	return strings.Join(all, "; ")
}

// The patterns of community cookbooks, under Chef 18 and Chef 16.
func TestChangesLeadToThePlaceThatWasEdited(t *testing.T) {
	byRole := func(attribute string) string { return "attribute certain " + attribute + " @role[web] default" }
	edited := func(place string) string { return "cookbook certain @" + place + " +diff" }
	for _, c := range []struct {
		name, resource string
		want           []string
	}{
		{"accumulator", "/etc/lb.conf", []string{byRole("site.port"), edited("site/recipes/default.rb:1"), "drift certain"}},
		{"accumulator-blame", "/etc/lb.conf", []string{byRole("site.connections")}},
		{"attribute-origin", "/etc/lib.conf", []string{byRole("site.dc") + " ~lib.server", byRole("lib.server"),
			"attribute certain lib.server @json[/etc/chef/node.json] normal", "attribute certain lib.server @site/recipes/default.rb:1 override +diff"}},
		{"attribute-source", "/etc/lib.conf", []string{"data-bag certain @data_bag[people/bob] ~lib.entries.bob",
			"cookbook certain @app/libraries/words.rb:1 ~lib.entries.greeting +diff", "run-list certain @role[web] ~lib.entries.extra"}},
		{"delayed-service", "service[app]", []string{"notified certain app_daemon[app]; >notified certain file[/etc/app.conf]; >>" + byRole("app.workers")}},
		{"edit-resource", "/etc/lib.conf", []string{edited("site/recipes/default.rb:2")}},
		{"guarded-baseline", "/etc/daemon.conf", []string{edited("app/recipes/default.rb:2")}},
		{"guarded-entry", "/etc/tasks", slices.Repeat([]string{"attribute likely site.tidy @role[web] default ~task.list.sweep"}, 2)},
		{"guarded-entry", "/etc/task-hosts", []string{"attribute likely site.host @role[web] default ~task.hosts.192.0.2.20"}},
		{"hidden-child", "/etc/systemd/system/app.service", []string{edited("app/recipes/default.rb:2")}},
		{"job-defaults", "/etc/tasks/sweep", slices.Repeat([]string{byRole("task.list.sweep.program")}, 2)},
		{"lazy-attribute", "/etc/app.conf", []string{edited("app/templates/app.conf.erb:2"), "unknown possible"}},
		{"noisy-child", "execute[refresh]", slices.Repeat([]string{"notified certain file[/etc/app.conf]; >" + byRole("app.port")}, 4)},
		{"plain-false-notifier", "/etc/lb.conf", []string{byRole("app.port")}},
		{"plain-resource-upgrade", "/etc/lib.conf", []string{edited("lib/templates/lib.conf.erb:1")}},
		{"plain-sensitive-bump", "/etc/daemon.conf", slices.Repeat([]string{byRole("app.tint")}, 2)},
		{"plain-sibling", "/etc/cron.d/backup", []string{byRole("acme.admin_email")}},
		{"shared-file-drift", "/etc/daemon.conf", []string{"drift certain"}},
		{"unread-attribute", "/etc/pool.conf", []string{edited("app/libraries/sizing.rb:1")}},
		{"upgrade-defaults", "/etc/watch.conf", []string{"cookbook certain @guard/recipes/default.rb:2 ~guard.watch +diff"}},
		{"upgrade-defaults", "/etc/jobs", []string{edited("guard/recipes/default.rb:2")}},
		{"wrapper-line", "/etc/lib.conf", []string{edited("site/recipes/limits.rb:1")}},
		{"wrong-bag-item", "/etc/bob.pub", []string{"data-bag certain @data_bag[people/bob]"}},
	} {
		for _, capture := range []string{"origins", "origins-16"} {
			if c.name == "lazy-attribute" && capture == "origins-16" {
				continue // Chef 16 has no lazy attributes
			}
			log := fixture("cookbooks/" + c.name + "/" + capture + ".json.gz")
			wantEqual(t, c.name+", "+capture, laterChanges(t, log, c.resource, traced), strings.Join(c.want, "\n"))
		}
	}
}

func TestWhatOperatorsReadAboutOrigins(t *testing.T) {
	log := func(name string) string { return "cookbooks/" + name + "/origins" }
	checkShown(t, []shown{
		{log("attribute-origin"), "why /etc/lib.conf --run last~3", 0, []string{`because attribute site.dc went from "ams1" to "fra2" (certain`,
			"set in role[web], at level default through lib.server, at site/attributes/default.rb:1",
			"via role[web] > recipe[site::default] > recipe[lib::default]"}, "edit "},
		{log("attribute-source"), "why /etc/lib.conf --run last~1", 0, []string{"edited app/libraries/words.rb:1",
			`edit app/libraries/words.rb @@ -1,1 +1,1 @@ -module Words; def self.greeting; "hello"`, "result in the file @@"}, ""},
		{log("delayed-service"), "why service[app]", 0, []string{"app_daemon[app] queued it", "set in role[web]"}, ""},
		{log("failed-cause"), "show", 0, []string{`after attribute app.forwarding went from "yes" to "nope", in role[web]`}, ""},
		{log("attribute-origin"), "history /etc/lib.conf", 0, []string{"in json[/etc/chef/node.json] (certain)"}, ""},
		{log("attribute-origin"), "files", 0, []string{"in site/recipes/default.rb:1"}, ""},
		{log("attribute-origin"), "files --format csv", 0, []string{",origin", ",site/recipes/default.rb:1"}, ""},
		{log("attribute-origin"), "diff last", 0, []string{"SET IN lib.server json.example.test recipe.example.test site/recipes/default.rb:1"}, ""},
		// The same edit of that recipe adds a comment, and removes another resource.
		{"dropin/origins/data-collector", "why /srv/out/edited", 0, []string{"edited a/recipes/resources.rb:6",
			"commits git -C /var/chef log bdaacc9f8e5c..e214870afc19 -- cookbooks/a/recipes/resources.rb"}, ""},
		// The role lets go of the attribute, and a cookbook's default wins.
		{"idioms/data-collector", "why /etc/idiom/zone --run a97cd819", 0, []string{`to "nowhere"`, "unset in role[web]"}, ""},
		{"idioms/data-collector", "history /etc/idiom/zone", 0, []string{`"nowhere", unset in role[web]`}, ""},
		{log("job-defaults"), "why task.list.sweep", 0, []string{"unset in role[web]"}, ""},
		{log("wrong-bag-item"), "why /etc/bob.pub", 0, []string{"data bag item people/bob changed in key pubkey"}, ""},
		// The run failed before the block that writes each title.
		{log("guarded-entry"), "show last~1", 0, []string{`after attribute site.check went from "true" to "false"`}, "title"},
		{log("guarded-entry"), "history task.list.sweep", 0, []string{"2026-11-04"}, "2026-11-05"},
		{log("lazy-attribute"), "why app.logs", 0, []string{"has not changed", "value /srv/app/logs"}, "DelayedEvaluator"},
	})
}

func TestTheReportShowsTheOriginAndTheEdit(t *testing.T) {
	file := t.TempDir() + "/report.html"
	runlog(t, "report", "--html", file, "--since", "2026-01-01", "--from", fixture("cookbooks/attribute-source/origins.json.gz"))
	page, err := os.ReadFile(file)
	for _, want := range []string{"app/libraries/words.rb:1", "lib.entries.greeting, at app/recipes/default.rb:2", "def self.greeting"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q (%v)", want, err)
		}
	}
}

func spellSetting(s query.Setting) string {
	text := func(p *string) string {
		if p == nil {
			return "-"
		}
		return *p
	}
	var levels []string
	for _, l := range s.Levels {
		levels = append(levels, l.Level+" "+text(l.Origin))
	}
	return strings.ReplaceAll(fmt.Sprintf("%s>%s %s %s %q %s", s.Before, s.After, text(s.Level), text(s.Origin), levels, s.ReadBy), ".example.test", "")
}

func TestAnAttributeHasAHistoryAndLevels(t *testing.T) {
	const reader = " [template[/etc/lib.conf]]"
	origins, released := fixture("cookbooks/attribute-origin/origins.json.gz"), "cookbooks/attribute-origin/released.json.gz"
	var history []string
	for _, s := range runlogJSON[[]query.Setting](t, "history", "attribute[lib.server]", "--from", origins, "--limit", "3") {
		history = append(history, spellSetting(s))
	}
	lower := `"default role[web]" "default site/attributes/default.rb:1"]` + reader
	wantEqual(t, "history", strings.Join(history, "\n"), strings.Join([]string{
		`"json">"recipe" override site/recipes/default.rb:1 ["override site/recipes/default.rb:1" "normal json[/etc/chef/node.json]" ` + lower,
		`"role">"json" normal json[/etc/chef/node.json] ["normal json[/etc/chef/node.json]" ` + lower,
		`"time.fra2">"role" default role[web] [` + lower,
	}, "\n"))
	wantEqual(t, "a bare name", spellSetting(runlogJSON[query.Setting](t, "why", "lib.server", "--from", origins)), history[0])
	derived := runlogJSON[query.Setting](t, "why", "lib.server", "--run", "last~3", "--from", origins)
	wantEqual(t, "what it was made from", traced([]query.Cause{*derived.Cause}), "attribute certain site.dc @role[web] default ~lib.server")
	wantEqual(t, "with no drop-in", spellSetting(runlogJSON[query.Setting](t, "why", "lib.server", "--from", withoutDropIn(t, released))),
		`"json">"recipe" override - ["override -" "normal -" "default -"] []`)

	checkShown(t, []shown{
		{"cookbooks/attribute-origin/origins", "why attribute[lib.servr]", 1, []string{"attribute[lib.server]"}, ""},
		{"cookbooks/attribute-origin/origins", "why site.dc --run last", 1, []string{"did not change in run"}, ""},
		{"cookbooks/attribute-origin/origins", "why site.dc", 0, []string{"read in site/attributes/default.rb:1"}, ""},
		{"cookbooks/attribute-origin/origins", "why no.such", 1, []string{"no resource or path is called"}, ""},
		{"cookbooks/job-defaults/origins", "why attribute[task.list.sweep]", 0, []string{"value (none)", "set in role[web]"}, ""},
		{"cookbooks/lazy-attribute/released", "history app.logs", 0, []string{"No changes"}, ""},
	})
}

// The first run with the new drop-in is compared with one that has no origins.
func TestUpgradingTheDropInChangesNoAnswer(t *testing.T) {
	const perRun = 3
	old, current := fixtureLines(t, "cookbooks/attribute-origin/released.json.gz"), fixtureLines(t, "cookbooks/attribute-origin/origins.json.gz")
	log := writeLines(t, slices.Concat(old[:2*perRun], current[2*perRun:]))
	wantEqual(t, "causes", laterChanges(t, log, "/etc/lib.conf", traced), "attribute certain lib.server\n"+
		"attribute certain lib.server\nattribute certain lib.server @json[/etc/chef/node.json] normal\n"+
		"attribute certain lib.server @site/recipes/default.rb:1 override +diff")
}
