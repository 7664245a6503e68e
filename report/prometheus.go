package report

import (
	"cmp"
	"fmt"
	"strings"

	"runlog/query"
)

// Prometheus writes a status as metrics for the node exporter's text file
// collector, whatever the Printer's format.
func (p *Printer) Prometheus(status query.Status) error {
	return renderDocument(p, status, func(s query.Status) ([]byte, error) { return metrics(s), nil })
}

// renderDocument is render for an answer that has one format of its own.
func renderDocument[T any](p *Printer, answer T, encode func(T) ([]byte, error)) error {
	plain := *p
	plain.options.Format = Table
	return render(&plain, answer, func(pg *page, answer T) {
		var out []byte
		out, pg.err = encode(answer)
		pg.out.Write(out)
	}, nil)
}

// exposition is Prometheus' text format.
type exposition struct {
	out   []byte
	nodes []query.NodeStatus
}

func metrics(s query.Status) []byte {
	e := &exposition{nodes: s.Nodes}
	e.gauge("status", "The exit code of runlog status: 0 ok, 1 warning, 2 critical, 3 unknown.", int64(s.Code))
	if s.Error == "" || s.ArchiveReadable != nil {
		e.gauge("archive_readable", "Whether the archive could be read.", oneIf(s.Error == "" || *s.ArchiveReadable))
	}
	if s.Error != "" {
		return e.out
	}
	e.gauge("archive_size_bytes", "The size of the archive.", s.ArchiveBytes)
	e.gauge("unread_files", "Source files that have grown since they were last read.", int64(len(s.Unread)))
	e.gauge("rejected_messages", "Rejected input that the archive still keeps.", int64(s.Rejected))
	e.perNode("node_status", "The status of one tool on one node, as in runlog_status.",
		func(n query.NodeStatus) (int64, bool) { return int64(n.Code), true })
	e.perNode("run_in_progress", "Whether a run is in progress.",
		func(n query.NodeStatus) (int64, bool) { return oneIf(n.InProgress != nil), true })
	e.perNode("last_success_timestamp_seconds", "When the last successful run ended.",
		func(n query.NodeStatus) (int64, bool) { return endedAt(orZero(n.LastSuccess)), n.LastSuccess != nil })
	e.perLastRun("timestamp_seconds", "When the last run ended, or started if it was killed.", endedAt)
	e.perLastRun("success", "Whether the last run succeeded. A reboot is a success.",
		func(r query.Run) int64 { return oneIf(r.Status == "success" || r.Status == "reboot") })
	e.perNode("last_run_duration_seconds", "How long the last run took.", func(n query.NodeStatus) (int64, bool) {
		r := orZero(n.LastRun)
		return endedAt(r) - r.Start.Unix(), r.End != nil
	})
	e.perLastRun("resources", "The resources in the last run.", func(r query.Run) int64 { return int64(r.Total) })
	e.perLastRun("updated_resources", "The resources that the last run updated.", func(r query.Run) int64 { return int64(r.Updated) })
	e.perLastRun("failed_resources", "The resources that failed in the last run.", func(r query.Run) int64 { return int64(r.Failed) })
	return e.out
}

func (e *exposition) head(name, help string) {
	e.out = fmt.Appendf(e.out, "# HELP runlog_%s %s\n# TYPE runlog_%[1]s gauge\n", name, help)
}

func (e *exposition) gauge(name, help string, value int64) {
	e.head(name, help)
	e.out = fmt.Appendf(e.out, "runlog_%s %d\n", name, value)
}

func (e *exposition) perNode(name, help string, value func(query.NodeStatus) (int64, bool)) {
	// Masking can give two nodes one name, and a doubled series voids the whole file.
	written := map[string]bool{}
	for _, n := range e.nodes {
		labels := fmt.Sprintf(`{node="%s"%s,tool="%s"}`, labelValue(n.Node), around(`,server="`, labelValue(n.Server), `"`), labelValue(n.Tool))
		if v, ok := value(n); ok && !written[labels] {
			if len(written) == 0 {
				e.head(name, help)
			}
			written[labels] = true
			e.out = fmt.Appendf(e.out, "runlog_%s%s %d\n", name, labels, v)
		}
	}
}

func (e *exposition) perLastRun(name, help string, value func(query.Run) int64) {
	e.perNode("last_run_"+name, help, func(n query.NodeStatus) (int64, bool) { return value(orZero(n.LastRun)), n.LastRun != nil })
}

func labelValue(s string) string {
	return strings.ReplaceAll(strings.ReplaceAll(visible(s), `\`, `\\`), `"`, `\"`)
}

func endedAt(r query.Run) int64 { return cmp.Or(orZero(r.End), r.Start).Unix() }

func oneIf(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
