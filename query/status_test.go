package query_test

import (
	"fmt"
	"testing"
	"time"

	"runlog/query"
	"runlog/store"
)

// pastRun is a run that started some minutes ago, and took one if it ended.
type pastRun struct {
	node    string
	tool    store.Tool
	minutes int
	status  store.RunStatus
	dry     bool
}

func statusAfter(t *testing.T, scope query.Scope, runs []pastRun) (s query.Status) {
	t.Helper()
	now := time.Date(2026, 11, 3, 12, 0, 0, 0, time.UTC)
	err := store.Memory().Update(func(w *store.Writer) (err error) {
		for i, r := range runs {
			run := store.Run{ID: fmt.Sprint("run", i), Node: r.node, Tool: r.tool, Status: r.status, DryRun: r.dry,
				Start: now.Add(-time.Duration(r.minutes) * time.Minute)}
			if r.status != store.Unfinished {
				run.End = run.Start.Add(time.Minute)
			}
			w.Add(&store.Message{Raw: []byte(run.ID), Runs: []*store.Version{{Run: run}}})
		}
		s, err = query.New(w.Reader, scope).Status(query.StatusLimits{Now: now, MaxAge: 2 * time.Hour, MaxRun: time.Hour})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestStatusVerdicts(t *testing.T) {
	const good, bad, open = store.Success, store.Failure, store.Unfinished
	by := func(node string, tool store.Tool, dry bool) func(int, store.RunStatus) pastRun {
		return func(minutes int, status store.RunStatus) pastRun { return pastRun{node, tool, minutes, status, dry} }
	}
	chef, other := by("a", store.Chef, false), by("b", store.Chef, false)
	play, check, job := by("a", store.Ansible, false), by("a", store.Ansible, true), by("a", store.Ganeti, false)
	for name, c := range map[string]struct {
		runs   []pastRun
		code   int
		reason string
	}{
		"no runs":                        {nil, 3, ""},
		"a success":                      {[]pastRun{chef(60, bad), chef(30, good)}, 0, "succeeded"},
		"age counts from the end":        {[]pastRun{chef(121, good)}, 0, "succeeded"},
		"an old success":                 {[]pastRun{chef(122, good)}, 1, "stale"},
		"a reboot":                       {[]pastRun{chef(5, store.Reboot)}, 0, "succeeded"},
		"an old failure":                 {[]pastRun{chef(900, good), chef(600, bad)}, 2, "failed"},
		"killed":                         {[]pastRun{chef(90, good), chef(60, open)}, 2, "killed"},
		"in progress after a success":    {[]pastRun{chef(90, good), chef(59, open)}, 0, "succeeded"},
		"in progress after a long pause": {[]pastRun{chef(900, good), chef(5, open)}, 1, "stale"},
		"in progress after a failure":    {[]pastRun{chef(90, bad), chef(5, open)}, 2, "failed"},
		"in progress after a kill":       {[]pastRun{chef(40, good), chef(20, open), chef(5, open)}, 2, "killed"},
		"playbooks side by side":         {[]pastRun{play(40, good), play(20, open), play(5, open)}, 0, "succeeded"},
		"the first run":                  {[]pastRun{chef(5, open)}, 3, "first-run"},
		"a dry run mends nothing":        {[]pastRun{play(30, bad), check(5, good)}, 2, "failed"},
		"a dry run breaks nothing":       {[]pastRun{play(30, good), check(5, bad)}, 0, "succeeded"},
		"only a dry run":                 {[]pastRun{check(5, good)}, 3, ""},
		"a failed job":                   {[]pastRun{chef(30, good), job(5, bad)}, 0, "succeeded"},
		"only jobs":                      {[]pastRun{job(5, good)}, 3, ""},
		"the worse node":                 {[]pastRun{chef(900, good), other(5, bad)}, 2, "failed"},
		"a new node hides no warning":    {[]pastRun{chef(5, open), other(900, good)}, 1, "stale"},
		"an old playbook beside Chef":    {[]pastRun{play(900, bad), chef(5, good)}, 0, "succeeded"},
		"a fresh failed playbook":        {[]pastRun{play(30, bad), chef(5, good)}, 2, "failed"},
		"a playbook does not mend Chef":  {[]pastRun{chef(30, bad), play(5, good)}, 2, "failed"},
		"nor hide that it stopped":       {[]pastRun{chef(900, good), play(5, good)}, 1, "stale"},
		"an old playbook alone":          {[]pastRun{play(900, good), other(5, good)}, 1, "stale"},
	} {
		s, reason := statusAfter(t, query.Scope{}, c.runs), ""
		if len(s.Nodes) > 0 {
			reason = s.Nodes[0].Kind
		}
		if s.Code != c.code || reason != c.reason {
			t.Errorf("%s: code %d (%s), want %d (%s)", name, s.Code, reason, c.code, c.reason)
		}
	}

	runs := []pastRun{chef(90, good), chef(60, bad), chef(5, open), other(5, good)}
	if n := statusAfter(t, query.Scope{}, runs).Nodes[0]; n.LastSuccess.ID != "run0" || n.LastRun.ID != "run1" || n.InProgress.ID != "run2" {
		t.Errorf("last success %s, last run %s, in progress %s", n.LastSuccess.ID, n.LastRun.ID, n.InProgress.ID)
	}
	if s := statusAfter(t, query.Scope{Node: "b"}, runs); s.Code != 0 {
		t.Errorf("the healthy node alone has code %d", s.Code)
	}
}
