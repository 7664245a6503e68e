package cli

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"runlog/query"
)

const (
	ansibleWeb = "web01.example.test"
	ansibleDB  = "db01.example.test"
	webRoot    = "/srv/demo/" + ansibleWeb
	dbRoot     = "/srv/demo/" + ansibleDB
)

// mqttForms are five captures of the same executions.
var mqttForms = []string{"mqtt/verbose.log", "mqtt/json.log.gz", "mqtt/json-nested.log.gz", "mqtt/payload.log.gz", "mqtt/stamped.log.gz"}

var ansibleSeries = slices.Concat(mqttForms, []string{"mqtt/verbose-object.log.gz", "posix-json/run%d.json.gz", "posix-jsonl/run%d.jsonl.gz"})

// seriesLines returns all five runs of a series.
func seriesLines(t *testing.T, series string) (lines [][]byte) {
	if !strings.Contains(series, "%d") {
		return fixtureLines(t, "ansible/"+series)
	}
	for n := 1; n <= 5; n++ {
		lines = append(lines, fixtureLines(t, "ansible/"+fmt.Sprintf(series, n))...)
	}
	return lines
}

// hostRuns returns a host's Ansible runs, oldest first.
func hostRuns(t *testing.T, db, host string) []query.Run {
	runs := runlogJSON[[]query.Run](t, db, "runs", "--node", host, "--tool", "ansible")
	slices.Reverse(runs)
	return runs
}

func recapOf(runs []query.Run) string {
	var all []string
	for _, r := range runs {
		all = append(all, fmt.Sprintf("%s %d/%d", r.Status, r.Updated, r.Failed))
	}
	return strings.Join(all, ", ")
}

// tasksOf spells the tasks of a run that have one of some statuses.
func tasksOf(t *testing.T, db string, run query.Run, statuses string) string {
	var all []string
	for _, a := range runlogJSON[query.RunDetail](t, db, "show", run.ID, "--status", statuses).Resources {
		if all = append(all, a.Name); a.IgnoreFailure {
			all[len(all)-1] += " (ignored)"
		}
	}
	return strings.Join(all, ", ")
}

// pastOf spells a resource's history, oldest first: the number of each run, and the causes.
func pastOf(t *testing.T, db, host, resource string) string {
	runs := hostRuns(t, db, host)
	var all []string
	for _, c := range slices.Backward(runlogJSON[[]query.Change](t, db, "history", resource, "--node", host, "--tool", "ansible")) {
		all = append(all, fmt.Sprint(1+slices.IndexFunc(runs, func(r query.Run) bool { return r.ID == *c.RunID }), " ", claims(c.Causes)))
	}
	return strings.Join(all, "\n")
}

func TestAnsibleStory(t *testing.T) {
	for _, series := range ansibleSeries {
		t.Run(series, func(t *testing.T) {
			t.Parallel()
			db := archiveOf(t, writeLines(t, seriesLines(t, series)))
			checkAnsibleRuns(t, db, series)
			checkAnsibleChanges(t, db, series)
		})
	}
}

func checkAnsibleRuns(t *testing.T, db, series string) {
	web, dbs, gone := hostRuns(t, db, ansibleWeb), hostRuns(t, db, ansibleDB), hostRuns(t, db, "gone")
	wantEqual(t, "web01", recapOf(web), "success 7/1, success 1/1, success 3/1, success 1/1, success 1/0")
	wantEqual(t, "db01", recapOf(dbs), "success 6/1, success 1/1, success 1/1, failure 0/2, success 0/0")
	wantEqual(t, "gone", recapOf(gone), "failure 0/1")
	if t.Failed() {
		t.FailNow()
	}
	wantEqual(t, "errors", fmt.Sprintln(dbs[3].Error.Message, gone[0].Error.Class, strings.HasSuffix(gone[0].Error.Message, "Connection refused")),
		"failed to validate: rc:1 error: unreachable true\n")

	const base = "Create directories, Install motd, Restrict motd, Install API token, "
	wantEqual(t, "web01's run 1", tasksOf(t, db, web[0], "updated"), base+"Render app config, Report status, Reload app")
	wantEqual(t, "db01's run 1", tasksOf(t, db, dbs[0], "updated"), base+"Set max_connections, Report status")
	wantEqual(t, "run 2", tasksOf(t, db, web[1], "updated,failed"), "Probe optional monitor (ignored), Report status")
	wantEqual(t, "run 3", tasksOf(t, db, web[2], "updated"), "Render app config, Report status, Reload app")
	wantEqual(t, "run 4", tasksOf(t, db, dbs[3], "updated,failed"), "Probe optional monitor (ignored), Set max_connections")
	wantEqual(t, "run 5", tasksOf(t, db, web[4], "updated,failed"), "Render app config")
	if strings.HasPrefix(series, "posix") {
		wantEqual(t, "skipped", tasksOf(t, db, web[4], "skipped"), "Probe optional monitor, Set max_connections, Report status, Reload app")
	}

	prefixes := map[string]bool{}
	for _, run := range slices.Concat(web, dbs, gone) {
		prefixes[run.ID[:8]] = true
		tasks := runlogJSON[query.RunDetail](t, db, "show", run.ID).Resources
		updated := len(slices.DeleteFunc(slices.Clone(tasks), func(a query.Action) bool { return a.Status != "updated" }))
		wantDry := !slices.Contains(mqttForms, series) && (run.ID == web[4].ID || run.ID == dbs[4].ID)
		if len(tasks) != run.Total || updated != run.Updated || run.DryRun != wantDry {
			t.Errorf("%+v has %d tasks, of which %d are updated; want dry_run %v", run, len(tasks), updated, wantDry)
		}
	}
	wantEqual(t, "short ids", fmt.Sprint(len(prefixes)), "11")
}

func checkAnsibleChanges(t *testing.T, db, series string) {
	hasDiffs := !slices.Contains(mqttForms, series)
	var paths []string
	for _, f := range runlogJSON[[]query.File](t, db, "files") {
		paths = append(paths, f.Path)
		wantEqual(t, f.Path, f.State, "managed")
	}
	want := []string{webRoot + "/etc/app.conf", webRoot + "/etc/motd", webRoot + "/run", webRoot + "/etc", dbRoot + "/etc/motd", dbRoot + "/run", dbRoot + "/etc"}
	everyRun := "1 first-run certain\n2 every-run likely\n3 every-run likely"
	if hasDiffs {
		want = append(want, dbRoot+"/etc/db.conf")
		wantEqual(t, "db.conf", pastOf(t, db, ansibleDB, dbRoot+"/etc/db.conf"), "1 first-run certain")
	}
	wantEqual(t, "the last changed", paths[0], want[0])
	wantEqual(t, "files", fmt.Sprint(slices.Sorted(slices.Values(paths))), fmt.Sprint(slices.Sorted(slices.Values(want))))
	wantEqual(t, "app.conf", pastOf(t, db, ansibleWeb, webRoot+"/etc/app.conf"), "1 first-run certain\n3 unknown possible")
	wantEqual(t, "motd", pastOf(t, db, ansibleWeb, webRoot+"/etc/motd"), "1 first-run certain\n1 first-run certain")
	wantEqual(t, "token", pastOf(t, db, ansibleWeb, "Install API token"), "1 first-run certain")
	wantEqual(t, "db01's command", pastOf(t, db, ansibleDB, "Report status"), everyRun)
	wantEqual(t, "web01's command", pastOf(t, db, ansibleWeb, "Report status"), everyRun+"\n4 every-run likely")
	wantEqual(t, "the handler", pastOf(t, db, ansibleWeb, "Reload app"),
		"1 notified likely task[Render app config]; >first-run likely\n3 notified likely task[Render app config]")

	conf := runlogJSON[query.Change](t, db, "why", webRoot+"/etc/app.conf")
	if s := conf.Causes[0].Summary; !strings.Contains(s, "variables") || strings.Contains(s, "cookbook") {
		t.Errorf("unknown says %q", s)
	}
	if (conf.Diff != nil) != hasDiffs || hasDiffs && !strings.Contains(*conf.Diff, "\n-port = 8080\n+port = 8081\n workers = 4\n") {
		t.Errorf("the diff of app.conf is %v", conf.Diff)
	}
	mode := "[]"
	if hasDiffs {
		mode = `[{mode "0644" "0640"}]`
	}
	wantEqual(t, "motd's mode", fmt.Sprintf("%s", runlogJSON[query.Change](t, db, "why", dbRoot+"/etc/motd").Changes), mode)
}

func TestAnsibleUpkeep(t *testing.T) {
	for _, callback := range []string{"json", "jsonl"} {
		db := archiveOf(t, writeLines(t, fixtureLines(t, "ansible/upkeep/runs."+callback+".gz")))
		runs := hostRuns(t, db, "web01")
		wantEqual(t, "runs", recapOf(runs), "success 8/1, success 3/1, success 8/1, success 6/1")
		const first, fight = "1 first-run certain\n", "conflict certain task[Allow root login]\n"
		for resource, want := range map[string]string{
			"Write app config":    first + "4 unknown possible",
			"Restrict app config": first + "3 drift certain",
			"/srv/demo/banner":    first + "3 drift certain\n4 drift likely",
			"/srv/demo/limits":    first + "3 drift certain",
			"/srv/demo/lock":      "3 drift certain",
			"/srv/demo/draft":     "",
			"Forbid root login":   first + "2 " + fight + "3 " + fight + "4 conflict possible task[Allow root login]",
			"Stamp":               first + "2 every-run likely\n3 every-run likely\n4 every-run likely",
			"Reload app":          "1 notified likely task[Write app config]; >first-run likely\n4 notified likely task[Write app config]",
		} {
			wantEqual(t, callback+" "+resource, pastOf(t, db, "web01", resource), want)
		}
		if limits := runlogJSON[query.Change](t, db, "why", "/srv/demo/limits"); !strings.HasSuffix(*limits.Diff, "+nofile 4096\n+nproc 512\n") {
			t.Errorf("a loop over one file has the diff %q", *limits.Diff)
		}
		why := []string{db, "why", "Write app config", "--run", runs[0].ID}
		masked, _, _ := runlog(t, why...)
		revealed, _, _ := runlog(t, append(why, "--reveal")...)
		if !strings.Contains(masked, "+salt ********") || !strings.Contains(revealed, "+salt example-not-a-secret") {
			t.Errorf("a fact's secret in a diff:\n%s\n%s", masked, revealed)
		}
	}
}

func TestNoLogStaysHidden(t *testing.T) {
	lines := seriesLines(t, "mqtt/verbose-object.log.gz")
	for i, line := range lines {
		lines[i] = bytes.ReplaceAll(line, []byte(`"_ansible_no_log": false`), []byte(`"_ansible_no_log": true`))
	}
	db := archiveOf(t, writeLines(t, lines))
	for _, run := range runlogJSON[[]query.Run](t, db, "runs") {
		for _, args := range [][]string{{"show", run.ID}, {"why", "Render app config", "--run", run.ID}, {"files"}, {"events"}} {
			stdout, stderr, _ := runlog(t, append(args, db, "--json", "--reveal")...)
			for _, hidden := range []string{"app.conf", "port =", "monitor.pid", "failed to validate"} {
				if strings.Contains(stdout+stderr, hidden) {
					t.Fatalf("%v shows %q", args, hidden)
				}
			}
		}
	}
	if stdout, _, _ := runlog(t, db, "export"); !strings.Contains(stdout, "port = 8081") {
		t.Error("export lacks the result")
	}
}

func TestChefAndAnsibleShareANode(t *testing.T) {
	chef := runlogJSON[[]query.Run](t, "runs", "--from", fixture("web01"))
	host := chef[0].Node
	lines := seriesLines(t, "posix-jsonl/run%d.jsonl.gz")
	for i, line := range lines {
		line = bytes.ReplaceAll(line, []byte(webRoot+"/etc/motd"), []byte("/etc/motd"))
		lines[i] = bytes.ReplaceAll(bytes.ReplaceAll(line, []byte(ansibleWeb), []byte(host)), []byte(ansibleDB), []byte(host+".other"))
	}
	db := archiveOf(t, fixture("web01"), writeLines(t, lines), fixture("ganeti"), fixture("firehose"))
	wantEqual(t, "Ansible's runs", recapOf(hostRuns(t, db, host)), "success 7/1, success 1/1, success 3/1, success 1/1, success 1/0")
	wantEqual(t, "Chef's runs", recapOf(runlogJSON[[]query.Run](t, db, "runs", "--tool", "chef")), recapOf(chef))
	nodes := runlogJSON[[]query.Node](t, db, "nodes", "--node", host)
	wantEqual(t, "nodes", fmt.Sprint(len(nodes), nodes[0].Tools, nodes[0].Runs), fmt.Sprint(1, []string{"ansible", "chef"}, len(chef)+5))
	var tools []string
	for _, c := range runlogJSON[[]query.Change](t, db, "history", "/etc/motd", "--node", host) {
		tools = append(tools, c.Tool)
	}
	wantEqual(t, "who changed /etc/motd", fmt.Sprint(slices.Compact(tools)), "[ansible chef]")
	checkStory(t, db, []told{{"e28bdb7a", "/etc/webapp/webapp.conf", "attribute likely webapp.workers"}})
}

func TestDriftShowsInChecksumsAlone(t *testing.T) {
	lines := seriesLines(t, "mqtt/verbose.log")
	for i, line := range lines[20:39] {
		if bytes.Contains(line, []byte("Install motd")) {
			lines[20+i] = bytes.Replace(line, []byte(`\"changed\": false`), []byte(`\"changed\": true`), 1)
		}
	}
	db := archiveOf(t, writeLines(t, lines))
	wantEqual(t, "motd", pastOf(t, db, ansibleWeb, "Install motd"), "1 first-run certain\n2 drift likely")
}

func TestDriftNamesChefsChangeInBetween(t *testing.T) {
	lines := fixtureLines(t, "ansible/upkeep/runs.jsonl.gz")
	runs := hostRuns(t, archiveOf(t, writeLines(t, lines)), "web01")
	at := runs[1].Start.Add(runs[2].Start.Sub(runs[1].Start) / 2).Format(time.RFC3339)
	chef := fmt.Appendf(nil, `{"message_type":"run_converge","run_id":"c1","node_name":"web01","status":"success","start_time":%q,"end_time":%[1]q,`+
		`"resources":[{"type":"file","name":"/srv/demo/banner","id":"/srv/demo/banner","result":"create","status":"updated"}]}`, at)
	why := runlogJSON[query.Change](t, archiveOf(t, writeLines(t, append(lines, chef))), "why", "/srv/demo/banner", "--run", runs[2].ID)
	if c := why.Causes[0]; c.Kind != "drift" || !strings.Contains(c.Evidence, "Chef's file[/srv/demo/banner] changed it in run c1") {
		t.Errorf("the cause is %+v", c)
	}
}

func TestALoopIsOneTaskWithItsTimeOnce(t *testing.T) {
	loop := runlogJSON[query.RunDetail](t, "show", "--node", ansibleWeb, "--from", fixture("ansible/posix-jsonl/run1.jsonl.gz")).Resources[0]
	wantEqual(t, "the loop", fmt.Sprintln(*loop.DurationMS, *loop.Items[0].Path, *loop.Items[1].Path, loop.Items[1].DurationMS),
		fmt.Sprintln(934, webRoot+"/etc", webRoot+"/run", nil))
}
