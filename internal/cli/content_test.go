package cli

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aymanbagabas/go-udiff"

	"runlog/query"
)

const lifePath = "/etc/app.conf"

// life writes the log of one template, as Chef and the drop-in would.
type life struct {
	*past
	// disk is the file as it is now, and nil while there is none.
	disk *string
	// backups are the versions that Chef has replaced.
	backups []string
}

func newLife() *life { return &life{past: newPast()} }

func (l *life) id() string { return fmt.Sprintf("run-%d.", l.runs) }

// chefDelta is a diff as Chef reports it: without line endings, and on one line.
func chefDelta(old, current string) string {
	chomped := func(text string) string {
		var b strings.Builder
		for line := range strings.Lines(text) {
			b.WriteString(strings.TrimRight(line, "\r\n") + "\n")
		}
		return b.String()
	}
	return strings.ReplaceAll(strings.TrimSuffix(udiff.Unified("old", "new", chomped(old), chomped(current)), "\n"), "\n", `\n`)
}

func contentState(text string) object {
	return object{"mode": "0644", "checksum": fmt.Sprintf("%x", sha256.Sum256([]byte(text)))}
}

// record converges the file to a text.
func (l *life) record(kind, text string) object {
	status, more := "updated", object{"before": object{}, "after": contentState(text)}
	if l.disk != nil && *l.disk == text {
		status, more = "up-to-date", object{"before": contentState(text), "after": object{"mode": "0644"}}
	} else if l.disk != nil {
		more["before"], more["delta"], l.backups = contentState(*l.disk), chefDelta(*l.disk, text), append(l.backups, *l.disk)
	}
	l.disk = &text
	return resourceRecord(kind, lifePath, "create", status, more)
}

func (l *life) converge(attributes object, text string) string {
	l.run(attributes, l.record("template", text))
	return l.id()
}

// copied adds the drop-in's message to the last run, with a copy of the file.
func (l *life) copied() {
	l.runs--
	l.add("runlog_run", object{"copies": []object{{"path": lifePath, "text": *l.disk}}})
}

func writeFile(t testing.TB, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// onNode ingests the log, and returns the flags for its archive and for a root that
// has the last few backups, and the file if wanted.
func (l *life) onNode(t testing.TB, withFile bool, backups int) (flags []string) {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir+"/log.json", string(slices.Concat(l.lines...)))
	if withFile && l.disk != nil {
		writeFile(t, dir+lifePath, *l.disk)
	}
	for i, text := range l.backups[max(0, len(l.backups)-backups):] {
		writeFile(t, fmt.Sprintf("%s/var/chef/backup%s.chef-2026010100000%d.000001", dir, lifePath, i), text)
	}
	flags = []string{"--db", dir + "/runlog.db", "--root", dir}
	if _, stderr, code := runlog(t, "ingest", flags[0], flags[1], dir+"/log.json"); code != 0 {
		t.Fatal(stderr)
	}
	return flags
}

func blameOf(t testing.TB, flags []string, more ...string) []query.BlameLine {
	t.Helper()
	return runlogJSON[[]query.BlameLine](t, slices.Concat([]string{"blame", lifePath}, flags, more)...)
}

var awkwardLines = []string{"", "}", "-flag", "+plus", " indented", "@@ -1 +1 @@", "é ü", "\ttab", `printf "%s\n"`, `a\n b`, `x\n-y`,
	`x\n+y`, `\n`, `end\`, `\ No newline at end of file`, "--- old", "+++ new"}

// mutate returns a text with a few lines changed, and now and then other endings.
func mutate(r *rand.Rand, text string) string {
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(text, "\r", ""), "\n"), "\n")
	for range r.IntN(4) + max(0, 8-len(lines)) {
		at := r.IntN(len(lines) + 1)
		var fresh []string
		for range r.IntN(4) {
			if fresh = append(fresh, fmt.Sprint("key", r.Uint32())); r.IntN(3) == 0 {
				fresh[len(fresh)-1] = awkwardLines[r.IntN(len(awkwardLines))]
			}
		}
		lines = slices.Replace(lines, at, min(len(lines), at+r.IntN(3)), fresh...)
	}
	ending := "\n"
	if strings.Contains(text, "\r") != (r.IntN(10) == 0) {
		ending = "\r\n"
	}
	if r.IntN(5) == 0 {
		return strings.Join(lines, ending)
	}
	return strings.Join(lines, ending) + ending
}

// randomLife returns the file after each run on record, and the run that first wrote
// each line with a key. With trouble, it is edited by hand and runs go missing.
func randomLife(r *rand.Rand, trouble bool) (l *life, after, firstWriter map[string]string) {
	l, after, firstWriter = newLife(), map[string]string{}, map[string]string{}
	text := mutate(r, "")
	for n := range 4 + r.IntN(12) {
		if r.IntN(4) > 0 {
			text = mutate(r, text)
		}
		logged, fate := len(l.lines), 9
		if trouble && n > 0 {
			fate = r.IntN(9)
		}
		if fate == 0 {
			l.disk = new(mutate(r, *l.disk))
		}
		id := l.converge(nil, text)
		switch after[id] = text; fate {
		case 1:
			l.lines = l.lines[:logged]
			delete(after, id)
		case 2:
			l.lines, l.runs = l.lines[:logged], l.runs-1
			l.killed()
		}
		for line := range strings.Lines(text) {
			if line = strings.TrimRight(line, "\r\n"); strings.HasPrefix(line, "key") && firstWriter[line] == "" {
				firstWriter[line] = id
			}
		}
	}
	return l, after, firstWriter
}

// Half of the histories have no trouble and the file on the disk, so that every
// version must be had.
func TestCatGivesEachVersionOrRefusesAndNeverAnother(t *testing.T) {
	given, refused := 0, 0
	for seed := range uint64(80) {
		r, trouble := rand.New(rand.NewPCG(seed, 13)), seed%2 == 1
		l, after, firstWriter := randomLife(r, trouble)
		flags := l.onNode(t, !trouble || r.IntN(4) > 0, r.IntN(6)*int(seed%2))
		for id, want := range after {
			got, stderr, code := runlog(t, append([]string{"cat", lifePath, "--run", id}, flags...)...)
			switch {
			case code == exitOK && got == want:
				given++
			case code == exitNotFound && got == "" && trouble && strings.Contains(stderr, "hint: "):
				refused++
				continue
			default:
				t.Fatalf("seed %d, %s: exit %d with %q, want %q\n%s", seed, id, code, got, want, stderr)
			}
			lines := strings.Split(strings.ReplaceAll(want, "\r", ""), "\n")
			for _, line := range blameOf(t, flags, "--run", id) {
				by := firstWriter[line.Text]
				if line.Text != lines[line.Line-1] || line.RunID == nil && !trouble || by != "" && line.RunID != nil && *line.RunID != by && !trouble {
					t.Fatalf("seed %d, %s: blame has %s, which %s wrote", seed, id, asJSON(line), by)
				}
			}
		}
	}
	if t.Logf("%d given, %d refused", given, refused); refused == 0 || given < 3*refused {
		t.Error("the histories do not try both answers")
	}
}

func asJSON(v any) []byte {
	text, _ := json.Marshal(v)
	return text
}

// numbered is a file of n lines, some of which are replaced.
func numbered(n int, replaced map[int]string) string {
	var b strings.Builder
	for i := 1; i <= n; i++ {
		if line, ok := replaced[i]; ok {
			b.WriteString(line + "\n")
		} else {
			fmt.Fprintf(&b, "setting_%d = the usual value\n", i)
		}
	}
	return b.String()
}

// authors gives each line that the first run did not write as "LINE RUN ATTRIBUTE".
func authors(lines []query.BlameLine) string {
	var all []string
	for _, l := range lines {
		switch {
		case l.RunID == nil:
			all = append(all, fmt.Sprint(l.Line, " ", l.State))
		case *l.RunID != "run-1.":
			all = append(all, strings.TrimSpace(fmt.Sprint(l.Line, " ", *l.RunID, " ", l.Cause.Attribute)))
		}
	}
	return strings.Join(all, "; ")
}

func TestBlameNamesEachLinesOwnCause(t *testing.T) {
	conf := func(l *life, port, workers int) {
		l.converge(object{"app": object{"port": port, "workers": workers}},
			numbered(40, map[int]string{5: fmt.Sprint("port ", port), 30: fmt.Sprint("workers ", workers)}))
	}
	byHand := func(l *life, old, current string) { l.disk = new(strings.Replace(*l.disk, old, current, 1)) }
	const both = "5 run-2. app.port; 30 run-2. app.workers"
	for name, c := range map[string]struct {
		then    func(*life)
		backups int
		want    string
	}{
		"two attributes in one run": {func(*life) {}, 0, both},
		"put back after drift":      {func(l *life) { byHand(l, "port 8443", "port 1"); conf(l, 8443, 16) }, 0, both},
		"removed and put back":      {func(l *life) { l.disk = nil; conf(l, 8443, 16) }, 0, both},
		"put back while another line changes": {func(l *life) { byHand(l, "port 8443", "port 1"); conf(l, 8443, 32) }, 0,
			"5 run-2. app.port; 30 run-3. app.workers"},
		"edited since":                 {func(l *life) { byHand(l, "workers 16", "workers 1") }, 1, "5 run-2. app.port; 30 edited"},
		"edited since, with no backup": {func(l *life) { byHand(l, "workers 16", "workers 1") }, 0, "5 run-2. app.port; 30 edited"},
		"added to, with no backup":     {func(l *life) { byHand(l, "setting_35", "more\nsetting_35") }, 0, both + "; 35 edited"},
		"a lost run": {func(l *life) { conf(l, 9443, 16); l.lines = l.lines[:2]; conf(l, 9443, 32) }, 2,
			"5 unrecorded; 30 run-4. app.workers"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLife()
			conf(l, 8080, 12)
			conf(l, 8443, 16)
			c.then(l)
			lines := blameOf(t, l.onNode(t, true, c.backups))
			if got := authors(lines); got != c.want || len(lines) != strings.Count(*l.disk, "\n") {
				t.Errorf("%d lines, with %q; want all, with %q", len(lines), got, c.want)
			}
		})
	}
}

func TestBlameLeavesAKeptEditToNoRun(t *testing.T) {
	l := newLife()
	l.run(nil, l.record("file", numbered(20, nil)))
	l.copied()
	l.disk = new(numbered(20, map[int]string{3: "by hand"}))
	l.run(nil, l.record("file", numbered(20, map[int]string{3: "by hand", 15: "by a line edit"})))
	if got, want := authors(blameOf(t, l.onNode(t, true, 0))), "3 edited; 15 run-2."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWithNothingAtHandBlameListsWhatTheDiffsShow(t *testing.T) {
	l := newLife()
	l.converge(nil, numbered(40, nil))
	l.converge(nil, numbered(40, map[int]string{20: "first"}))
	l.converge(nil, "on top\n"+numbered(40, map[int]string{20: "first"}))
	flags := l.onNode(t, false, 0)
	lines := blameOf(t, flags)
	if got, want := authors(lines), "1 run-3.; 21 run-2."; got != want || len(lines) != 4+7 {
		t.Errorf("%d lines, with %q; want 11, with %q", len(lines), got, want)
	}
	if _, stderr, _ := runlog(t, append([]string{"blame", "--json", lifePath}, flags...)...); !strings.Contains(stderr, "only the lines that the diffs show") {
		t.Errorf("it does not say so: %q", stderr)
	}
}

func TestCatStartsFromDeclaredContent(t *testing.T) {
	l := newLife()
	l.converge(appAttribute("banner", "one\ntwo"), "one\ntwo\n")
	if got, stderr, _ := runlog(t, append([]string{"cat", lifePath}, l.onNode(t, false, 0)...)...); got != "one\ntwo\n" {
		t.Errorf("got %q: %s", got, stderr)
	}
}

func TestASensitiveFileIsSecretAsAWhole(t *testing.T) {
	l := newLife()
	record := l.record("file", "correct horse\n")
	delete(record, "cookbook_name")
	l.run(nil, record)
	flags := l.onNode(t, true, 0)
	if got, _, code := runlog(t, append([]string{"cat", lifePath}, flags...)...); code != exitUsage || got != "" {
		t.Errorf("cat: exit %d with %q", code, got)
	}
	if masked, shown := blameOf(t, flags)[0].Text, blameOf(t, flags, "--reveal")[0].Text; masked != "********" || shown != "correct horse" {
		t.Errorf("blame has %q, and with --reveal %q", masked, shown)
	}
}

func TestPruneKeepsWhatTheRemainingVersionsNeed(t *testing.T) {
	l, texts := newLife(), map[string]string{}
	for n := range 30 {
		text := numbered(200, map[int]string{100: fmt.Sprint("counter ", n)})
		if texts[l.converge(appAttribute("counter", n), text)] = text; n == 0 {
			l.copied()
		}
	}
	flags := l.onNode(t, false, 0)
	db := flags[:2:2]
	for _, prune := range [][]string{{"--keep", "20h"}, {"--keep", "20h"}, {"--run", "run-20."}, {"--keep", "5h"}} {
		if _, stderr, code := runlog(t, slices.Concat([]string{"prune"}, prune, db)...); code != 0 {
			t.Fatal(stderr)
		}
		for _, run := range runlogJSON[[]query.Run](t, append(db, "runs")...) {
			if got, stderr, _ := runlog(t, append([]string{"cat", lifePath, "--run", run.ID}, flags...)...); got != texts[run.ID] {
				t.Fatalf("after prune %q, %s: %s", prune, run.ID, stderr)
			}
		}
	}
	exported, _, _ := runlog(t, append(db, "export")...)
	if runs, copies := strings.Count(exported, `"run_converge"`), strings.Count(exported, "setting_1 ="); runs > 20 || copies > 3 {
		t.Errorf("%d runs and %d copies are left", runs, copies)
	}
	if out, stderr, code := runlog(t, append(db, "check")...); code != 0 {
		t.Errorf("check: %s%s", out, stderr)
	}
	runlog(t, append(db, "prune", "--node", "n1", "--all")...)
	if exported, _, _ = runlog(t, append(db, "export")...); strings.Contains(exported, "setting_1 =") {
		t.Error("a copy outlasts its node")
	}
}

// BenchmarkBlame blames a file of 5,000 lines that 500 runs have changed, each by an
// attribute of its own, and starts from the disk. Its peer is history of that file.
func BenchmarkBlame(b *testing.B) {
	l, replaced, values := newLife(), map[int]string{}, object{}
	for n := range 501 {
		l.converge(object{"app": values}, numbered(5000, replaced))
		line := 1 + n*997%5000
		values[fmt.Sprint("k", line)], replaced[line] = fmt.Sprint("value-", n), fmt.Sprintf("k%d = value-%d", line, n)
	}
	flags := l.onNode(b, true, 0)
	took := func(args ...string) time.Duration {
		start := time.Now()
		if code := Run(append(args, lifePath, "--json"), nil, io.Discard, os.Stderr); code != exitOK {
			b.Fatalf("runlog %q: exit %d", args, code)
		}
		return time.Since(start)
	}
	if got := authors(blameOf(b, flags)); strings.Count(got, " app.k") != 500 {
		b.Fatalf("blame has %.200s", got)
	}
	var blame, history time.Duration
	for b.Loop() {
		blame += took(append([]string{"blame"}, flags...)...)
		history += took("history", flags[0], flags[1])
	}
	b.ReportMetric(blame.Seconds()/float64(b.N), "s/blame")
	b.ReportMetric(float64(blame)/float64(history), "times-history")
}

func TestLiveDriftShowsTheEdit(t *testing.T) {
	edited := numbered(40, map[int]string{20: "by hand"})
	live := func(l *life, disk string, more ...string) string {
		l.disk = &disk
		stdout, _, _ := runlog(t, slices.Concat([]string{"drift", "--live"}, l.onNode(t, true, 0), more)...)
		return stdout
	}
	copied, uncopied, sensitive := newLife(), newLife(), newLife()
	copied.converge(nil, numbered(40, nil))
	copied.copied()
	uncopied.converge(nil, numbered(40, nil))
	record := sensitive.record("file", "correct horse\n")
	delete(record, "cookbook_name")
	sensitive.run(nil, record)
	for _, c := range [][2]string{
		{live(copied, edited), "  -setting_20 = the usual value\n  +by hand\n"},
		{live(copied, edited, "--json"), `\n-setting_20 = the usual value\n+by hand\n`},
		{live(copied, "\x00\x01"), "no diff: the file is binary"},
		{live(copied, strings.Repeat("more\n", 3000)), "The diff is cut, by 2,841 lines; --full"},
		{live(copied, strings.Repeat("more\n", 3000), "--full"), strings.Repeat("  +more\n", 3000)},
		{live(uncopied, edited), "no diff: what Chef left cannot be rebuilt"},
		{live(sensitive, "correct horse\nbattery\n"), "   ********\n  +********\n"},
		{live(sensitive, "correct horse\nbattery\n", "--reveal"), "   correct horse\n  +battery\n"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("no %.100q in\n%.1000s", c[1], c[0])
		}
	}
}
