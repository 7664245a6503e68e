package ingest

import (
	"bytes"

	"github.com/tidwall/gjson"

	"runlog/internal/lazy"
)

// People have some history in forms that runlog cannot read. Each gets one notice
// in a call, which says how to capture the runs to come.
const (
	chefLogNotice  = "this looks like Chef's text log, which runlog cannot read: runlog setup has Chef record each run as JSON"
	runnerNotice   = "this is an event of ansible-runner, which runlog cannot read: " + captureAnsible
	playbookNotice = "this looks like the default output of ansible-playbook, which runlog cannot read: " + captureAnsible
	captureAnsible = "capture a playbook with ANSIBLE_STDOUT_CALLBACK=ansible.posix.jsonl ansible-playbook --diff ... | runlog ingest -"
)

// chefLogLine matches a line of Chef's logger, or the banner of a run.
var chefLogLine = lazy.Regexp(`\[\d{4}-\d\d-\d\dT[\d:.+Z-]+\] (TRACE|DEBUG|INFO|WARN|ERROR|FATAL): |` +
	`(Chef|Cinc)( Infra)? Client, version \d`)

// loggerHeader starts a log file that Ruby has created, Chef's or another's.
var loggerHeader = lazy.Regexp(`^# Logfile created on .* by logger\.rb`)

// noticeBytes is how much of rejected text is searched.
const noticeBytes = 4 << 10

// noticeFor returns the notice that rejected input calls for, or "".
func noticeFor(data []byte) string {
	// Only text before any quote counts: a torn message can quote Chef's log.
	if text, _, _ := bytes.Cut(data[:min(len(data), noticeBytes)], []byte(`"`)); chefLogLine().Match(text) {
		return chefLogNotice
	}
	if playbookBanner().Match(data) {
		return playbookNotice
	}
	if bytes.HasPrefix(data, []byte("{")) {
		fields := gjson.GetManyBytes(data, "event", "counter", "uuid")
		if fields[0].Type == gjson.String && fields[1].Type == gjson.Number && fields[2].Type == gjson.String {
			return runnerNotice
		}
	}
	return ""
}

// noticing turns the rejections of one file, in a form that has a notice, into
// that notice. They are still counted and kept.
type noticing struct {
	// given holds the notices of the whole call.
	given  map[string]bool
	notice string
}

func (n *noticing) apply(it *item) {
	r := it.rejection
	if r == nil {
		return
	}
	notice := noticeFor(r.Data)
	switch isText := len(r.Data) > 0 && !bytes.Contains(r.Data, []byte(`"message_type"`)); {
	case notice != "":
		n.notice = notice
	case loggerHeader().Match(r.Data):
		n.notice = chefLogNotice
	case n.notice != chefLogNotice && n.notice != playbookNotice || !isText:
		return
	}
	r.Cause, it.quiet, n.given[n.notice] = n.notice, n.given[n.notice], true
}

// skippedFile is why a folder's file is not read. Its notice may be "".
type skippedFile struct{ notice string }

func (skippedFile) Error() string { return "nothing recognised" }

func skipFile(held []item) error {
	for _, it := range held {
		if r := it.rejection; r != nil {
			if notice := noticeFor(r.Data); notice != "" {
				return skippedFile{notice}
			}
		}
	}
	return skippedFile{}
}
