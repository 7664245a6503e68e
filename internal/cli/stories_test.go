package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// archiveOf ingests files into a new archive, and returns the flag that names it.
func archiveOf(t *testing.T, paths ...string) string {
	t.Helper()
	db := "--db=" + filepath.Join(t.TempDir(), "runlog.db")
	if _, stderr, code := runlog(t, append([]string{"ingest", db}, paths...)...); code != 0 {
		t.Fatalf("ingest: exit %d\n%s", code, stderr)
	}
	return db
}

// claims spells each cause that is more than possible, or else the first one.
func claims(causes []query.Cause) string {
	var all []string
	for i, c := range causes {
		if i == 0 || c.Certainty != "possible" {
			about := slices.Concat([]string{c.Kind, c.Certainty, c.Attribute, c.Cookbook, c.DataBag}, c.By, c.Files)
			all = append(all, strings.Repeat(">", c.Depth)+strings.Join(strings.Fields(strings.Join(about, " ")), " "))
		}
	}
	return strings.Join(all, "; ")
}

// told is what why must claim of one change.
type told struct{ run, resource, want string }

func checkStory(t *testing.T, db string, story []told) {
	t.Helper()
	for _, row := range story {
		if got := claims(runlogJSON[query.Change](t, db, "why", row.resource, "--run", row.run).Causes); got != row.want {
			t.Errorf("%s in %s:\n got %s\nwant %s", row.resource, row.run, got, row.want)
		}
	}
}

// outcomes spells each run, oldest first: its id, how it ended and what it updated.
func outcomes(t *testing.T, db string) string {
	var all []string
	for _, r := range slices.Backward(runlogJSON[[]query.Run](t, db, "runs")) {
		text := fmt.Sprintf("%.8s %s %s %d/%d", r.ID, r.Status, r.Ending, r.Updated, r.Failed)
		if r.Partial {
			text += " partial"
		}
		if r.Error != nil {
			text += " " + r.Error.Class
		}
		all = append(all, strings.Join(strings.Fields(text), " "))
	}
	return strings.Join(all, "\n")
}

func fileStates(t *testing.T, db string) map[string]string {
	states := map[string]string{}
	for _, f := range runlogJSON[[]query.File](t, db, "files") {
		states[f.Path] = f.State
	}
	return states
}

func wantEqual(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n%s\nwant:\n%s", what, got, want)
	}
}

const (
	webappConf = "template[/etc/webapp/webapp.conf]"
	collectd   = "file[/etc/collectd/collectd.conf]"
	workers    = "attribute likely webapp.workers"
)

func TestStoryOfWeb01(t *testing.T) {
	db := archiveOf(t, fixture("web01"))
	wantEqual(t, "runs", outcomes(t, db), `94507bba success 23/0
dd814da5 success 1/0
e28bdb7a success 4/0
58dfa37b success 6/0
aa19b4c9 success 5/0
f98fc46b failure 3/1 Mixlib::ShellOut::ShellCommandFailed
4cb68ea4 success 2/1
56c1492b failure never-converged 0/0 NoMethodError
c6465194 unfinished killed 0/0
8196dbc3 success 5/1
0096c225 success 5/1
8b6d8320 failure never-converged 0/0 partial Net::HTTPServerException
cf356189 success 5/1
05cbbb09 success 2/1
f9c3d3d9 success 1/1`)
	checkStory(t, db, []told{
		{"94507bba", "/etc/motd", "first-run certain"},
		{"94507bba", "user[deploy]", "first-run certain"},
		{"dd814da5", "refresh-locate-db", "every-run likely"},
		{"e28bdb7a", webappConf, workers},
		{"e28bdb7a", "/srv/webapp/RELEASE", workers},
		{"e28bdb7a", "service[webapp]", "notified likely " + webappConf + "; >" + workers},
		{"58dfa37b", "/etc/motd", "drift certain"},
		{"58dfa37b", webappConf, "drift certain"},
		{"58dfa37b", "/etc/webapp/enabled/shop.conf", "drift certain"},
		{"58dfa37b", "webapp_site[shop]", "nested likely link[/etc/webapp/enabled/shop.conf]; >drift likely"},
		{"aa19b4c9", webappConf, "cookbook likely webapp"},
		{"aa19b4c9", "webapp_site[shop]", "nested likely file[/etc/webapp/sites/shop.conf]; >attribute likely webapp.port"},
		{"aa19b4c9", "service[webapp]", "notified likely " + webappConf + " webapp_site[shop]; >cookbook likely webapp; " +
			">nested likely file[/etc/webapp/sites/shop.conf]; >>attribute likely webapp.port"},
		{"f98fc46b", webappConf, workers},
		{"4cb68ea4", "/srv/webapp/RELEASE", workers},
		{"8196dbc3", "/srv/webapp/.env", "attribute likely webapp.db_password"},
		{"8196dbc3", "warm-cache", "notified likely file[app environment]; >attribute likely webapp.db_password"},
		{"8196dbc3", "signing key", "attribute likely webapp.signing_key"},
		{"8196dbc3", "/srv/webapp/greeting.txt", "attribute likely webapp.greeting"},
		{"0096c225", collectd, "run-list certain monitoring"},
		{"0096c225", "backup-collectd", "notified likely " + collectd + "; >run-list likely monitoring"},
		{"cf356189", "/etc/motd", "attribute likely base.banner"},
		{"cf356189", collectd, "unknown possible"},
		{"05cbbb09", "/etc/legacy.conf", "cookbook likely base"},
		{"f9c3d3d9", "refresh-locate-db", "every-run likely"},
	})
	drift := runlogJSON[query.Change](t, db, "why", "/etc/motd", "--run", "58dfa37b").Causes[0]
	release := runlogJSON[query.Change](t, db, "why", "/srv/webapp/RELEASE")
	unprocessed := runlogJSON[query.RunDetail](t, db, "show", "f98fc46b", "--status", "unprocessed").Resources
	states := fileStates(t, db)
	wantEqual(t, "details", fmt.Sprintln(drift.Edited, release.ComparedWith[:8], len(unprocessed),
		len(runlogJSON[[]query.Change](t, db, "history", collectd)), states["/etc/legacy.conf"], states["/etc/cron.d/tmp-clean"], states["/etc/motd"]),
		"2026-11-03 13:12:00 +0000 UTC aa19b4c9 3 2 deleted dropped managed\n")
}

func TestStoryOfDB01(t *testing.T) {
	db := archiveOf(t, fixture("db01/data-collector.json"))
	wantEqual(t, "runs", outcomes(t, db), `cb4d6ec0 success 8/0
6f2345cd success 0/0
16ac00f6 success 2/0
a1ae3796 success 0/0
832606e3 success 1/0
6141ee31 success 3/0
36c6956a success 2/0`)
	checkStory(t, db, []told{
		{"cb4d6ec0", "/etc/ntp.conf", "first-run certain"},
		{"16ac00f6", "/etc/ntp.conf", "attribute likely ntp.servers"},
		{"832606e3", collectd, "policy likely"},
		{"6141ee31", "/etc/mysql/my.cnf", "attribute likely mysql.max_connections"},
		{"6141ee31", "/etc/mysql/tuning.cnf", "cookbook likely mysql"},
		{"6141ee31", "restart-mysql", "notified likely file[/etc/mysql/my.cnf] file[/etc/mysql/tuning.cnf]; " +
			">attribute likely mysql.max_connections; >cookbook likely mysql"},
		{"36c6956a", "/etc/ntp.conf", "drift certain"},
	})
	nodes := runlogJSON[[]query.Node](t, db, "nodes")
	wantEqual(t, "details", fmt.Sprintln(len(nodes), len(nodes[0].Entities), runlogJSON[query.Change](t, db, "why", "/etc/ntp.conf").Causes[0].Edited),
		"1 4 2026-11-12 16:40:00 +0000 UTC\n")
}

func TestStoryOfApp03(t *testing.T) {
	db := archiveOf(t, fixture("app03"))
	wantEqual(t, "runs", outcomes(t, db), `c2159c04 success 3/0
2f91412a success 1/0 partial
55f02405 success 0/0
877ec570 reboot 3/0 Chef::Exceptions::Reboot
6631f52b reboot 1/0 Chef::Exceptions::Reboot
872a592a failure never-converged 0/0 Chef::Exceptions::MissingRole
8c76362e failure never-converged 0/0 Net::HTTPFatalError`)
	checkStory(t, db, []told{
		{"2f91412a", "/etc/app/hotfix.ini", "run-list certain app"},
		{"877ec570", "/etc/app/kernel.ini", "run-list certain app"},
		{"6631f52b", "/etc/app/kernel.ini", "attribute likely app.pages"},
		{"6631f52b", "kernel settings", "notified likely file[/etc/app/kernel.ini]; >attribute likely app.pages"},
	})
	states := fileStates(t, db)
	wantEqual(t, "states", fmt.Sprintln(states["/etc/app/app.ini"], states["/etc/app/hotfix.ini"], states["/etc/app/after.ini"]), "managed dropped managed\n")

	// While the partial run is the last one, what it leaves out is still managed.
	lines := fixtureLines(t, "app03/data-collector.json")
	wantEqual(t, "after -o", fileStates(t, archiveOf(t, writeLines(t, lines[:4])))["/etc/app/app.ini"], "managed")
}

func TestStoryOfTheMailRelay(t *testing.T) {
	const main, aliases = "template[/etc/mail/main.cf]", "cookbook_file[/etc/mail/aliases]"
	checkStory(t, archiveOf(t, fixture("dropin/edge")), []told{
		{"21b0b5e6", "service[mail]", "notified certain " + main + "; >attribute certain mail.relay"},
		{"fcd42b1d", "/etc/mail/limits.cf", "attribute certain mail.limits.size_mb"},
		{"0f2a59d5", main, "cookbook certain mail mail/templates/tls.erb"},
		{"5d0305d9", "service[mail]", "notified certain file[/etc/mail/aliases.stamp]; >notified certain execute[newaliases]; " +
			">>notified certain " + aliases + "; >>>cookbook certain mail mail/files/aliases"},
		{"39507652", "mail_domain[example.test]", "nested certain mail_box[info]; >nested certain file[/etc/mail/example.test/info.box]; " +
			">>attribute certain mail.quota_mb"},
		{"c3d1bb03", "service[mail]", "drift certain"},
		{"f6f78c34", "/etc/mail/debug.cf", "attribute likely mail.debug"},
		{"d62d8402", "/etc/mail/postmaster", "attribute certain mail.postmaster"},
		{"d62d8402", "/etc/mail/sasl_passwd", "data-bag likely logins/relay"}, // its recipe read mail.postmaster too
		{"2f254fc0", "file[/etc/mail/banner]", "conflict certain file[hardened mail banner]"},
	})
	checkStory(t, archiveOf(t, fixture("dropin/web01")), []told{
		{"50f1388f", "refresh-locate-db", "every-run certain"},
		{"a860c729", collectd, "cookbook certain monitoring monitoring/recipes/default.rb"},
		{"a2f021f6", "/srv/webapp/.env", "attribute likely webapp.db_password"}, // across a killed run
	})
}

func TestStoryOfTheShop(t *testing.T) {
	const folder = "dropin/shop"
	plain := archiveOf(t, writeLines(t, slices.DeleteFunc(fixtureLines(t, folder+"/data-collector.json.gz"), isDropIn)))
	traced := archiveOf(t, fixture(folder))
	for _, row := range []struct{ run, resource, plain, traced string }{
		{"dc80a372", "/etc/shop/modal", "first-run likely", "first-run likely"},
		{"b5d1cb1a", "/etc/shop/stamp", "every-run likely", "every-run likely"},
		{"234de35f", "/etc/shop/beta.site", "attribute likely shop.sites", "attribute certain shop.sites"},
		{"234de35f", "/etc/shop/modal", "attribute likely shop.mode", "attribute certain shop.mode"},
		{"0c4d6785", "/etc/shop/ext", "unknown possible", "unknown possible"},
		{"88206184", "/etc/shop/threads", "attribute possible shop.cpus", "attribute certain shop.cpus"},
		{"f9fbaa6a", "/etc/shop/metrics.conf", "attribute likely shop.metrics", "attribute certain shop.metrics"},
		{"5b2443b8", "/etc/shop/bob.user", "attribute likely shop.users.bob.uid", "attribute certain shop.users.bob.uid"},
		{"3bc0f1f6", "user[shopper]", "drift certain", "drift certain"},
		{"3bc0f1f6", "init", "unknown possible", "unknown possible"},
		{"3bc0f1f6", "reload-ops", "notified likely link[/etc/shop/current]; >drift likely", "notified certain link[/etc/shop/current]; >drift certain"},
		{"cd26188f", "/etc/shop/modal", "conflict certain file[/etc/shop/modal]", "conflict certain file[/etc/shop/modal]"},
	} {
		checkStory(t, plain, []told{{row.run, row.resource, row.plain}})
		checkStory(t, traced, []told{{row.run, row.resource, row.traced}})
	}
}

func writeLines(t *testing.T, lines [][]byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "runs.json")
	if err := os.WriteFile(path, bytes.Join(lines, nil), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
