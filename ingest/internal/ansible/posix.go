package ansible

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
)

// The lanes of the posix callbacks.
const (
	lineLane     = "jsonl"
	documentLane = "posix json"
)

// parseLine reads one line of the jsonl callback.
func parseLine(p fields) (*message, error) {
	event, now := p.text("_event"), timeOf(p["_timestamp"])
	if now.IsZero() {
		return nil, fmt.Errorf("this Ansible %s event needs a _timestamp", event)
	}
	m := &message{kind: event + " " + jsontext.String(p["task"].Get("name")), from: now, to: now,
		playID: cmp.Or(jsontext.ID(p["task"].Get("id")), jsontext.ID(p["play"].Get("id")))}
	switch {
	case p["stats"].IsObject():
		m.playID, m.stats = "", parseRecap(p["stats"], now)
	case m.playID == "":
		return nil, fmt.Errorf("this Ansible %s event needs the id of a task or a play", event)
	case event == "v2_playbook_on_play_start":
		m.plays = []play{parsePlay(p["play"], now)}
	case event == "v2_playbook_on_handler_task_start":
		m.roles = map[string]role{m.playID: handler}
	case event == "v2_runner_on_start": // in place of both other starts, under a strategy such as free
		m.roles = map[string]role{m.playID: unmarked}
	case strings.HasPrefix(event, "v2_runner_on_"):
		for _, r := range taskResults(p["task"], p["hosts"], now) {
			r.lane, r.unreachable = lineLane, event == "v2_runner_on_unreachable"
			r.failed, r.skipped = event == "v2_runner_on_failed", event == "v2_runner_on_skipped"
			m.from, m.results = earliest(m.from, r.start), append(m.results, r)
		}
	}
	return m, nil
}

// parseDocument reads all that the json callback prints.
func parseDocument(p fields) (*message, error) {
	m := &message{kind: "document"}
	for _, v := range p["plays"].Array() {
		pl := parsePlay(v.Get("play"), time.Time{})
		if pl.id == "" || pl.start.IsZero() {
			return nil, errors.New("each play of Ansible's json output needs an id and a duration.start")
		}
		m.playID, m.from, m.plays = cmp.Or(m.playID, pl.id), earliest(m.from, pl.start), append(m.plays, pl)
		m.to = latest(m.to, latest(pl.start, timeOf(v.Get("play.duration.end"))))
		for _, entry := range v.Get("tasks").Array() {
			for _, r := range taskResults(entry.Get("task"), entry.Get("hosts"), pl.start) {
				r.lane, r.play, r.playID, r.playSource = documentLane, pl.name, pl.id, pl.source
				r.role = max(r.role, unmarked)
				r.failed, r.skipped, r.unreachable = r.value.Get("failed").Bool(), r.value.Get("skipped").Bool(), isUnreachable(r.value)
				m.to, m.results = latest(m.to, r.end), append(m.results, r)
			}
		}
	}
	m.stats = parseRecap(p["stats"], m.to)
	if m.playID == "" {
		m.playID = "none" // no play ran
	}
	return m, nil
}

// isUnreachable looks at a loop's items too, as its outer result has no mark.
func isUnreachable(v gjson.Result) bool {
	return v.Get("unreachable").Bool() || v.Get("results.#(unreachable==true)").Exists()
}

func parsePlay(v gjson.Result, fallback time.Time) play {
	return play{jsontext.ID(v.Get("id")), shared(jsontext.String(v.Get("name"))), shared(jsontext.String(v.Get("path"))),
		cmp.Or(timeOf(v.Get("duration.start")), fallback)}
}

func taskResults(task, hosts gjson.Result, fallback time.Time) []*result {
	common := result{taskID: jsontext.ID(task.Get("id")), name: jsontext.String(task.Get("name")), source: jsontext.String(task.Get("path")),
		start: cmp.Or(timeOf(task.Get("duration.start")), fallback), end: timeOf(task.Get("duration.end"))}
	if path.Base(path.Dir(sourceFile(common.source))) == "handlers" {
		common.role = probableHandler
	}
	var all []*result
	hosts.ForEach(func(host, value gjson.Result) bool {
		if r := common; host.Str != "" {
			r.host, r.value = jsontext.String(host), value
			all = append(all, &r)
		}
		return true
	})
	return all
}

func parseRecap(v gjson.Result, t time.Time) map[string]stats {
	all := map[string]stats{}
	for host, counts := range members(v) {
		if host != "" && counts.IsObject() {
			all[host] = parseStats(counts, t)
		}
	}
	return all
}

// timeOf reads a posix callback's time. Some releases put a Z after the offset.
func timeOf(v gjson.Result) time.Time {
	v.Str = strings.Replace(v.Str, "+00:00Z", "Z", 1)
	if t, ok := jsontext.Time(v); ok && t.Unix() >= 0 && t.Unix() < 1<<33 {
		return t
	}
	return time.Time{}
}

// earliest returns the earlier of two times, of which either may be unknown.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
