package report

import (
	"strings"
	"time"

	"runlog/query"
)

// Nodes writes a list of nodes.
func (p *Printer) Nodes(nodes []query.Node) error { return render(p, nodes, nodesTable, nodeRecords) }

func nodesTable(p *page, nodes []query.Node) {
	if len(nodes) == 0 {
		p.paragraph("No nodes.", normal)
		return
	}
	rows := make([]row, len(nodes))
	for i, n := range nodes {
		rows[i].cells = []cell{{text: n.Name}, {text: strings.Join(n.Tools, ",")}, {text: number(&n.Runs)},
			{text: shortID(n.LastRun)}, {text: local(&n.LastStart, toMinute)}, {n.LastStatus, statusStyle(n.LastStatus)}}
	}
	p.table([]column{
		{title: "NODE", fit: name},
		{title: "TOOLS", fit: optional},
		{title: "RUNS", right: true},
		{title: "LAST RUN"},
		{title: zoned("STARTED", nodes, func(n query.Node) *time.Time { return &n.LastStart })},
		{title: "STATUS"},
	}, rows)
}

func nodeRecords(nodes []query.Node) [][]string {
	records := [][]string{{"node", "entity_uuids", "tools", "runs", "last_run", "last_start", "last_status"}}
	for _, n := range nodes {
		records = append(records, []string{n.Name, strings.Join(n.Entities, " "), strings.Join(n.Tools, " "),
			number(&n.Runs), n.LastRun, stamp(&n.LastStart), n.LastStatus})
	}
	return records
}
