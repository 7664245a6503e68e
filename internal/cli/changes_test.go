package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"runlog/query"
)

// nodeLog builds one node's runs, at any time.
type nodeLog struct {
	node  string
	lines [][]byte
}

func (l *nodeLog) run(at time.Time, attributes object, resources ...object) *nodeLog {
	line, _ := json.Marshal(object{"message_type": "run_converge", "run_id": fmt.Sprint(l.node, "-", len(l.lines)+1), "node_name": l.node,
		"status": "success", "start_time": at, "resources": resources, "node": object{"default": attributes}})
	l.lines = append(l.lines, append(line, '\n'))
	return l
}

// ownConf is confRecord for a file that also has the node's name in it.
func ownConf(node, found, left string) object {
	r := confRecord(node+found, node+left)
	if found != left {
		r["delta"] = `@@ -1,2 +1,2 @@\n # ` + node + `\n-` + found + `\n+` + left
	}
	return r
}

// rollout writes the log of nodes on which app.n goes from 2 to 4, a minute apart
// from a time on, and of others on which it stays. A command runs on every run.
func rollout(t *testing.T, at time.Time, reached, others []string) string {
	var lines [][]byte
	for i, node := range slices.Concat(reached, others) {
		l, n := &nodeLog{node: node}, 2
		for hours := -5; hours <= 0; hours++ {
			if hours == 0 && i < len(reached) {
				n = 4
			}
			l.run(at.Add(time.Duration(hours)*time.Hour+time.Duration(i)*time.Minute), appAttribute("n", n),
				ownConf(node, "n 2", fmt.Sprint("n ", n)), executeRecord("refresh", "updatedb", "updated"))
		}
		lines = append(lines, l.lines...)
	}
	return writeLines(t, lines)
}

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

// wantTable compares a command's output but for the widths of its columns.
func wantTable(t *testing.T, got string, want ...string) {
	t.Helper()
	got = regexp.MustCompile(`  +`).ReplaceAllString(strings.TrimSpace(got), "|")
	wantEqual(t, "the table", got, strings.Join(want, "\n"))
}

const twoToFour = "+1 -1|attribute app.n went from 2 to 4 (likely)"

func TestChangesFoldsWhatIsTheSameOnSeveralNodes(t *testing.T) {
	other := (&nodeLog{node: "odd"}).run(noon.Add(-2*time.Hour), appAttribute("n", 2), confRecord("n 2", "n 2")).
		run(noon.Add(-time.Hour), appAttribute("n", 8), confRecord("n 2", "n 8"))
	db := archiveOf(t, rollout(t, noon, []string{"a", "b"}, []string{"c"}), writeLines(t, other.lines))
	wantTable(t, mustRun(t, db, "changes"),
		"CHANGED (UTC)|FROM|RESOURCE|NODES|RUN|LINES|WHY",
		"2026-03-02 12:01|2026-03-02 12:00|file[/etc/app.conf]|a, b|"+twoToFour,
		"2026-03-02 11:00|file[/etc/app.conf]|odd|odd-2|+1 -1|attribute app.n went from 2 to 8 (likely)",
		"", "Left out: 18 changes of 1 noisy resource; --all shows them.")

	// Each hour's command is one row, and a table's limit counts rows.
	all := mustRun(t, db, "changes", "--all", "--cause", "every-run")
	wantEqual(t, "the command's rows", fmt.Sprint(strings.Count(all, "a, b, c"), strings.Count(all, "execute[")), "5 5")
	showsAll(t, mustRun(t, db, "changes", "--all", "--limit", "1"), "a, b, c", "Only the first 1")
	wantEqual(t, "a noisy resource by name", fmt.Sprint(strings.Count(mustRun(t, db, "changes", "execute[refresh]"), "a, b, c")), "6")
	wantEqual(t, "JSON", fmt.Sprint(len(runlogJSON[[]query.ListedChange](t, db, "changes"))), "21")
}

func TestChangesKeepsApartWhatWasEditedInDifferentPlaces(t *testing.T) {
	log := string(readFixture(t, "cookbooks/plain-sibling/origins.json.gz"))
	var lines [][]byte
	for node, role := range map[string]string{"a": "web", "b": "web", "c": "edge"} {
		text := strings.NewReplacer("web01.example.test", node, "role[web]", "role["+role+"]", `"web"`, `"`+role+`"`).Replace(log)
		lines = append(lines, []byte(regexp.MustCompile(`"([0-9a-f]{8}-[0-9a-f-]{27})"`).ReplaceAllString(text, `"`+node+`$1"`)))
	}
	db := archiveOf(t, writeLines(t, lines))
	table := mustRun(t, db, "changes", "/etc/cron.d/backup", "--cause", "attribute")
	for _, row := range []string{`(?m)  a, b  .*in role\[web\]`, `(?m)  c  .*in role\[edge\]`} {
		if !regexp.MustCompile(row).MatchString(table) {
			t.Errorf("no row is like %s:\n%s", row, table)
		}
	}
	wantEqual(t, "the flat origin", askJSON(t, db, "changes", "/etc/cron.d/backup", "--node", "c").Get("0.origin").Str, "role[edge]")
}

func TestChangesNamesTheNodesThatLackOne(t *testing.T) {
	day := 24 * time.Hour
	early := (&nodeLog{node: "early"}).run(noon.Add(-3*day), appAttribute("n", 2), confRecord("n 2", "n 2")).
		run(noon.Add(-2*day), appAttribute("n", 4), confRecord("n 2", "n 4"))
	dropped := (&nodeLog{node: "dropped"}).run(noon.Add(-day), nil, confRecord("n 2", "n 2")).run(noon, nil, executeRecord("x", "x", "skipped"))
	never := (&nodeLog{node: "never"}).run(noon, nil, executeRecord("x", "x", "skipped"))
	db := archiveOf(t, rollout(t, noon, []string{"a", "b", "c", "d"}, []string{"e", "f"}), writeLines(t, slices.Concat(early.lines, dropped.lines, never.lines)))
	for _, name := range []string{"/etc/app.conf", "file[/etc/app.conf]"} {
		wantTable(t, mustRun(t, db, "changes", name, "--since", "2026-03-02"),
			"CHANGED (UTC)|FROM|RESOURCE|NODES|LINES|WHY",
			"2026-03-02 12:03|2026-03-02 12:00|file[/etc/app.conf]|4 nodes|"+twoToFour, "|on a, b, c, d", "|not on e, f")
	}
	if folder := mustRun(t, db, "changes", "/etc/"); strings.Contains(folder, "not on") || !strings.Contains(folder, "on a, b, c, d, early") {
		t.Errorf("the folder's changes are\n%s", folder)
	}
}

func TestChangesIsEveryHistory(t *testing.T) {
	db := archiveOf(t, fixture("web01"), fixture("db01"), fixture("dropin/app03"), fixture("ansible/upkeep/runs.jsonl.gz"), fixture("ganeti"))
	listed := runlogJSON[[]query.ListedChange](t, db, "changes")
	got, ids := map[[2]string][]query.Change{}, map[string]bool{}
	for i, c := range listed {
		if i > 0 && c.Time.After(*listed[i-1].Time) || ids[c.ID] || c.Kind != c.Causes[0].Kind {
			t.Errorf("change %d is out of place: %+v", i, c)
		}
		key := [2]string{c.Node, c.Resource}
		got[key], ids[c.ID] = append(got[key], c.Change), true
	}
	for key, changes := range got {
		history, _ := json.Marshal(runlogJSON[[]query.Change](t, db, "history", "--node", key[0], key[1]))
		own, _ := json.Marshal(changes)
		wantEqual(t, fmt.Sprint(key), string(own), string(history))
	}
	// An id depends neither on the archive nor on the question.
	for _, c := range runlogJSON[[]query.ListedChange](t, "changes", "/etc/webapp", "--from", fixture("web01"), "--reveal") {
		if !ids[c.ID] || !strings.HasPrefix(*c.Path, "/etc/webapp") {
			t.Errorf("%s has the id %s", c.Resource, c.ID)
		}
	}
	drifted := map[string]bool{}
	for _, c := range runlogJSON[[]query.ListedChange](t, db, "changes", "/etc", "--cause", "drift", "--node", "db01") {
		drifted[c.Resource] = true
	}
	wantEqual(t, "drift", fmt.Sprint(slices.Sorted(maps.Keys(drifted))), "[file[/etc/ntp.conf]]")
}

func TestAnIDTellsNothingOfAPasswordInAName(t *testing.T) {
	ids := func(password string) string {
		l := (&nodeLog{node: "n"}).run(noon, nil, executeRecord("mysql -p"+password+" a", "", "updated"), executeRecord("mysql -p"+password+" b", "", "updated"))
		changes := runlogJSON[[]query.ListedChange](t, "changes", "--from", writeLines(t, l.lines))
		if changes[0].ID == changes[1].ID {
			t.Error("two commands have one id")
		}
		return changes[0].ID + changes[1].ID
	}
	wantEqual(t, "the ids", ids("hunter2"), ids("letmein"))
}

func TestNDJSONIsJSONWithALineForEachItem(t *testing.T) {
	db := archiveOf(t, fixture("web01"), fixture("firehose"))
	for _, question := range []string{"runs", "nodes", "files", "changes", "history /etc/motd", "drift", "noisy", "slow", "events",
		"runs --since 2999-01-01", "show", "why /etc/motd", "diff last"} {
		args := append(strings.Fields(question), db)
		whole := runlogJSON[json.RawMessage](t, args...)
		lines := strings.Split(strings.TrimSuffix(mustRun(t, append(args, "--format", "ndjson")...), "\n"), "\n")
		joined := strings.Join(lines, "\n")
		if whole[0] == '[' {
			joined = "[" + strings.Join(lines, ",") + "]"
		}
		want, _ := json.Marshal(whole)
		got, err := json.Marshal(json.RawMessage(joined))
		if string(got) != string(want) || whole[0] == '{' && len(lines) > 1 || slices.ContainsFunc(lines, func(l string) bool { return l != "" && !json.Valid([]byte(l)) }) {
			t.Errorf("%s: %v\n%.300s", question, err, joined)
		}
	}
}
