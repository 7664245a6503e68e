package cli

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

func lostPairs(all []query.LostRestart) string {
	var pairs []string
	for _, l := range all {
		pairs = append(pairs, l.Path+" "+l.Resource)
	}
	return strings.Join(pairs, "; ")
}

// wantLost checks that show, status and why agree on what is lost after a log.
func wantLost(t *testing.T, what string, lines [][]byte, want string) {
	t.Helper()
	db := archiveOf(t, writeLines(t, lines))
	last := runlogJSON[query.RunDetail](t, db, "show")
	wantEqual(t, what, lostPairs(last.LostRestarts), want)
	status, _, code := runlog(t, db, "status", "--max-age", "5000w")
	if said := strings.Count(status, "may still have the old config"); said != len(last.LostRestarts) || (code == 0) != (last.Status == "success") {
		t.Errorf("%s: status exits with %d\n%s", what, code, status)
	}
	for _, l := range last.LostRestarts {
		for _, args := range [][]string{{"why", l.Path}, {"why", l.Resource}, {"show", l.RunID}} {
			if stdout, _, _ := runlog(t, append(args, db)...); !strings.Contains(stdout, l.Summary) {
				t.Errorf("%s: %q lacks %q\n%s", what, args, l.Summary, stdout)
			}
		}
	}
	if stdout, _, _ := runlog(t, db, "why", "*"); strings.Count(stdout, "old config") != len(last.LostRestarts) {
		t.Errorf("%s: why has other warnings\n%s", what, stdout)
	}
}

func TestALostRestartIsNamedUntilItRuns(t *testing.T) {
	const alpha, beta = "/etc/app/alpha.conf service[alpha]", "/etc/app/beta.conf service[beta]"
	traced := fixtureLines(t, "history/lost-restart.json.gz")
	for name, lines := range map[string][][]byte{"traced": traced, "plain": slices.DeleteFunc(slices.Clone(traced), isDropIn)} {
		// The second run fails, and Chef restarts all the same. The fifth fails before it writes.
		wants := []string{"", "", alpha, beta + "; " + alpha, beta + "; " + alpha, beta + "; " + alpha, ""}
		for i, line := range lines {
			if bytes.Contains(line, []byte(`"run_converge"`)) {
				wantLost(t, name, lines[:i+1], wants[0])
				wants = wants[1:]
			}
		}
	}
	wantLost(t, "a playbook", fixtureLines(t, "ansible/lost-restart/runs.jsonl.gz"), "/srv/demo/a.conf task[restart app]")
}

func TestWhatMakesUpForALostRestart(t *testing.T) {
	service := func(kind, name, verb, status string) object {
		return resourceRecord(kind, name, verb, status, object{})
	}
	waiting, restart := service("service", "app", "nothing", "skipped"), service("service", "app", "restart", "updated")
	halfDone := confRecord("n 2", "n 3")
	halfDone["status"] = "failed"
	after := func(status string, resources ...object) [][]byte {
		p := newPast().run(nil, waiting, confRecord("n 1", "n 2"), restart)
		p.add("run_converge", object{"status": "failure", "resources": []object{waiting, halfDone}})
		p.add("run_converge", object{"status": status, "resources": append(resources, confRecord("n 3", "n 3"))})
		return p.lines
	}
	const lost = "/etc/app.conf service[app]"
	wantLost(t, "nothing", after("success", waiting), lost)
	wantLost(t, "enabling it", after("success", service("service", "app", "enable", "updated")), lost)
	wantLost(t, "another service", after("success", waiting, service("service", "db", "restart", "updated")), lost)
	wantLost(t, "a start", after("success", service("service", "app", "start", "updated")), "")
	wantLost(t, "a reload of its unit", after("success", waiting, service("systemd_unit", "app.service", "reload", "updated")), "")
	wantLost(t, "dropping it", after("success"), "")
}
