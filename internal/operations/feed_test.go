package operations

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"

	"runlog/internal/cli"
)

// edit is run n, which changes a file.
func edit(n int) string {
	return converge("n1", n, nil, file("/etc/motd", fmt.Sprint(n-1), fmt.Sprint(n)))
}

func (s *site) feedArgs() []string {
	return []string{"changes", "--format", "ndjson", "--cursor-file", filepath.Join(s.dir, "cursor")}
}

// feeds fails unless the next call lists the changes of these runs, in this order.
func (s *site) feeds(runs ...int) (stderr string) {
	s.t.Helper()
	o := s.exits(0, s.feedArgs()...)
	var got, want []string
	for _, line := range lines(o.stdout) {
		got = append(got, gjson.Get(line, "run_id").Str)
	}
	for _, n := range runs {
		want = append(want, runID(n))
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		s.t.Fatalf("the feed has %v, want %v", got, want)
	}
	return o.stderr
}

func (s *site) take(messages ...string) { s.append(join(messages)); s.run("ingest", s.log) }

func TestTheFeedMissesNothingAndRepeatsNothing(t *testing.T) {
	s := newSite(t)
	s.take(edit(5), edit(3), edit(4))
	s.feeds(3, 4, 5)
	s.feeds()
	s.take(edit(6), edit(1), edit(5)) // one is late, and one a duplicate
	s.feeds(1, 6)

	const recent = 24 * 365 * 100 // hours after the epoch, and so never pruned
	s.take(steady(10, 30)...)
	s.feeds()
	s.take(edit(recent))
	s.run("prune", "--keep", "1d")
	if left := s.json("runs").Get("#").Int(); left > 20 {
		t.Fatalf("prune left %d runs", left)
	}
	s.feeds(recent)
	s.take(edit(recent + 1))
	s.run("check", "--repair")
	s.feeds(recent + 1)
	s.feeds()
}

type brokenOutput struct{ err error }

func (b brokenOutput) Write([]byte) (int, error) { return 0, b.err }

func TestTheCursorMovesOnlyAfterTheOutput(t *testing.T) {
	s := newSite(t)
	s.take(edit(1))
	s.feeds(1)
	s.take(edit(2))
	for err, want := range map[error]int{syscall.EPIPE: 0, syscall.ENOSPC: 4} {
		if code := cli.Run(append(s.feedArgs(), "--db", s.db), nil, brokenOutput{err}, io.Discard); code != want {
			t.Errorf("%v: exit %d", err, code)
		}
	}
	s.feeds(2)
}

func TestAChangeKeepsItsIDWhenItsRunGrows(t *testing.T) {
	s, ids, listed := newSite(t), map[string]bool{}, 0
	for _, line := range lines(sample(t, "ansible/posix-jsonl/run1.jsonl.gz")) {
		s.take(line)
		for _, change := range lines(s.run(s.feedArgs()...)) {
			ids[gjson.Get(change, "id").Str], listed = true, listed+1
		}
	}
	final := s.json("changes").Get("#.id").Array()
	for _, id := range final {
		delete(ids, id.Str)
	}
	if len(ids) > 0 || listed <= len(final) {
		t.Errorf("%d lines for %d changes, and these ids are gone: %v", listed, len(final), ids)
	}
}

func TestACursorThatCannotBeUsed(t *testing.T) {
	s, other := newSite(t), newSite(t)
	cursor := filepath.Join(s.dir, "cursor")
	s.take(edit(1), edit(2))
	other.take(edit(1), edit(2), edit(3))
	other.feeds(1, 2, 3)
	s.must(os.Rename(filepath.Join(other.dir, "cursor"), cursor))
	s.says(s.feeds(1, 2), "another archive")
	if stderr := s.feeds(); stderr != "" {
		t.Error(stderr)
	}

	s.says(s.exits(2, append(s.feedArgs(), "--limit", "1")...).stderr, "--limit")
	s.says(s.exits(2, append(s.feedArgs(), "--from", s.log)...).stderr, "--from")
	if o := s.exits(4, "changes", "--cursor-file", filepath.Join(s.dir, "no", "cursor")); o.stdout != "" {
		t.Error(o.stdout)
	}
	s.write(cursor, "my notes\n")
	s.says(s.exits(4, s.feedArgs()...).stderr, "not a cursor")
	if !strings.Contains(s.read(cursor), "my notes") {
		t.Error("the file was replaced")
	}
}
