package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"runlog/ingest"
	"runlog/query"
)

func awkward(name string) string { return fixture("ansible/awkward/" + name + ".gz") }

func awkwardOutput(t *testing.T, name string) [][]byte {
	return fixtureLines(t, "ansible/awkward/"+name+".gz")
}

func TestCheckModeMakesNoDrift(t *testing.T) {
	db := archiveOf(t, awkward("check.jsonl"))
	const first, other, doubted = "1 first-run certain\n", " unknown possible\n", " unknown possible; drift possible\n"
	for resource, want := range map[string]string{
		"one":   first + "2" + other + "3" + doubted + "4" + other + "6" + other + "8 drift certain",
		"two":   first + "2" + doubted + "3" + other + "4" + doubted + "6" + other,
		"block": first + "2" + other + "3" + doubted + "4" + other + "6" + other + "8 drift certain",
		"mode":  "3" + other, "old": "3" + other, "new": "3" + other,
	} {
		runs := hostRuns(t, db, "web1")
		var got []string
		for _, c := range slices.Backward(runlogJSON[[]query.Change](t, db, "history", resource)) {
			var said []string
			for _, cause := range c.Causes {
				said = append(said, cause.Kind+" "+cause.Certainty)
			}
			got = append(got, fmt.Sprint(1+slices.IndexFunc(runs, func(r query.Run) bool { return r.ID == *c.RunID }), " ", strings.Join(said, "; ")))
		}
		wantEqual(t, resource, strings.Join(got, "\n"), strings.TrimSpace(want))
	}
	last := hostRuns(t, db, "web1")[7].ID
	wantEqual(t, "drift", askJSON(t, db, "drift").Get("#.[path,run_id]").Raw, fmt.Sprintf(`[["/srv/demo/b.conf",%q],["/srv/demo/a.conf",%[1]q]]`, last))
	showsAll(t, mustRun(t, db, "drift", "--all"), "may have been a check")
}

func TestAProbeInCheckMode(t *testing.T) {
	db := archiveOf(t, awkward("probe.jsonl"))
	history := askJSON(t, db, "history", "/srv/demo/a.conf")
	wantEqual(t, "the causes", history.Get("#.causes.0.kind").Raw, `["unknown","first-run","first-run"]`)
	showsAll(t, history.Get("1.context").Raw, "may have been a check")
	wantEqual(t, "the context of what copy wrote, and drift", history.Get("2.context").Raw+askJSON(t, db, "drift").Raw, "[]\n")
}

func TestHandlersUnderEveryStrategy(t *testing.T) {
	for _, capture := range []string{"free.jsonl", "host_pinned.jsonl", "free.json"} {
		db := archiveOf(t, awkward("handlers-"+capture))
		for handler, want := range map[string]string{
			"app : role handler": "task[app : role conf]", "play handler": "task[conf]", "imported handler": "task[other conf]",
			"late handler": "task[site : site conf]",
		} {
			got := askJSON(t, db, "history", handler, "--node", "web2").Get("#.causes.0.[kind,certainty,by]|@ugly").Raw
			wantEqual(t, capture+" "+handler, got, fmt.Sprintf(`[["notified","likely",[%q]],["notified","likely",[%[1]q]]]`, want))
		}
		wantEqual(t, capture+" post", pastOf(t, db, "web2", "post"), "4 unknown possible")
	}
	why := askJSON(t, "why", "restart app", "--node", "web2", "--from", awkward("free.jsonl"))
	wantEqual(t, "with no quiet run", why.Get("causes.0.[summary,certainty]").Raw, `["task[line] notified it","likely"]`)
}

func TestPathsWhereverAResultNamesThem(t *testing.T) {
	db := archiveOf(t, awkward("paths.jsonl"))
	var got []string
	for _, f := range runlogJSON[[]query.File](t, db, "files", "--all") {
		got = append(got, f.Node+" "+strings.TrimPrefix(f.Path, "/srv/demo/")+" "+f.State)
	}
	slices.Sort(got)
	want := []string{"lb lb.conf managed"}
	// looped is lb's too, but nothing in the output says so.
	for _, path := range []string{"a.ini", "cronjob", "demo.repo", "fstab", "gitconfig", "keys", "looped", "sysctl.conf", "tree/"} {
		want = append(want, "web1 "+path+" managed")
	}
	wantEqual(t, "files", strings.Join(got, "\n"), strings.Join(want, "\n"))
	wantEqual(t, "drift", askJSON(t, db, "drift", "--all").Raw, "[]\n")

	below := askJSON(t, db, "why", "/srv/demo/tree/sub/y.conf")
	showsAll(t, below.Get("[resource,context]").Raw, "task[tree]", "does not say which")
	if _, _, code := runlog(t, db, "why", "/srv/demo/a.ini/x"); code != exitNotFound {
		t.Errorf("below a file: exit %d", code)
	}
}

func TestADelegateHasItsOwnRun(t *testing.T) {
	lines := awkwardOutput(t, "paths.jsonl")
	// The hosts may be reported in another order than that in which they wrote.
	swapped := make([][]byte, len(lines))
	for i, line := range lines {
		swapped[i] = []byte(strings.NewReplacer(`"web1"`, `"web2"`, `"web2"`, `"web1"`).Replace(string(line)))
	}
	for _, lines := range [][][]byte{lines, swapped} {
		db := archiveOf(t, writeLines(t, lines))
		wantEqual(t, "lb's runs", recapOf(hostRuns(t, db, "lb")), "success 1/0, success 1/0, success 1/0")
		wantEqual(t, "lb.conf", pastOf(t, db, "lb", "/srv/demo/lb.conf"), "1 first-run certain\n2 unknown possible\n3 unknown possible")
		showsAll(t, askJSON(t, db, "history", "/srv/demo/lb.conf").Get("1.diff").Str, "\n web2 v=1\n+web1 v=2\n+web2 v=2\n")
		wantEqual(t, "on the host", askJSON(t, db, "why", "on lb", "--node", "web1").Get("path").Raw, "null")
		mustRun(t, db, "check")
	}

	// A delegate that is in the play has the task among its own.
	for i, line := range lines {
		lines[i] = bytes.ReplaceAll(bytes.ReplaceAll(line, []byte(`"ansible_host":"lb"`), []byte(`"ansible_host":"web2"`)), []byte(`: "lb"`), []byte(`: "web2"`))
	}
	db := archiveOf(t, writeLines(t, lines))
	wantEqual(t, "nodes", askJSON(t, db, "nodes").Get("#.node").Raw, `["web2","web1"]`)
	wantEqual(t, "drift", askJSON(t, db, "drift", "--all").Raw, "[]\n")
	wantEqual(t, "lb.conf", askJSON(t, db, "why", "/srv/demo/lb.conf").Get("node").Str, "web2")
}

func TestAnsiblesOwnTextAndNumbersAreNoFault(t *testing.T) {
	for _, name := range []string{"noise.jsonl", "noise.json"} {
		dir := t.TempDir()
		db, log := "--db="+filepath.Join(dir, "db"), filepath.Join(dir, "log")
		lines := awkwardOutput(t, name)
		// The last call starts in the middle of the text.
		for _, end := range []int{len(lines) - 3, len(lines)} {
			if err := os.WriteFile(log, bytes.Join(lines[:end], nil), 0o600); err != nil {
				t.Fatal(err)
			}
			if _, stderr, code := runlog(t, db, "ingest", log); code != 0 || stderr != "" {
				t.Fatalf("%s: exit %d\n%s", name, code, stderr)
			}
		}
		exported := mustRun(t, db, "export")
		showsAll(t, exported, "-Infinity", "NaN")
		for _, db := range []string{db, archiveOf(t, writeLines(t, [][]byte{[]byte(exported)}))} {
			wantEqual(t, name, askJSON(t, db, "show").Get("[status,resources.#.name]").Raw, `["success",["limits","wait","add/replace a line","included"]]`)
			wantEqual(t, "events", askJSON(t, db, "events").Raw, "[]\n")
			mustRun(t, db, "check")
		}
	}
}

func TestFaultsAmongAnsiblesText(t *testing.T) {
	noise, plain := awkwardOutput(t, "noise.jsonl"), awkwardOutput(t, "probe.jsonl")
	with := func(lines [][]byte, more []byte) [][]byte {
		return append(slices.Clone(lines), append(slices.Clip(more), '\n'), plain[0])
	}
	for name, c := range map[string]struct {
		lines [][]byte
		says  string
	}{
		"a torn start":     {with(noise, plain[2][:200]), "cut off"},
		"a torn end":       {with(noise, bytes.TrimSpace(plain[2][200:])), "JSON"},
		"another's text":   {with(plain, []byte("hello")), "not JSON"},
		"only text":        {noise[:10], "no JSON after it"},
		"an error":         {[][]byte{[]byte("ERROR! the playbook: x.yml could not be found\n")}, "Ansible says: ERROR! the playbook"},
		"the usual output": {awkwardOutput(t, "default.txt"), "ansible.posix.jsonl"},
	} {
		_, stderr, code := runlog(t, "ingest", "--db", filepath.Join(t.TempDir(), "db"), writeLines(t, c.lines))
		if code != exitRejected || !strings.Contains(stderr, c.says) || strings.Count(stderr, "\n") > 2 {
			t.Errorf("%s: exit %d\n%s", name, code, stderr)
		}
	}
}

func TestInfinityOverMQTT(t *testing.T) {
	for _, series := range []string{"mqtt/verbose.log", "mqtt/verbose-object.log.gz", "mqtt/json.log.gz", "mqtt/payload.log.gz"} {
		lines, replaced := seriesLines(t, series), 0
		want := askJSON(t, "files", "--from", writeLines(t, lines)).Raw
		for i := range lines {
			for _, quote := range []string{`"`, `\"`, `\\\"`} {
				old := []byte(quote + "gid" + quote + ": 0")
				replaced += bytes.Count(lines[i], old)
				lines[i] = bytes.ReplaceAll(lines[i], old, []byte(quote+"gid"+quote+": Infinity"))
			}
		}
		db := "--db=" + filepath.Join(t.TempDir(), "db")
		if result := runlogJSON[ingest.Result](t, db, "ingest", writeLines(t, lines)); replaced == 0 || result.Rejected > 0 {
			t.Errorf("%s: %d replaced, %+v", series, replaced, result)
		}
		wantEqual(t, series, askJSON(t, db, "files").Raw, want)
	}
}

// The first release gave these runs other paths, nodes and resources.
func TestAnOldArchiveOfThemIsNotDamaged(t *testing.T) {
	db := "--db=" + writeLines(t, [][]byte{readFixture(t, "ansible/awkward/format-1.db.gz")})
	wantEqual(t, "check", askJSON(t, db, "check").Get("[ok,format]").Raw, "[true,1]")
	mustRun(t, db, "ingest", awkward("free.jsonl"))
	wantEqual(t, "after the upgrade", askJSON(t, db, "why", "/srv/demo/lb.conf").Get("node").Str, "lb")
	mustRun(t, db, "why", "node[n1.example.com]")
	mustRun(t, db, "check")
}

func TestAssigningNodesChangesEach(t *testing.T) {
	job := writeLines(t, [][]byte{[]byte(`{"id": 7, "ops": [{"input": {"OP_ID": "OP_GROUP_ASSIGN_NODES", "group_name": "rack2", ` +
		`"nodes": ["n1.example.com", "n2.example.com"], "reason": [["gnt:user", "rebalance", 1772445600000000000]]}, "status": "success", ` +
		`"result": null, "log": [], "start_timestamp": [1772445601, 0], "exec_timestamp": [1772445601, 0], "end_timestamp": [1772445602, 0]}], ` +
		`"received_timestamp": [1772445600, 0], "start_timestamp": [1772445601, 0], "end_timestamp": [1772445602, 0]}`)})
	for name, resource := range map[string]string{"n1.example.com": "node[n1.example.com]", "n2.example.com": "node[n2.example.com]", "rack2": "node_group[rack2]"} {
		wantEqual(t, name, askJSON(t, "why", name, "--from", job).Get("[resource,action,causes.0.summary]").Raw,
			fmt.Sprintf(`[%q,"assign_nodes","a user asked: \"rebalance\""]`, resource))
	}
}
