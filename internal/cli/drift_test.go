package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// edits puts each outside edit in a few words.
func edits(all []query.Drift) string {
	var out []string
	for _, d := range all {
		text := d.Resource
		if d.RunID != nil {
			text = fmt.Sprintf("%.8s %s %v", *d.RunID, text, d.Corrected)
		}
		for _, c := range d.Changes {
			if text += " " + c.Property; c.Property != "checksum" {
				text += fmt.Sprintf(" %s>%s", c.Before, c.After)
			}
		}
		if d.Doubt != "" {
			text += " ?"
		}
		out = append(out, strings.ReplaceAll(text, `"`, ""))
	}
	return strings.Join(out, "; ")
}

func TestDriftIsExactlyWhatWasEdited(t *testing.T) {
	for _, dir := range []string{"mixed08", "dropin/mixed"} {
		truth, err := os.ReadFile(fixture(dir + "/causes.jsonl"))
		if err != nil {
			t.Fatal(err)
		}
		var got, want []string
		for line := range strings.Lines(string(truth)) {
			var change query.Change
			if err := json.Unmarshal([]byte(line), &change); err != nil {
				t.Fatal(err)
			}
			if slices.ContainsFunc(change.Causes, func(c query.Cause) bool { return c.Kind == "drift" }) {
				want = append(want, *change.RunID+" "+*change.Path)
			}
		}
		for _, d := range runlogJSON[[]query.Drift](t, "drift", "--from", fixture(dir+"/data-collector.json.gz")) {
			got = append(got, *d.RunID+" "+*d.Path)
		}
		slices.Sort(got)
		slices.Sort(want)
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", dir, got, want)
		}
	}
}

func TestDriftAtTheEdges(t *testing.T) {
	same := confRecord("a", "a")
	steady := func() *past { return newPast().run(nil, same).run(nil, same).run(nil, same).run(nil, same) }
	found := func(kind, name, path, verb, status string, before object) object {
		return resourceRecord(kind, name, verb, status, object{"id": path, "before": before, "after": object{"mode": "0644"}})
	}
	modeOnly := found("file", "its mode", "/etc/app.conf", "create", "up-to-date", object{"mode": "0644"})
	opened := found("file", "/etc/app.conf", "/etc/app.conf", "create", "updated", object{"mode": "0666"})
	sed := executeRecord("tune", "sed -i s/a/b/ /etc/app.conf", "updated")
	pruned := func(from, to string) *past {
		p := steady()
		p.runs += 2
		p.lines = append(p.lines, fmt.Appendf(nil, `{"message_type":"runlog_gap","node_name":"n1","tool":"chef","from":"2026-01-01T%s:00:00Z","to":"2026-01-01T%s:00:00Z","runs":2}`+"\n", from, to))
		return p
	}
	earlyGap := pruned("05", "06").run(nil, same).run(nil, same).run(nil, same)
	for name, c := range map[string]struct {
		past *past
		want string
	}{
		"after steady runs":       {steady().run(nil, confRecord("b", "a")), "run-5. file[/etc/app.conf] true checksum"},
		"across a killed run":     {steady().killed().run(nil, confRecord("b", "a")), "run-6. file[/etc/app.conf] true checksum ?"},
		"long after a killed one": {steady().killed().run(nil, same).run(nil, confRecord("b", "a")), "run-7. file[/etc/app.conf] true checksum"},
		"across pruned runs":      {pruned("05", "06").run(nil, confRecord("b", "a")), ""},
		"long after pruned runs":  {earlyGap.run(nil, confRecord("b", "a")), "run-10. file[/etc/app.conf] true checksum"},
		"left alone":              {steady().run(nil, confRecord("b", "b")).run(nil, confRecord("b", "b")), "run-5. file[/etc/app.conf] false checksum"},
		"a command of Chef's":     {newPast().run(nil, same, sed).run(nil, confRecord("b", "a"), sed).run(nil, confRecord("b", "a"), sed), ""},
		"a command that ran once": {newPast().run(nil, same, sed).run(nil, confRecord("b", "a")), "run-2. file[/etc/app.conf] true checksum ?"},
		"behind a resource that declares less": {newPast().run(nil, same, modeOnly).run(nil, confRecord("b", "a"), modeOnly),
			"run-2. file[/etc/app.conf] true checksum"},
		"gone with its directory": {steady().run(nil, found("directory", "/etc", "/etc", "delete", "updated", object{"mode": "0755"}),
			found("file", "/etc/app.conf", "/etc/app.conf", "create", "updated", object{"mode": nil})), ""},
		"before every run": {steady().run(nil, opened).run(nil, opened).run(nil, opened),
			"run-7. file[/etc/app.conf] true mode 0644>0666; run-6. file[/etc/app.conf] true mode 0644>0666; run-5. file[/etc/app.conf] true mode 0644>0666"},
	} {
		wantEqual(t, name, edits(runlogJSON[[]query.Drift](t, "drift", "--from", writeLines(t, c.past.lines))), c.want)
	}
}
