package report

import (
	"fmt"
	"strconv"
	"time"

	"runlog/query"
)

// Runs writes a list of runs.
func (p *Printer) Runs(runs query.List[query.Run]) error {
	return renderList(p, runs, runsTable, runRecords)
}

func runsTable(p *page, runs []query.Run) {
	if len(runs) == 0 {
		p.paragraph("No runs.", normal)
		return
	}
	id := shortIDs(runs, func(r query.Run) string { return r.ID })
	rows := make([]row, len(runs))
	for i, r := range runs {
		updated := fmt.Sprintf("%d/%d", r.Updated, r.Total)
		if r.Total == 0 && r.Status != "success" {
			updated = "-"
		}
		rows[i].cells = []cell{{text: id(r)}, {text: local(&r.Start, toMinute)}, {text: r.Node}, {text: r.Tool},
			{r.Status, statusStyle(r.Status)}, {text: updated}, {text: took(r)}, {text: runRemark(r)}}
	}
	p.table([]column{
		{title: "RUN"},
		{title: zoned("STARTED", runs, func(r query.Run) *time.Time { return &r.Start })},
		{title: "NODE", fit: name, hidden: same(runs, func(r query.Run) string { return r.Node })},
		{title: "TOOL", hidden: same(runs, func(r query.Run) string { return r.Tool })},
		{title: "STATUS"},
		{title: "UPDATED", right: true},
		{title: "TOOK", right: true, fit: optional},
		{title: "NOTE", fit: prose},
	}, rows)
}

// took allows for run times having whole seconds.
func took(r query.Run) string {
	if r.End == nil {
		return ""
	}
	if d := r.End.Sub(r.Start); d < 0 || d >= time.Second {
		return duration(d)
	}
	return "<1s"
}

// runRemark says in a few words what the status leaves out.
func runRemark(r query.Run) string {
	var parts []string
	if r.DryRun {
		parts = append(parts, "dry run")
	}
	if r.Partial {
		parts = append(parts, "partial (-o)")
	}
	switch {
	case r.Ending == "killed":
		parts = append(parts, "killed")
	case r.Status == "unfinished" && r.Tool == "ganeti":
		parts = append(parts, "queued or running")
	case r.Status == "unfinished":
		parts = append(parts, "in progress, or killed")
	case r.Status == "failure" && r.Error != nil:
		parts = append(parts, errorGist(r))
	case r.Status == "success" && r.Failed > 0:
		parts = append(parts, count(r.Failed, "failure")+" ignored")
	}
	return join("; ", parts...)
}

func runRecords(runs []query.Run) [][]string {
	records := [][]string{{"run_id", "node", "entity_uuid", "tool", "status", "start", "end", "total", "updated",
		"failed", "dry_run", "partial", "ending", "error_class", "error_message"}}
	for _, r := range runs {
		e := orZero(r.Error)
		records = append(records, []string{r.ID, r.Node, orZero(r.Entity), r.Tool, r.Status, stamp(&r.Start), stamp(r.End),
			number(&r.Total), number(&r.Updated), number(&r.Failed), strconv.FormatBool(r.DryRun),
			strconv.FormatBool(r.Partial), r.Ending, e.Class, e.Message})
	}
	return records
}
