package ansible

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/store"
)

// execution is one call of ansible-playbook.
type execution struct {
	// name is what the ids of its runs derive from.
	name, session string
	from, to      time.Time
	messages      []*message // in their order of arrival
	// shared says that it has recaps that may be another execution's.
	shared bool
}

// maxSilence is how long an execution may report nothing, outside of a task.
const maxSilence = time.Hour

// split tells the executions of linked groups apart. There is nearly always one.
// But Ansible's ids have only 32 random bits, and in a year of half-hourly runs
// a controller has a chance of about 1 in 30 of using the same ones twice.
func split(messages []*message) []*execution {
	starts := map[string]time.Time{} // by session
	for _, m := range messages {
		if m.session != "" {
			starts[m.session] = cmp.Or(sessionTime(m.session), earliest(starts[m.session], m.from))
		}
	}
	span := func(m *message) (from, to time.Time) {
		if m.session == "" {
			return m.from, m.to
		}
		from = cmp.Or(starts[m.session], time.Unix(0, 0).UTC()) // a run with no time is still a run
		return from, latest(from, m.to)
	}
	anchors := slices.DeleteFunc(slices.Clone(messages), func(m *message) bool { return !m.isAnchor() })
	if len(anchors) == 0 {
		anchors = slices.DeleteFunc(slices.Clone(messages), func(m *message) bool { return m.from.IsZero() })
	}
	sorts.Stable(anchors, func(a, b *message) int {
		x, _ := span(a)
		y, _ := span(b)
		return cmp.Or(x.Compare(y), cmp.Compare(a.session, b.session))
	})
	var all []*execution
	var e *execution
	owners := map[*message]*execution{}
	for _, m := range anchors {
		from, to := span(m)
		if e == nil || from.Sub(e.to) > maxSilence || m.session != "" && e.session != "" && m.session != e.session {
			e = &execution{from: from}
			all = append(all, e)
		}
		e.session, e.to, owners[m] = cmp.Or(e.session, m.session), latest(e.to, to), e
	}
	for _, m := range messages {
		takers := all
		if owner := owners[m]; owner != nil {
			takers = []*execution{owner}
		}
		for _, e := range takers {
			e.messages = append(e.messages, m)
		}
	}
	for i, e := range all {
		e.shared = len(all) > 1
		e.setName(i == 0)
	}
	return all
}

// isAnchor reports whether a message says which execution it is of, as MQTT's
// stats and finish events do not.
func (m *message) isAnchor() bool {
	return m.session != "" || len(m.results) > 0 || strings.HasPrefix(m.kind, "v2_") || m.kind == "document"
}

// setName prefers what every callback knows: the random part of Ansible's ids.
func (e *execution) setName(isFirst bool) {
	least := ""
	for _, m := range e.messages {
		if group := m.group(); least == "" || rank(group) < rank(least) {
			least = group
		}
	}
	if e.name = least; !isFirst {
		e.name += " " + cmp.Or(e.session, moment(e.from))
	}
}

func rank(group string) string {
	return fmt.Sprint(!strings.HasPrefix(group, processGroup), !strings.HasPrefix(group, sessionGroup), group)
}

// runID is shaped as a UUID of version 8, the one for ids made in one's own way.
func (e *execution) runID(host string) string {
	sum := sha256.Sum256([]byte(e.name + "\x00" + host))
	sum[6], sum[8] = sum[6]&0x0f|0x80, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}

// versions returns a run for each host.
func (e *execution) versions() []*store.Version {
	var plays []play
	controller, roles, hosts := "", map[string]role{}, map[string]*hostRun{}
	on := func(host string) *hostRun {
		hosts[host] = cmp.Or(hosts[host], &hostRun{})
		return hosts[host]
	}
	for _, m := range e.messages {
		controller, plays = max(controller, m.controller), append(plays, m.plays...)
		maps.Copy(roles, m.roles)
		for _, r := range m.results {
			on(r.host).results = append(on(r.host).results, r)
		}
		for host, s := range m.stats {
			if !e.shared || m.isAnchor() || hosts[host] != nil {
				on(host).recaps = append(on(host).recaps, s)
			}
		}
	}
	plays = slices.DeleteFunc(plays, func(p play) bool { return p.start.IsZero() })
	sorts.By(plays, func(a, b play) int { return a.start.Compare(b.start) })
	var signs checkSigns
	for _, h := range hosts {
		for _, r := range h.results {
			r.complete(plays, roles)
		}
		h.read(&signs)
	}
	for delegate, visits := range visitsAmong(hosts) {
		on(delegate).receive(visits)
	}
	var versions []*store.Version
	for _, host := range slices.Sorted(maps.Keys(hosts)) {
		v := hosts[host].version(e, signs.dryRun())
		v.Run.ID, v.Run.Node = e.runID(host), host
		if controller != "" {
			v.Trail = []store.Reason{{Source: "runlog:ansible", Text: "ansible-playbook on " + controller, Nanos: e.from.UnixNano()}}
		}
		versions = append(versions, v)
	}
	return versions
}

// complete adds to a jsonl result what other lines say about it.
func (r *result) complete(plays []play, roles map[string]role) {
	r.role = max(r.role, roles[r.taskID])
	if r.lane != lineLane {
		return
	}
	if i, _ := slices.BinarySearchFunc(plays, r.start.Add(1), func(p play, t time.Time) int { return p.start.Compare(t) }); i > 0 {
		r.play, r.playID, r.playSource = plays[i-1].name, plays[i-1].id, plays[i-1].source
	}
}
