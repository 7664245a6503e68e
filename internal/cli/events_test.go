package cli

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"runlog/query"
)

func TestFirehoseStory(t *testing.T) {
	lines := fixtureLines(t, "firehose/events.log")
	db := archiveOf(t, fixture("firehose"), fixture("ansible/mqtt/verbose.log"))
	var told []string
	for _, e := range runlogJSON[[]query.Event](t, db, "events") {
		if !bytes.Contains(bytes.Join(lines, nil), []byte(e.Topic+" ")) || (e.Time != nil) != strings.HasPrefix(e.Topic, "gerrit/") {
			t.Errorf("%s has the time %v", e.Topic, e.Time)
		}
		told = append(told, e.Summary)
	}
	const change = "change 4217 in infra/site: Move the app to port 8081\n"
	wantEqual(t, "events", strings.Join(told, "\n"), "CI merged "+change+
		"CI moved refs/heads/master of infra/site to 14091a9f\n"+
		"Bob Tanaka commented (Code-Review+2, Workflow+1) on "+change+
		"CI commented (Verified+1) on "+change+
		"Alice Moreno uploaded patch set 2 of "+change+
		"Bob Tanaka commented (Code-Review-1) on "+change+
		"Alice Moreno uploaded patch set 1 of "+change+
		"test results of build 80754af9: success\n"+
		"bug 1680001 in site is New, by Bob Tanaka (bob): The app on web01.example.test and the metrics proxy both want port 8080.\n"+
		"bug 1680001 in site is Fix Released, by CI (ci): Reviewed: https://review.example.test/4217")

	conf := runlogJSON[query.Change](t, db, "why", webRoot+"/etc/app.conf")
	wantEqual(t, "causes and context", claims(conf.Causes)+"\n"+strings.Join(conf.Context, "\n"),
		"unknown possible\n10 min before the run, CI merged "+strings.TrimSpace(change)+" (nothing on record ties it to this change)")

	// Bare payloads are the same events, and newer Gerrit sends numbers.
	var bare [][]byte
	for _, line := range lines {
		bare = append(bare, line[bytes.IndexByte(line, '{'):])
	}
	want, _, _ := runlog(t, db, "events", "--json")
	got, _, _ := runlog(t, inCalls(t, append(bare, lines...), 10), "events", "--json")
	wantSameAnswers(t, "in two forms", got, want)
	got, _, _ = runlog(t, inCalls(t, bare, 10), "events", "--json")
	wantSameAnswers(t, "bare", got, strings.Replace(want, "/subunit-worker01/infra/site/4217", "", 1))
	merged := runlogJSON[[]query.Event](t, inCalls(t, [][]byte{bytes.Replace(bare[8], []byte(`"4217"`), []byte("4217"), 1)}, 1), "events")
	wantEqual(t, "a number", merged[0].Summary+"\n", "CI merged "+change)
}

func TestTopicFilters(t *testing.T) {
	var lines [][]byte
	for i, topic := range []string{"$SYS/a", "/a", "a/", "a//c", "a/b", "a/b/c", "ab/c"} {
		lines = append(lines, fmt.Appendf(nil, "%d %s x\n", 100-i, topic))
	}
	db := inCalls(t, append(lines, []byte(`{"tst": 1, "topic": "a", "payloadlen": 1, "payload": "x"}`)), 10)
	for filter, want := range map[string]string{
		"#": "/a a/ a//c a/b a/b/c ab/c a", "a/#": "a/ a//c a/b a/b/c a", "a/+": "a/ a/b", "+": "a", "+/+": "/a a/ a/b ab/c",
		"a/+/c": "a//c a/b/c", "+/a": "/a", "$SYS/#": "$SYS/a", "a/b": "a/b", "A/b": "", "a/b/c/#": "a/b/c", "a/+/#": "a/ a//c a/b a/b/c",
	} {
		var topics []string
		for _, e := range runlogJSON[[]query.Event](t, db, "events", "--topic", filter) {
			topics = append(topics, e.Topic)
		}
		wantEqual(t, filter, strings.Join(topics, " "), want)
	}
	for _, filter := range []string{"", "a#", "#/a", "a/b+", "a/#/"} {
		if _, stderr, code := runlog(t, db, "events", "--topic", filter); code != 2 {
			t.Errorf("%q: exit %d: %s", filter, code, stderr)
		}
	}
}

func TestPublishedActions(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join("..", "..", "..", "shared", "samples", "public", "action-*.json"))
	if len(files) == 0 {
		t.Skip("the published samples are not beside this clone")
	}
	events := runlogJSON[[]query.Event](t, archiveOf(t, files...), "events", "--topic", "chef/+/+/+")
	for _, e := range events {
		if e.Time == nil || strings.Contains(e.Topic+e.Summary, "unknown") || strings.Contains(e.Summary, "someone") {
			t.Errorf("%s at %v: %s", e.Topic, e.Time, e.Summary)
		}
	}
	wantEqual(t, "events", fmt.Sprint(len(events)), fmt.Sprint(len(files)))
}
