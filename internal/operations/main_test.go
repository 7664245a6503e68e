// Package operations tests runlog as cron and its operators use it: through its
// command line, on real files, with real processes where one is killed or races.
package operations

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"runlog/internal/cli"
)

// asProgram makes the test binary act as runlog.
const asProgram = "RUNLOG_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main())
	}
	time.Local = time.UTC
	os.Exit(m.Run())
}

// failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// site is a folder with an archive and a log.
type site struct {
	t            failer
	dir, db, log string
}

func newSite(t *testing.T) *site { return siteIn(t, t.TempDir()) }

func siteIn(t failer, dir string) *site {
	return &site{t, dir, filepath.Join(dir, "runlog.db"), filepath.Join(dir, "runs.json")}
}

type outcome struct {
	stdout, stderr string
	code           int
}

// pipe runs a command line in this process.
func (s *site) pipe(stdin string, args ...string) outcome {
	var out, errs strings.Builder
	code := cli.Run(append([]string{"--db", s.db}, args...), strings.NewReader(stdin), &out, &errs)
	return outcome{out.String(), errs.String(), code}
}

func (s *site) try(args ...string) outcome { return s.pipe("", args...) }

// exits runs a command line that must end with code.
func (s *site) exits(code int, args ...string) outcome {
	s.t.Helper()
	o := s.try(args...)
	if o.code != code {
		s.t.Fatalf("runlog %q: exit %d, want %d\n%.2000s%.2000s", args, o.code, code, o.stderr, o.stdout)
	}
	return o
}

func (s *site) run(args ...string) string {
	s.t.Helper()
	return s.exits(0, args...).stdout
}

func (s *site) json(args ...string) gjson.Result {
	s.t.Helper()
	return gjson.Parse(s.run(append(args, "--json")...))
}

// command returns a process of runlog's own, behind wrapper if there is one.
func (s *site) command(wrapper []string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	s.must(err)
	line := slices.Concat(wrapper, []string{self, "--db", s.db}, args)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Env = append(os.Environ(), asProgram+"=1", "TZ=UTC")
	cmd.Stderr = new(bytes.Buffer)
	return cmd
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatalf("%v", err)
	}
}

func (s *site) write(path, content string) {
	s.t.Helper()
	s.must(os.WriteFile(path, []byte(content), 0o600))
}

func (s *site) read(path string) string {
	s.t.Helper()
	data, err := os.ReadFile(path)
	s.must(err)
	return string(data)
}

func (s *site) append(content string) {
	s.t.Helper()
	file, err := os.OpenFile(s.log, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	s.must(err)
	_, err = file.WriteString(content)
	s.must(err)
	s.must(file.Close())
}

// holds fails unless the archive's messages are exactly want.
func (s *site) holds(want string) {
	s.t.Helper()
	if got := s.run("export"); got != want {
		s.t.Fatalf("the export has %d lines and %d bytes, want %d and %d", strings.Count(got, "\n"), len(got), strings.Count(want, "\n"), len(want))
	}
}

func (s *site) says(text, want string) {
	s.t.Helper()
	if !strings.Contains(text, want) {
		s.t.Fatalf("%q is not in:\n%.2000s", want, text)
	}
}

// answers returns what the main questions are answered with.
func (s *site) answers() string {
	s.t.Helper()
	return s.run("runs", "--json") + s.run("files", "--json") + s.run("show", "--json")
}

func fixture(name string) string { return filepath.Join("..", "..", "fixtures", name) }

// sample returns the text of a fixture, which may be gzipped.
func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(fixture(name))
	if err == nil && strings.HasSuffix(name, ".gz") {
		var text io.Reader
		if text, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(text)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func lines(text string) []string { return slices.Collect(strings.Lines(text)) }

func join(lines []string) string { return strings.Join(lines, "") }

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // memory cannot fail
	_ = w.Close()
	return out.String()
}

type object = map[string]any

var epoch = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

func runID(n int) string { return fmt.Sprintf("%08x-0000-4000-8000-000000000000", n) }

// converge returns the small message of run n, which starts n hours after epoch.
func converge(node string, n int, attributes object, resources ...object) string {
	start := epoch.Add(time.Duration(n) * time.Hour).Format(time.RFC3339)
	line, _ := json.Marshal(object{"message_type": "run_converge", "run_id": runID(n), "node_name": node, "status": "success",
		"start_time": start, "end_time": start, "node": object{"normal": attributes}, "resources": append([]object{}, resources...)})
	return string(line) + "\n"
}

// steady returns the messages of runs from to to-1, in which nothing happens.
func steady(from, to int) []string {
	var all []string
	for n := from; n < to; n++ {
		all = append(all, converge("n1", n, nil, file("/etc/motd", "a", "a")))
	}
	return all
}

// file is a template that was found with one checksum and left with another.
func file(path, found, left string) object {
	status := "updated"
	if found == left {
		status = "up-to-date"
	}
	return object{"type": "template", "name": path, "id": path, "result": "create", "status": status, "duration": "1",
		"cookbook_name": "app", "recipe_name": "default", "before": object{"checksum": found}, "after": object{"checksum": left}}
}
