package ansible

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/jsontext"
	"runlog/ingest/internal/mqtt"
)

// parseEvent reads an event of the MQTT callback.
func parseEvent(c mqtt.Capture, p fields) (*message, error) {
	m := &message{kind: p.text("ansible_type"), playID: jsontext.ID(p["playbook_id"]), session: jsontext.ID(p["session"]),
		controller: shared(p.text("host")), from: c.Stamp, to: c.Stamp}
	isTask := p["ansible_task"].Exists() || m.kind == "task"
	// A failed task has its session where the play's id should be.
	if isTask && m.session == "" && (p.text("status") == "FAILED" || !sessionTime(m.playID).IsZero()) {
		m.session, m.playID = m.playID, ""
		if parts := strings.Split(c.Topic, "/"); len(parts) >= 6 && parts[len(parts)-3] == "task" && !strings.EqualFold(parts[len(parts)-4], m.session) {
			m.playID = strings.ToLower(parts[len(parts)-4])
		}
	}
	host := p.text("ansible_host")
	switch {
	case m.playID == "" && m.session == "":
		return nil, errors.New("this Ansible event needs a playbook_id")
	case host == "" && (isTask || p["stats"].Exists()):
		return nil, errors.New("this Ansible event needs an ansible_host")
	case isTask:
		r := taskResult(p, host)
		r.lane, r.playID, r.end = c.Form, m.playID, c.Stamp
		m.kind, m.results = r.name, []*result{r}
	case p["stats"].IsObject():
		m.kind, m.stats = "stats", map[string]stats{host: parseStats(p["stats"], c.Stamp)}
	case p["stats"].Exists():
		return nil, errors.New("the stats of this Ansible event are not an object")
	default:
		m.plays = []play{{id: m.playID, name: shared(p.text("playbook_name"))}}
	}
	return m, nil
}

func taskResult(p fields, host string) *result {
	r := &result{host: host, play: p.text("playbook_name"), value: p["ansible_result"]}
	if r.value.Type == gjson.String {
		if _, ok := frame.Skip([]byte(r.value.Str), 0, 0); ok || frame.IsPythonJSON([]byte(r.value.Str)) {
			r.value = gjson.Parse(r.value.Str)
		}
	}
	name, isHandler := strings.CutPrefix(p.text("ansible_task"), "HANDLER: ")
	if r.name = strings.TrimPrefix(name, "TASK: "); isHandler {
		r.role = handler
	}
	r.failed, r.unreachable = p.text("status") == "FAILED", p.text("status") == "UNREACHABLE"
	r.skipped = p.text("status") == "SKIPPED"
	return r
}

// fingerprint is the same for an MQTT event in every form of capture. One form
// spells an object anew, and another has no play id for a failure.
func (r *result) fingerprint() string {
	var value any = r.value.Raw
	_ = json.Unmarshal([]byte(r.value.Raw), &value) // what Go cannot read counts as its text
	play := r.playID
	if r.failed {
		play = ""
	}
	text, _ := json.Marshal([]any{play, r.play, r.name, r.role, r.failed, r.unreachable, value}) // it was JSON
	sum := sha256.Sum256(text)
	return string(sum[:16])
}

func parseStats(v gjson.Result, t time.Time) stats {
	count := func(name string) int { return int(min(max(v.Get(name).Int(), 0), 1<<30)) }
	return stats{count("ok"), count("changed"), cmp.Or(count("failures"), count("failed")), count("unreachable"), count("skipped"), t}
}

// sessionTime returns the time in a version 1 UUID, and else zero.
func sessionTime(id string) time.Time {
	if len(id) != 36 || id[14] != '1' || isCounted(id) {
		return time.Time{}
	}
	const ticksTo1970, ticksPerSecond = 0x01b21dd213814000, 10_000_000
	ticks, err := strconv.ParseInt(id[15:18]+id[9:13]+id[:8], 16, 64)
	if ticks -= ticksTo1970; err != nil || ticks < 0 || ticks/ticksPerSecond >= 1<<33 {
		return time.Time{}
	}
	return time.Unix(ticks/ticksPerSecond, ticks%ticksPerSecond*100).UTC()
}
