package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// laterChanges spells the causes of each change after the first run, oldest first.
func laterChanges(t *testing.T, log, resource string, spell func([]query.Cause) string) string {
	t.Helper()
	var all []string
	for _, c := range slices.Backward(runlogJSON[[]query.Change](t, "history", resource, "--from", log)) {
		if c.Causes[0].Kind != "first-run" {
			all = append(all, spell(c.Causes))
		}
	}
	return strings.Join(all, "\n")
}

func withoutDropIn(t *testing.T, name string) string {
	return writeLines(t, slices.DeleteFunc(fixtureLines(t, name), isDropIn))
}

// The patterns of community cookbooks, as the first release's drop-in logged them.
// fixtures/cookbooks/README.md has each story.
func TestPatternsOfRealCookbooks(t *testing.T) {
	const site, app = "site site/recipes/default.rb", "app app/recipes/default.rb"
	for _, c := range []struct {
		name, resource string
		// plain is "" where Chef's file alone cannot tell.
		traced, plain string
	}{
		{"accumulator", "/etc/lb.conf", "attribute likely site.port\ncookbook likely " + site + "\ndrift certain",
			"attribute likely site.port\nunknown possible\ndrift certain"},
		{"accumulator-blame", "/etc/lb.conf", "attribute likely site.connections", "attribute likely site.connections"},
		{"attribute-origin", "/etc/lib.conf", strings.Repeat("\nattribute certain lib.server", 4)[1:], ""},
		{"attribute-source", "/etc/lib.conf",
			"attribute certain lib.entries.bob\nattribute certain lib.entries.greeting\nattribute certain lib.entries.extra", ""},
		{"delayed-service", "service[app]", "notified likely app_daemon[app]; >notified likely file[/etc/app.conf]; >>attribute likely app.workers",
			"notified likely file[/etc/app.conf]; >attribute likely app.workers"},
		{"edit-resource", "/etc/lib.conf", "cookbook likely " + site, "cookbook possible site"},
		{"guarded-baseline", "/etc/daemon.conf", "cookbook certain " + app, "unknown possible"},
		{"hidden-child", "/etc/systemd/system/app.service", "cookbook certain " + app, "unknown possible"},
		{"job-defaults", "/etc/tasks/sweep", "attribute certain task.list.sweep\nattribute certain task.list.sweep",
			"attribute likely task.list.sweep\nattribute likely task.list.sweep"},
		{"lazy-attribute", "/etc/app.conf", "cookbook certain app app/templates/app.conf.erb\nunknown possible", "unknown possible\nunknown possible"},
		{"noisy-child", "execute[refresh]", strings.Repeat("\nnotified certain file[/etc/app.conf]; >attribute certain app.port", 4)[1:], ""},
		{"plain-false-notifier", "/etc/lb.conf", "attribute certain app.port", "attribute likely app.port"},
		{"plain-resource-upgrade", "/etc/lib.conf", "cookbook certain lib lib/templates/lib.conf.erb", "cookbook likely lib"},
		{"plain-sensitive-bump", "/etc/daemon.conf", "attribute likely app.tint\nattribute certain app.tint",
			"attribute likely app.tint\nattribute likely app.tint"},
		{"plain-sibling", "/etc/cron.d/backup", "attribute certain acme.admin_email", "attribute possible acme.admin_email"},
		{"shared-file-drift", "/etc/daemon.conf", "drift certain", "drift certain"},
		{"unread-attribute", "/etc/pool.conf", "cookbook likely app app/libraries/sizing.rb", ""},
		{"upgrade-defaults", "/etc/watch.conf", "cookbook likely guard guard/recipes/default.rb", "cookbook likely guard"},
		{"upgrade-defaults", "/etc/jobs", "cookbook certain guard guard/recipes/default.rb", "cookbook likely guard"},
		{"wrapper-line", "/etc/lib.conf", "cookbook certain site site/recipes/limits.rb", "unknown possible"},
		{"wrong-bag-item", "/etc/bob.pub", "data-bag certain people/bob", "data-bag likely people/bob"},
	} {
		name := "cookbooks/" + c.name + "/released.json.gz"
		wantEqual(t, c.name, laterChanges(t, fixture(name), c.resource, claims), c.traced)
		if c.plain != "" {
			wantEqual(t, c.name+", with no drop-in", laterChanges(t, withoutDropIn(t, name), c.resource, claims), c.plain)
		}
	}
}

// shown is what a command must print for a log, and what it must not.
type shown struct {
	log, command string
	code         int
	has          []string
	lacks        string
}

func checkShown(t *testing.T, all []shown) {
	t.Helper()
	for _, c := range all {
		stdout, stderr, code := runlog(t, append(strings.Fields(c.command), "--from", fixture(c.log+".json.gz"))...)
		text := strings.Join(strings.Fields(stdout+stderr), " ")
		fault := ""
		for _, want := range c.has {
			if !strings.Contains(text, want) {
				fault += fmt.Sprintf(" lacks %q;", want)
			}
		}
		if c.lacks != "" && strings.Contains(text, c.lacks) {
			fault += fmt.Sprintf(" has %q;", c.lacks)
		}
		if fault != "" || code != c.code {
			t.Errorf("runlog %s on %s:%s exit %d\n%s%s", c.command, c.log, fault, code, stdout, stderr)
		}
	}
}

func TestWhatOperatorsReadAboutRealCookbooks(t *testing.T) {
	const forwarding = `attribute app.forwarding went from "yes" to "nope"`
	log := func(name string) string { return "cookbooks/" + name + "/released" }
	checkShown(t, []shown{
		{log("failed-cause"), "show", 0, []string{"after " + forwarding + " (likely: the resource read it", "27 more unprocessed"}, "/srv/app3"},
		{log("failed-cause"), "show --all", 0, []string{"/srv/app29"}, "more unprocessed"},
		{log("failed-cause"), "why /etc/app.conf", 0, []string{"template[/etc/app.conf] failed", "after " + forwarding}, ""},
		{log("failed-cause"), "why /etc/app.conf --run last", 1, []string{"failed, after attribute app.forwarding changed"}, ""},
		{log("hidden-child"), "files", 0, []string{"/etc/systemd/system/app.service"}, "dropped"},
		{log("hidden-child"), "why /etc/systemd/system/app.service", 0, []string{"because"}, "does not manage"},
		{log("hidden-child"), "diff last", 0, nil, "app.service"},
		{log("lazy-attribute"), "diff last", 0, nil, "app.logs"},
		{log("lazy-attribute"), "why /etc/app.conf", 0, []string{"unknown nothing on record"}, "because"},
		{log("noisy-child"), "noisy", 0, []string{"No resource changes"}, ""},
		{log("shared-file-drift"), "drift --json", 0, []string{`"corrected": true`}, `"corrected": false`},
		{log("wrapper-line"), "why /etc/lib.conf", 0, []string{"via role[web] > recipe[site::default] > recipe[site::limits] > lib_config[main]",
			"at site/recipes/limits.rb:1 > lib/resources/config.rb:4"}, ""},
		{log("wrapper-line"), "why /etc/cron.d/tidy --json", 0, []string{`"outer_source_line": "site/recipes/limits.rb:2"`, `"source_line": "chef-18`}, ""},
	})
}

func TestAPossibleCauseNeverReadsAsBecause(t *testing.T) {
	stdout, _, _ := runlog(t, "why", "/etc/cron.d/backup", "--from", withoutDropIn(t, "cookbooks/plain-sibling/released.json.gz"))
	if strings.Count(stdout, "perhaps  attribute") != 2 || strings.Contains(stdout, "because") {
		t.Error(stdout)
	}
}

// fixtures/history/README.md has each story.
func TestAwkwardHistories(t *testing.T) {
	const none, status = "No run on record came across", "status --max-age 9999d"
	checkShown(t, []shown{
		{"history/attribute-empty-hash", "why /etc/app.conf", 0, []string{"because attribute app.tls was set to {}"}, ""},
		{"history/attribute-empty-hash", "diff last --json", 0, []string{`"attribute": "app.tls", "before": null, "after": {}`}, ""},
		{"history/attribute-nil-chef14", "why /etc/app.conf", 0, []string{"because attribute app.port went from 8080 to 9090"}, ""},
		{"history/chef15-sensitive-drift", "drift", 0, []string{none}, ""},
		{"history/dotted-keys", "why /etc/sysctl.d/99.conf", 0, []string{`sysctl["net.core.somaxconn"] went from 1024 to 4096`}, ""},
		{"history/dotted-keys", "why /etc/sysctl.d/99.conf --json", 0, []string{`"attribute": "sysctl.net.core.somaxconn"`}, ""},
		{"history/failed-after-write", "why /etc/app.conf", 0, []string{"because attribute app.workers went from 2 to 4", "and then failed", "+workers 4"}, ""},
		{"history/failed-after-write", "drift", 0, []string{none}, ""},
		{"history/killed-run-why-stale", "why /srv/x/ok", 0, []string{"its content changed after run 1c6eafae, probably in the killed run 75f050ba"}, ""},
		{"history/named-run-list", "files", 0, []string{"/etc/base.conf"}, "dropped"},
		{"history/nameless-node-critical-forever", status, 0, []string{"OK - web01.example.test"}, "2 nodes"},
		{"history/path-spelling-drift", "drift", 0, []string{none}, ""},
		{"history/path-spelling-drift", "files", 0, []string{"/etc/app/app.conf"}, "dropped"},
		{"history/rename", "why /etc/motd", 0, []string{"because it was edited outside Chef"}, ""},
		{"history/rename", "history /etc/motd --node old", 0, []string{"3f1ff037"}, ""},
		{"history/rename", "drift", 0, []string{"3f1ff037 /etc/motd"}, ""},
		{"history/rename", status, 0, []string{"OK - new:"}, "2 nodes"},
		{"history/rename", "nodes", 0, []string{"old", "new"}, ""},
		{"history/resource-run-twice", "drift", 0, []string{none}, ""},
		{"history/status-future-run", "status", 2, []string{"run 00000002 failed", "run 00000001 is dated in the future"}, ""},
		{"history/two-configs-one-node", status, 2, []string{"appteam): chef run 9508b72c failed"}, ""},
		{"history/two-configs-one-node", "files", 0, []string{"/etc/app.conf", "/etc/db.conf"}, "dropped"},
		{"history/two-configs-one-node", "why /etc/db.conf", 0, []string{"first run on record"}, "joined"},
		{"history/uppercase-checksum", "drift", 0, []string{none}, ""},
	})
	// With no lock on record, two run lists under one revision are the only sign of -n.
	states := fileStates(t, archiveOf(t, withoutDropIn(t, "history/named-run-list.json.gz")))
	wantEqual(t, "a named run list with no lock", states["/etc/base.conf"], "managed")
}
