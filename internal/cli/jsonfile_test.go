package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// fixtures/reports has one run a day from 1 October, of a role with one recipe:
//
//	1    the first run
//	2    nothing changes; the node's time zone is not UTC
//	3    app.workers goes from 2 to 4
//	4    it goes to 6, and execute[migrate] fails
//	5    /etc/motd was edited, and is put back
//	6    -o, with another recipe
//	7    --why-run, with app.workers at 7
//	8    the template fails before it writes: its owner does not exist
//	9    a cookbook is missing
//	10   app.workers is 8
//	11   nothing changes
func forEachChefsReports(t *testing.T, test func(t *testing.T, reports, collector string)) {
	for _, version := range []string{"chef16", "chef18"} {
		t.Run(version, func(t *testing.T) {
			test(t, "--from="+fixture("reports/"+version+"-reports.json.gz"), "--from="+fixture("reports/"+version+"-collector.json.gz"))
		})
	}
}

func askJSON(t *testing.T, args ...string) gjson.Result {
	t.Helper()
	stdout, stderr, code := runlog(t, append(args, "--json")...)
	if code != exitOK || stderr != "" {
		t.Fatalf("runlog %q: exit %d\n%s", args, code, stderr)
	}
	return gjson.Parse(stdout)
}

// The data collector's record of the same runs is the truth to compare with.
func TestReportsAgreeWithTheCollector(t *testing.T) {
	forEachChefsReports(t, func(t *testing.T, reports, collector string) {
		const told = `[node,entity_uuid,status,start,end,partial,dry_run,run_list,error.class]|@ugly`
		runs := askJSON(t, "runs", collector).Array()
		for _, run := range runs {
			want, got := askJSON(t, "show", run.Get("run_id").Str, collector), askJSON(t, "show", run.Get("run_id").Str, reports)
			wantEqual(t, "the run", got.Get(told).Raw, want.Get(told).Raw)
			wantEqual(t, "the actions of "+run.Get("start").Str, comparableActions(got), comparableActions(want))
		}
		dry := askJSON(t, "runs", reports).Get("#(dry_run==true)#.start").Array()
		if len(runs) != 10 || len(dry) != 1 || !strings.HasPrefix(dry[0].Str, "2026-10-07") {
			t.Errorf("of %d runs, the dry ones are %v", len(runs), dry)
		}
	})
}

// comparableActions leaves out what a report cannot tell: a file inside a custom
// resource, an ignored failure, and a resource's several actions.
func comparableActions(run gjson.Result) string {
	var all []string
	for _, a := range run.Get("resources").Array() {
		if !slices.Contains([]string{"/srv/app/shop.site", "optional", "/srv/app/flag"}, a.Get("name").Str) &&
			!strings.Contains(a.Get("name").Str, "environment") { // of which the collector hides more
			all = append(all, a.Get(`[resource,path,action,status,cookbook,recipe,diff]|@ugly`).Raw)
		}
	}
	return strings.Join(all, "\n")
}

func TestWhyFromReports(t *testing.T) {
	forEachChefsReports(t, func(t *testing.T, reports, collector string) {
		var got []string
		for _, change := range askJSON(t, "history", "/etc/app.conf", reports).Array() {
			cause := change.Get("causes.0")
			got = append(got, strings.TrimSpace(fmt.Sprintln(change.Get("time").Str[8:10], cause.Get("kind"), cause.Get("before"), cause.Get("after"))))
		}
		wantEqual(t, "the history", strings.Join(got, "; "), "10 attribute 6 8; 04 attribute 4 6; 03 attribute 2 4; 01 first-run")
		wantEqual(t, "the notifier", askJSON(t, "why", "execute[reload-app]", reports).Get("causes.0.by.0").Str, "template[/etc/app.conf]")
		wantEqual(t, "the state", askJSON(t, "files", reports).Get(`#(path=="/srv/app/.env").state`).Str, "managed")
		for _, question := range [][]string{{"why", "/srv/app/.env"}, {"show", "last~10"}} {
			if answer := askJSON(t, append(question, reports, "--reveal")...).Raw; strings.Contains(answer, "DSN=") {
				t.Errorf("%s shows a sensitive file's content", question[0])
			}
		}

		// Where both have a run, the collector's answers.
		for _, question := range [][]string{{"files"}, {"drift"}, {"show"}, {"history", "/etc/app.conf"}} {
			want := askJSON(t, append(question, collector)...).Raw
			wantEqual(t, question[0], askJSON(t, append(question, reports, collector)...).Raw, want)
			wantEqual(t, question[0], askJSON(t, append(question, collector, reports)...).Raw, want)
		}
	})
}

// People have reports up to the day on which they turn the data collector on.
func TestReportsLeadIntoTheCollectorsRuns(t *testing.T) {
	forEachChefsReports(t, func(t *testing.T, reports, collector string) {
		export := func(from, flag, day string) string {
			a := released{t, t.TempDir() + "/runlog.db"}
			a.ask("ingest", strings.TrimPrefix(from, "--from="))
			return a.ask("export", flag, day)
		}
		a := released{t, t.TempDir() + "/runlog.db"}
		a.pipe(export(reports, "--until", "2026-10-03")+export(collector, "--since", "2026-10-03"), exitOK, "ingest", "-")
		a.ask("check")
		causes := gjson.Get(a.answer("history /etc/app.conf"), `#(time%"2026-10-03*").causes.#.attribute|@ugly`).Raw
		wantEqual(t, "the causes", causes, `["app.workers"]`)
		wantEqual(t, "the drift", gjson.Get(a.answer("drift"), "#.path|@ugly").Raw, `["/etc/motd"]`)
		diff := gjson.Parse(a.answer("diff last~7"))
		wantEqual(t, "the inputs", diff.Get("[attributes.#.attribute,cookbooks]|@ugly").Raw, `[["app.workers"],[]]`)
	})
}
