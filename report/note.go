package report

import (
	"fmt"
	"time"

	"runlog/query"
)

// Trail writes a run's reason trail.
func (p *Printer) Trail(run query.Run) error {
	return renderAs(p, run, trailTable, trailRecords, func(run query.Run) any { return run.Trail })
}

func trailTable(p *page, run query.Run) {
	p.paragraph(fmt.Sprintf("The trail of run %s on %s", shortID(run.ID), run.Node), bold)
	p.gap()
	rows := make([]row, len(run.Trail))
	for i, r := range run.Trail {
		rows[i].cells = []cell{{text: local(new(time.Unix(0, r.Nanos)), toMinute)}, {text: r.Source}, {text: r.Text}}
	}
	p.table([]column{{title: zoned("ADDED", run.Trail, func(r query.Reason) *time.Time { return new(time.Unix(0, r.Nanos)) })}, {title: "SOURCE", fit: name}, {title: "REASON", fit: prose}}, rows)
}

func trailRecords(run query.Run) [][]string {
	records := [][]string{{"source", "reason", "nanoseconds"}}
	for _, r := range run.Trail {
		records = append(records, []string{r.Source, r.Text, number(&r.Nanos)})
	}
	return records
}
