// Package ansible reads what three callbacks report: the MQTT callback of
// OpenStack's firehose, and ansible.posix's json and jsonl.
//
// No single event is a run. Read files each message under a group, and Assemble
// makes the runs, one for each execution and host, of all that a group holds.
package ansible

import (
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/mqtt"
	"runlog/store"
)

// message is what one message says, whichever callback sent it.
type message struct {
	// kind is the same for messages that look alike.
	kind string
	// playID is the id of a play or a task, and session the MQTT callback's own.
	playID, session string
	// from and to span the time that the message tells of, or are zero.
	from, to time.Time
	// controller is where ansible-playbook ran.
	controller string
	plays      []play
	results    []*result
	// roles has what the start of a task says about it, by its id.
	roles map[string]role
	stats map[string]stats // by host
}

type play struct {
	id, name, source string
	start            time.Time
}

// stats is a host's line of the play recap.
type stats struct {
	ok, changed, failures, unreachable, skipped int
	time                                        time.Time // or zero
}

func parse(c mqtt.Capture) (*message, error) {
	if c.Payload.Type == gjson.String && frame.IsPythonJSON([]byte(c.Payload.Str)) {
		c.Payload = gjson.Parse(c.Payload.Str)
	}
	if !c.Payload.IsObject() {
		return nil, nil
	}
	switch p := members(c.Payload); {
	case p["plays"].IsArray() && p["stats"].IsObject():
		return parseDocument(p)
	case strings.HasPrefix(p["_event"].Str, "v2_"):
		return parseLine(p)
	case p["playbook_id"].Exists() && p["playbook_name"].Exists(), p["ansible_result"].Exists() && p["ansible_task"].Exists():
		return parseEvent(c, p)
	}
	return nil, nil
}

// Read returns the message for a capture, and nil if that is not Ansible's.
func Read(c mqtt.Capture, b *budget.Budget) (*store.Message, error) {
	m, err := parse(c)
	if m == nil {
		return nil, err
	}
	if err := m.spend(b); err != nil {
		return nil, err
	}
	out := &store.Message{Kind: "ansible " + c.Form, Sender: m.kind, Time: m.from, Subject: m.group()}
	out.Records = append(out.Records, &store.Piece{Group: m.group()})
	link := func(from, to string) { out.Records = append(out.Records, &store.Link{From: from, To: to}) }
	if m.session != "" {
		// One time and one subject keep an execution's events in their order in an export.
		out.Time, out.Subject = sessionTime(m.session), sessionGroup+m.session
		if m.playID != "" {
			link(out.Subject, m.group())
			link(m.group(), out.Subject)
		}
	}
	switch {
	case m.isLoneRecap():
		link(recapGroup, moment(m.from))
	case len(m.results) == 1 && m.results[0].lane == lineLane:
		link(seenOn+m.results[0].host, moment(m.to)+m.group())
	}
	return out, nil
}

// How the names of groups and links start.
const (
	processGroup = "ansible process "
	playGroup    = "ansible play "
	sessionGroup = "ansible session "
	// recapGroup and a moment is the group of a jsonl recap. Alone, it leads to those moments.
	recapGroup = "ansible recap "
	// seenOn and a host leads to the moment and the group of each of its jsonl results.
	seenOn = "ansible host "
)

// isLoneRecap reports whether the message is jsonl's last line, which has no id.
func (m *message) isLoneRecap() bool { return m.playID == "" && m.session == "" }

func (m *message) group() string {
	switch {
	case m.isLoneRecap():
		return recapGroup + moment(m.from)
	case m.playID == "":
		return sessionGroup + m.session
	case isCounted(m.playID):
		return processGroup + m.playID[:counterAt]
	}
	return playGroup + m.playID
}

// counterAt is where the counter starts in the ids that Ansible gives its plays
// and tasks. What comes before is random, and the same throughout one process.
const counterAt = 24

// isCounted tells such an id from the wholly random one of an old Ansible.
func isCounted(id string) bool { return len(id) == 36 && strings.HasPrefix(id[counterAt-1:], "-00000") }

const momentLayout = "20060102150405.000000"

// moment spells a time so that it sorts.
func moment(t time.Time) string { return t.UTC().Format(momentLayout) }
