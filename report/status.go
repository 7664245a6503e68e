package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"runlog/query"
)

// Status writes one line for a monitoring system, and then the details.
func (p *Printer) Status(status query.Status) error {
	return renderAs(p, status, statusText, statusRecords, func(s query.Status) any {
		return struct {
			Summary string `json:"summary"`
			query.Status
		}{statusSummary(s), s}
	})
}

func statusText(p *page, s query.Status) {
	// The first line is never wrapped: many systems read no other.
	p.emit(p.paint("RUNLOG "+strings.ToUpper(s.State), healthStyle(s.State)) + " - " + visible(statusSummary(s)))
	if s.Error == "" {
		p.statusDetails(s)
	}
	// A monitoring plugin's performance data starts at a bar, on any line.
	text := strings.ReplaceAll(p.out.String(), "|", "¦")
	p.out.Reset()
	p.out.WriteString(text)
}

func statusSummary(s query.Status) string {
	if len(s.Nodes) == 0 {
		return cmp.Or(s.Error, "no run of Chef or Ansible is on record")
	}
	worst := s.Nodes[0]
	return join("; ", nodeLabel(worst)+": "+finding(worst, s.MaxAgeSeconds), nodeTally(s.Nodes))
}

func nodeLabel(n query.NodeStatus) string { return n.Node + around(" (", n.Server, ")") }

func finding(n query.NodeStatus, maxAge int64) string {
	if n.LastRun == nil {
		return "the first " + n.Tool + " run is in progress"
	}
	r := *n.LastRun
	run, when := n.Tool+" run "+shortID(r.ID), ago(*n.AgeSeconds)
	var text string
	switch n.Kind {
	case "killed":
		text = run + " started " + when + " and never finished"
	case "failed":
		if text = run + " failed " + when; r.Error != nil {
			text += around(": ", cutEnd(strings.TrimSuffix(errorGist(r), " failed"), 120), "")
		}
	case "stale":
		text = run + " succeeded " + when + " (limit " + span(maxAge) + ")"
	default:
		text = run + " succeeded " + when
	}
	if n.FutureRun != nil && n.FutureRun.ID != r.ID {
		text += "; run " + shortID(n.FutureRun.ID) + " is dated in the future (check the clock)"
	}
	if n.InProgress != nil {
		text += "; a run is in progress"
	}
	return text
}

// nodeTally counts the nodes by their worst state, when there are several.
func nodeTally(nodes []query.NodeStatus) string {
	seen, byState := map[string]bool{}, map[string]int{}
	for _, n := range nodes {
		if !seen[n.Node] {
			seen[n.Node] = true
			byState[n.State]++
		}
	}
	if len(seen) == 1 {
		return ""
	}
	var parts []string
	for _, state := range []string{"critical", "warning", "unknown", "ok"} {
		if n := byState[state]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, state))
		}
	}
	return count(len(seen), "node") + ": " + strings.Join(parts, ", ")
}

func (p *page) statusDetails(s query.Status) {
	p.gap()
	if len(s.Nodes) > 0 {
		n := s.Nodes[0]
		p.field("running", runInBrief(n.InProgress))
		p.field("last run", runInBrief(n.LastRun))
		p.field("success", cmp.Or(runInBrief(n.LastSuccess), "none on record"))
	}
	p.lostRestarts(s.LostRestarts, len(s.Nodes) > 1)
	label := "unread"
	for _, path := range s.Unread {
		p.field(label, visible(path)+" (runlog ingest reads it)")
		label = ""
	}
	if r := s.LastRejected; r != nil {
		p.field("rejected", visible(fmt.Sprintf("%d, the last on %s at %s: %s", s.Rejected, local(&r.Time, toMinute), r.Place, r.Cause)))
	} else if len(s.Unread) == 0 {
		p.field("input", "nothing unread, nothing rejected")
	}
	p.field("drop-in", visible(oldDropIn(s)))
	p.field("archive", around("", visible(s.Archive), ", "+diskSize(s.ArchiveBytes)))
	if len(s.Nodes) > 1 {
		p.gap()
		p.statusTable(s.Nodes)
	}
}

func oldDropIn(s query.Status) string {
	const advice = " (runlog setup replaces it, for Chef's next start)"
	switch nodes := s.OldDropInNodes; {
	case len(s.OldDropIns) > 0:
		return "the installed one is older than this runlog's: " + strings.Join(s.OldDropIns, ", ") + advice
	case len(nodes) == 1:
		return "one older than this runlog's recorded the last run of " + nodes[0] + advice
	case len(nodes) > 1:
		return fmt.Sprintf("one older than this runlog's recorded the last run of %d nodes%s", len(nodes), advice)
	}
	return ""
}

func runInBrief(r *query.Run) string {
	if r == nil {
		return ""
	}
	outcome := r.Status
	if r.Total > 0 {
		outcome += fmt.Sprintf(", %d/%d updated", r.Updated, r.Total)
	}
	if r.Partial {
		outcome += ", partial (-o)"
	}
	return visible(join(", ", shortID(r.ID), local(&r.Start, toMinuteZone), outcome))
}

func (p *page) statusTable(nodes []query.NodeStatus) {
	rows := make([]row, len(nodes))
	for i, n := range nodes {
		last, success := orZero(cmp.Or(n.LastRun, n.InProgress)), orZero(n.LastSuccess)
		rows[i].cells = []cell{{text: nodeLabel(n)}, {text: n.Tool}, {n.State, healthStyle(n.State)}, {text: n.Kind},
			{text: local(&last.Start, toMinute)}, {text: cmp.Or(local(&success.Start, toMinute), "never")}}
	}
	p.table([]column{
		{title: "NODE", fit: name},
		{title: "TOOL", hidden: same(nodes, func(n query.NodeStatus) string { return n.Tool })},
		{title: "STATE"},
		{title: "REASON"},
		{title: zoned("LAST RUN", nodes, func(n query.NodeStatus) *time.Time { return new(orZero(cmp.Or(n.LastRun, n.InProgress)).Start) })},
		{title: "LAST SUCCESS", fit: optional},
	}, rows)
}

func statusRecords(s query.Status) [][]string {
	records := [][]string{{"node", "tool", "state", "code", "reason", "last_run", "age_seconds", "last_success", "in_progress"}}
	if s.Error != "" {
		return append(records, []string{"", "", s.State, strconv.Itoa(s.Code), s.Error, "", "", "", ""})
	}
	for _, n := range s.Nodes {
		records = append(records, []string{n.Node, n.Tool, n.State, strconv.Itoa(n.Code), n.Kind, orZero(n.LastRun).ID,
			number(n.AgeSeconds), orZero(n.LastSuccess).ID, orZero(n.InProgress).ID})
	}
	return records
}

func healthStyle(state string) style {
	switch state {
	case "ok":
		return green
	case "critical":
		return red
	}
	return yellow
}

func ago(seconds int64) string {
	if seconds < -60 {
		return span(-seconds) + " in the future (check the clock)"
	}
	return span(max(seconds, 0)) + " ago"
}

// span writes seconds in their two largest units.
func span(seconds int64) string {
	const day = 24 * time.Hour
	part := func(n time.Duration, unit string) string {
		if n == 0 {
			return ""
		}
		return strconv.FormatInt(int64(n), 10) + unit
	}
	switch d := time.Duration(seconds) * time.Second; {
	case d >= day:
		return part(d/day, "d") + part(d%day/time.Hour, "h")
	case d >= time.Minute:
		return part(d/time.Hour, "h") + part(d%time.Hour/time.Minute, "m")
	}
	return strconv.FormatInt(seconds, 10) + "s"
}

func diskSize(bytes int64) string {
	if bytes < 1e6 {
		return fmt.Sprintf("%.0f kB", float64(bytes)/1e3)
	}
	return fmt.Sprintf("%.1f MB", float64(bytes)/1e6)
}
