package cli

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// readFixture returns the content of a fixture, which may be gzipped.
func readFixture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(fixture(name))
	if err == nil && strings.HasSuffix(name, ".gz") {
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(r)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fixtureLines(t *testing.T, name string) [][]byte {
	t.Helper()
	return slices.Collect(bytes.Lines(readFixture(t, name)))
}

func isDropIn(line []byte) bool { return bytes.HasPrefix(line, []byte(`{"message_type":"runlog_run"`)) }

// trueCause is one of the causes that the script behind a history brought about.
type trueCause struct {
	Kind, Attribute, Cookbook string
	DataBag                   string `json:"data_bag"`
	// Secondary marks the release that carried an attribute, and Unrecorded an
	// edit with no version bump.
	Secondary, Unrecorded bool
}

func (c trueCause) is(said query.Cause) bool {
	return said.Kind == c.Kind && (c.Kind != "attribute" || said.Attribute == c.Attribute) && (c.Kind != "cookbook" || said.Cookbook == c.Cookbook) &&
		(c.DataBag == "" || said.DataBag == c.DataBag)
}

func TestWhyAgainstKnownCauses(t *testing.T) {
	for _, c := range []struct {
		name, folder string
		keep         func(run int) bool // whether a run keeps the drop-in's message
		confident    float64
	}{
		{"plain", "mixed08", func(int) bool { return false }, 0.85},
		{"another plain", "dropin/mixed", func(int) bool { return false }, 0.85},
		{"drop-in", "dropin/mixed", func(int) bool { return true }, 0.99},
		{"drop-in in some runs", "dropin/mixed", func(run int) bool { return run%5 < 3 }, 0.85},
		{"idioms", "idioms", func(int) bool { return true }, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			run := 0
			lines := slices.DeleteFunc(fixtureLines(t, c.folder+"/data-collector.json.gz"), func(line []byte) bool {
				if !isDropIn(line) {
					return false
				}
				run++
				return !c.keep(run)
			})
			db, confident := archiveOf(t, writeLines(t, lines)), 0
			truth := fixtureLines(t, c.folder+"/causes.jsonl")
			for _, line := range truth {
				if judge(t, db, line) {
					confident++
				}
			}
			if share := float64(confident) / float64(len(truth)); share < c.confident {
				t.Errorf("confident of %.0f%% of the changes, want %.0f%%", 100*share, 100*c.confident)
			}
		})
	}
}

func TestEveryIdiomLeadsToItsLine(t *testing.T) {
	db := archiveOf(t, fixture("idioms/data-collector.json.gz"))
	for _, line := range fixtureLines(t, "idioms/causes.jsonl") {
		var row struct {
			RunID   string `json:"run_id"`
			Path    string
			Origins []string
		}
		if err := json.Unmarshal(line, &row); err != nil {
			t.Fatal(err)
		}
		wantEqual(t, row.Path+" in "+row.RunID, runlogJSON[query.Change](t, db, "why", row.Path, "--run", row.RunID).Causes[0].Origin, row.Origins[0])
	}
}

// The community node is other people's cookbooks, and so is not in the project.
func TestWhyOnCommunityCookbooks(t *testing.T) {
	const folder = "../../shared/samples/community/"
	if _, err := os.Stat(fixture(folder)); err != nil {
		t.Skip("the shared samples are not here")
	}
	for _, log := range []string{fixture(folder + "data-collector.json.gz"), withoutDropIn(t, folder+"data-collector.json.gz")} {
		db := archiveOf(t, log)
		for _, line := range fixtureLines(t, folder+"causes.jsonl") {
			judge(t, db, line)
		}
		dropped := slices.DeleteFunc(runlogJSON[[]query.File](t, db, "files"), func(f query.File) bool { return f.State != "dropped" })
		var paths []string
		for _, f := range dropped {
			paths = append(paths, f.Path)
		}
		slices.Sort(paths)
		wantEqual(t, "dropped", strings.Join(paths, " "), "/etc/cron.d/aide /etc/nginx/conf.http.d/blog.conf /etc/ntp.conf /var/log/ntpstats/")
	}
}

// judge fails the test for a false claim, or a missed cause that the records
// show. It reports whether the first cause is a true one and more than possible.
func judge(t *testing.T, db string, line []byte) bool {
	var row struct {
		RunID  string `json:"run_id"`
		Path   string
		Causes []trueCause
	}
	if err := json.Unmarshal(line, &row); err != nil {
		t.Fatal(err)
	}
	said := runlogJSON[query.Change](t, db, "why", row.Path, "--run", row.RunID).Causes
	for _, cause := range said {
		if cause.Certainty != "possible" && !slices.ContainsFunc(row.Causes, func(c trueCause) bool { return c.is(cause) }) {
			t.Errorf("false claim %q for %s", claims(said), line)
		}
	}
	named := slices.ContainsFunc(row.Causes, func(c trueCause) bool { return !c.Secondary && c.is(said[0]) })
	if !named && slices.ContainsFunc(row.Causes, func(c trueCause) bool { return !c.Secondary && !c.Unrecorded && c.Kind != "data-bag" }) {
		t.Errorf("missed with %q: %s", claims(said), line)
	}
	return named && said[0].Certainty != "possible"
}

// everyAnswer returns the JSON of every question about an archive.
func everyAnswer(t *testing.T, db string) []string {
	var all []string
	ask := func(args ...string) {
		stdout, stderr, _ := runlog(t, append([]string{db, "--json"}, args...)...)
		all = append(all, strings.Join(args, " ")+"\n"+stdout+stderr)
	}
	for _, command := range []string{"runs", "nodes", "files", "drift", "noisy", "slow"} {
		ask(command)
	}
	asked := map[string]bool{}
	for _, run := range runlogJSON[[]query.Run](t, db, "runs") {
		ask("show", run.ID)
		for _, a := range runlogJSON[query.RunDetail](t, db, "show", run.ID).Resources {
			if !asked[run.Node+a.Resource] {
				asked[run.Node+a.Resource] = true
				ask("history", a.Resource, "--node", run.Node)
				ask("why", a.Resource, "--node", run.Node)
			}
		}
	}
	return all
}

func TestTheOrderOfMessagesChangesNoAnswer(t *testing.T) {
	var lines [][]byte
	for _, name := range []string{"web01/data-collector.json", "db01/data-collector.json", "app03/data-collector.json", "dropin/edge/data-collector.json.gz"} {
		lines = append(lines, fixtureLines(t, name)...)
	}
	want := everyAnswer(t, archiveOf(t, writeLines(t, lines)))
	reversed, shuffled := slices.Clone(lines), slices.Concat(lines, lines)
	slices.Reverse(reversed)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	for name, lines := range map[string][][]byte{"reversed": reversed, "shuffled, twice": shuffled} {
		got := everyAnswer(t, archiveOf(t, writeLines(t, lines)))
		if len(got) != len(want) {
			t.Fatalf("%s: %d answers, want %d", name, len(got), len(want))
		}
		for i := range want {
			wantEqual(t, name, got[i], want[i])
		}
	}
}
