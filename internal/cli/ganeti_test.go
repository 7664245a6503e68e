package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// ganetiSite is an archive, and a folder that stands for a queue.
type ganetiSite struct {
	*testing.T
	db, dir string
}

func newGanetiSite(t *testing.T, paths ...string) ganetiSite {
	s := ganetiSite{t, filepath.Join(t.TempDir(), "runlog.db"), t.TempDir()}
	for _, path := range paths {
		s.ask("ingest", path)
	}
	return s
}

func (s ganetiSite) ask(args ...string) gjson.Result {
	s.Helper()
	return gjson.ParseBytes(runlogJSON[json.RawMessage](s, append(args, "--db", s.db)...))
}

// want checks the part of an answer that a gjson path selects.
func (s ganetiSite) want(answer gjson.Result, path, want string) {
	s.Helper()
	if got := answer.Get(path + "|@ugly").Raw; got != want {
		s.Errorf("%s:\n got %s\nwant %s", path, got, want)
	}
}

// put replaces a file by rename, as Ganeti does, and ingests the folder.
func (s ganetiSite) put(name, content string) gjson.Result {
	s.Helper()
	path := filepath.Join(s.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		s.Fatal(err)
	}
	if err := os.WriteFile(path+"~", []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
	if err := os.Rename(path+"~", path); err != nil {
		s.Fatal(err)
	}
	return s.ask("ingest", s.dir)
}

// ganetiFile returns a fixture, with pairs of old and new text replaced.
func ganetiFile(t *testing.T, name string, replace ...string) string {
	data, err := os.ReadFile(fixture("ganeti/" + name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.NewReplacer(replace...).Replace(string(data))
}

func TestGanetiStory(t *testing.T) {
	s := newGanetiSite(t)
	s.want(s.ask("ingest", fixture("ganeti/queue")), "[messages,rejected,skipped_files]", "[9,0,2]")
	runs := s.ask("runs")
	s.want(runs, "#.status", `["unfinished","success","success","success","failure","success","success","success","success"]`)
	s.want(runs, "#.updated", "[0,1,1,0,0,1,1,1,1]")
	s.want(runs, "#(dry_run==true)#.run_id", `["105-1772456400"]`)
	s.want(s.ask("nodes"), "#.[node,runs]", `[["ganeti",9]]`)
	s.want(s.ask("show", "104"), "[error.class,failed,resources.0.resource,resources.0.duration_ms]", `["OpPrereqError",1,"instance[old1.example.com]",614]`)
	s.want(s.ask("history", "old1.example.com"), "#.[action,causes.0.kind]", `[["shutdown","requested"],["startup","unknown"]]`)
	for _, c := range []struct{ resource, job, time, causes, reason string }{
		{"instance[old1.example.com]", "102", "10:00:01.230298", `["requested"]`, "Cleanup of unused instances"},
		{"db1.example.com", "103", "11:05:01.861684", `["drift"]`, "Restarting instance db1.example.com"},
		{"web1.example.com", "107", "14:00:01.708577", `["requested","notified"]`, "Kernel upgrade on node1"},
		{"node[node1.example.com]", "106", "14:00:00.90724", `["requested"]`, "Kernel upgrade on node1"},
	} {
		why, trail := s.ask("why", c.resource), gjson.Get(ganetiFile(t, "queue/job-"+c.job), "ops.0.input.reason|@ugly").Raw
		s.want(why, "[time,causes.#.kind,trail]", fmt.Sprintf(`["2026-03-02T%sZ",%s,%s]`, c.time, c.causes, trail))
		s.want(s.ask("show", c.job), "[run_id,trail]", fmt.Sprintf("[%s,%s]", why.Get("run_id").Raw, trail))
		if summary := why.Get("causes.0.summary").Str; !strings.Contains(summary, c.reason) {
			t.Errorf("%s: the cause is %q", c.resource, summary)
		}
	}
	s.want(s.ask("why", "web1.example.com"), "causes.1.by", `["node[node1.example.com]"]`)
}

func TestGanetiReasonFileJoinsItsJob(t *testing.T) {
	const name = "instance-reason/old1.example.com"
	queue, reason := fixture("ganeti/queue"), fixture("ganeti/"+name)
	trail := gjson.Get(ganetiFile(t, name), "@ugly").Raw
	alone := newGanetiSite(t, reason)
	alone.want(alone.ask("why", "old1.example.com"), "[run_id,action,time,trail]", `["102-1772445600","shutdown","2026-03-02T10:00:01.566569984Z",`+trail+"]")
	alone.put("job-102", ganetiFile(t, "queue/job-102", `"success"`, `"queued"`))
	alone.want(alone.ask("why", "old1.example.com"), "trail", trail)
	alone.put("job-102", ganetiFile(t, "queue/job-102", `"success"`, `"error"`))
	alone.want(alone.ask("history", "old1.example.com"), "#", "0")

	var answers []string
	for _, order := range [][]string{{queue, reason}, {reason, queue}} {
		s := newGanetiSite(t, order...)
		runs, history := s.ask("runs"), s.ask("history", "old1.example.com")
		s.want(runs, "#", "9")
		s.want(history, "[#.action,0.trail]", `[["shutdown","startup"],`+trail+"]")
		answers = append(answers, runs.Raw+history.Raw)

		exported, _, _ := runlog(t, "export", "--db", s.db)
		restored := newGanetiSite(t)
		restored.put("backup.json", exported)
		if restored.ask("history", "old1.example.com").Raw != history.Raw || !strings.Contains(exported, strings.TrimSpace(ganetiFile(t, name))) {
			t.Errorf("the export does not hold the file:\n%s", exported)
		}
	}
	if answers[0] != answers[1] {
		t.Errorf("the order of arrival shows:\n%s\n%s", answers[0], answers[1])
	}

	var errs strings.Builder
	code := Run([]string{"ingest", "-", "--db", alone.db}, strings.NewReader(trail), &errs, &errs)
	if code != exitRejected || !strings.Contains(errs.String(), "file's name") {
		t.Errorf("from a pipe: exit %d: %s", code, &errs)
	}
}

func TestGanetiMostAdvancedStateAnswers(t *testing.T) {
	for _, order := range [][]string{{"queued", "running", "success"}, {"success", "running", "queued"}, {"running", "success", "waiting"}} {
		s := newGanetiSite(t)
		for i, status := range order {
			s.put("job-102", ganetiFile(t, "queue/job-102", `"success"`, `"`+status+`"`))
			want, changes := `["unfinished"]`, "0"
			if slices.Contains(order[:i+1], "success") {
				want, changes = `["success"]`, "1"
			}
			s.want(s.ask("runs"), "#.status", want)
			s.want(s.ask("history", "old1.example.com"), "#", changes)
		}
		s.want(s.put("archive/0/job-102", ganetiFile(t, "queue/job-102")), "[messages,duplicates]", "[0,1]")
		s.want(s.put("job-103x7f.tmp", ganetiFile(t, "queue/job-103")), "[messages,skipped_files]", "[0,1]")
		s.want(s.put("db1.example.comq2.new", ganetiFile(t, "instance-reason/old1.example.com")), "[messages,skipped_files]", "[0,2]")
		// A new queue numbers its jobs from the start again.
		s.put("job-102", ganetiFile(t, "queue/job-102", "17724456", "17824456"))
		s.want(s.ask("runs"), "#.run_id", `["102-1782445600","102-1772445600"]`)
	}
}

func TestGanetiOperationBeforeAFailureStands(t *testing.T) {
	op := func(index int, id, instance, status, result string) string {
		return fmt.Sprintf(`{"input":{"OP_ID":"OP_INSTANCE_%s","instance_name":%q,"reason":[["gnt:opcode:x","job=7;index=%d",1772445600000000001]]},
			"status":%q,"result":%s,"exec_timestamp":[177244561%[3]d,5]}`, id, instance, index, status, result)
	}
	s := newGanetiSite(t)
	s.put("job-7", `{"id":7,"received_timestamp":[1772445600,0],"ops":[`+strings.Join([]string{
		op(0, "CONSOLE", "a", "success", "null"),
		op(1, "SET_PARAMS", "b", "success", `[["be/vcpus", 4]]`),
		op(2, "REBOOT", "c", "error", `["OpExecError",["no such luck"]]`),
		op(3, "REBOOT", "d", "error", `["OpExecError",["Preceding opcode failed"]]`)}, ",")+"]}")
	s.want(s.ask("show", "7"), "[status,error.message,updated,failed,trail.#.1,resources.#.status]",
		`["failure","no such luck",1,1,["job=7;index=0"],["up-to-date","updated","failed","unprocessed"]]`)
	s.want(s.ask("why", "b"), "[time,trail,changes.#.[property,after]]",
		`["2026-03-02T10:00:11.000005Z",[["gnt:opcode:x","job=7;index=1",1772445600000000001]],[["be/vcpus",4]]]`)
	for _, instance := range []string{"a", "c", "d"} {
		s.want(s.ask("why", instance), "run_id", "null")
	}
}

func TestGanetiRemoteAPI(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "samples", "ganeti", "rapi")
	files, _ := filepath.Glob(filepath.Join(dir, "*.json"))
	if len(files) == 0 {
		t.Skip("the published samples are not beside this clone")
	}
	var jobs []string
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		jobs = append(jobs, string(data))
	}
	list := newGanetiSite(t)
	list.put("jobs.json", "["+strings.Join(jobs, ",")+"]")
	for _, s := range []ganetiSite{list, newGanetiSite(t, dir)} {
		s.want(s.ask("runs"), "[#.updated,#(status!=success)#.status]", `[[0,0,1,1,1,1,0],["unfinished"]]`)
		s.want(s.ask("history", "homer.local"), "#.action", `["create","remove","activate_disks"]`)
		s.want(s.ask("why", "bart.local"), "run_id", "null")
		created := slices.IndexFunc(files, func(name string) bool { return strings.HasSuffix(name, "create_response.json") })
		s.want(s.ask("why", "homer.local"), "trail", gjson.Get(jobs[created], "ops.0.reason|@ugly").Raw)
	}
}
