package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func TestClosedPipeEndsQuietly(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	r.Close()
	defer w.Close()
	var stderr strings.Builder
	cmd := exec.Command("runlog", "runs", "--from", fixture("web01"))
	cmd.Stdout, cmd.Stderr = w, &stderr
	if err := cmd.Run(); err != nil || stderr.Len() > 0 {
		t.Errorf("got %v, and on stderr %q", err, stderr.String())
	}
}

// writerFunc lets a test act in the middle of a command's output.
type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

func TestWriteErrorIsReported(t *testing.T) {
	var stderr strings.Builder
	broken := writerFunc(func([]byte) (int, error) { return 0, os.ErrClosed })
	if code := Run([]string{"runs", "--from", fixture("app03")}, nil, broken, &stderr); code != 4 || !strings.Contains(stderr.String(), "cannot write") {
		t.Errorf("exit %d, and on stderr %q", code, stderr.String())
	}
}

func TestOutputDoesNotHoldTheArchive(t *testing.T) {
	db := filepath.Join(t.TempDir(), "runlog.db")
	runlog(t, "ingest", "--db", db, fixture("app03"))
	slowPipe := writerFunc(func(b []byte) (int, error) {
		if out, err := exec.Command("runlog", "ingest", "--db", db, fixture("db01/data-collector.json")).CombinedOutput(); err != nil {
			t.Errorf("ingest during output: %v: %s", err, out)
		}
		return len(b), nil
	})
	Run([]string{"runs", "--db", db}, nil, slowPipe, os.Stderr)
	if nodes := runlogJSON[[]struct{}](t, "nodes", "--db", db); len(nodes) != 2 {
		t.Errorf("got %d nodes, want 2", len(nodes))
	}
}

func TestEveryTableFitsAndHidesSecrets(t *testing.T) {
	db := filepath.Join(t.TempDir(), "runlog.db")
	runlog(t, "ingest", "--db", db, fixture("web01"))
	t.Setenv("RUNLOG_DB", db)
	t.Setenv("COLUMNS", "80")
	lines := [][]string{{"runs"}, {"nodes"}, {"files", "--all"}}
	for _, r := range runlogJSON[[]map[string]any](t, "runs") {
		lines = append(lines, []string{"show", "--all", r["run_id"].(string)})
	}
	for _, f := range runlogJSON[[]struct{ Path string }](t, "files") {
		lines = append(lines, []string{"why", f.Path}, []string{"history", f.Path})
	}
	for _, args := range lines {
		for _, format := range []string{"table", "json", "csv"} {
			stdout, stderr, code := runlog(t, append(args, "--format", format)...)
			if code != 0 || strings.Contains(stdout, "example-not-a-secret") || strings.Contains(stdout, "example-signing-key") {
				t.Errorf("runlog %q: exit %d, or a secret in:\n%s%s", args, code, stdout, stderr)
			}
			for line := range strings.SplitSeq(stdout, "\n") {
				if format == "table" && utf8.RuneCountInString(line) > 80 {
					t.Errorf("runlog %q: wider than 80 columns: %s", args, line)
				}
			}
		}
	}
}

func TestProgressWaitsAndCleansUp(t *testing.T) {
	var screen strings.Builder
	p := &progress{w: &screen, label: "reading", next: time.Now().Add(time.Hour)}
	p.update(1e6, 4e6)
	p.next = time.Time{}
	p.update(2e6, 4e6)
	p.clear()
	const line = "reading 2 of 4 MB (50%)"
	if want := "\r" + line + "\r" + strings.Repeat(" ", len(line)) + "\r"; screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}
