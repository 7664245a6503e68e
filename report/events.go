package report

import (
	"time"

	"runlog/query"
)

// Events writes a list of events, each with its summary.
func (p *Printer) Events(events query.List[query.Event]) error {
	return renderList(p, events, eventsTable, eventRecords)
}

func eventsTable(p *page, events []query.Event) {
	if len(events) == 0 {
		p.paragraph("No events.", normal)
		return
	}
	rows := make([]row, len(events))
	for i, e := range events {
		when := cell{"no time", faint}
		if e.Time != nil {
			when = cell{text: local(e.Time, toMinute)}
		}
		rows[i].cells = []cell{when, {text: e.Topic}, {text: e.Summary}}
	}
	columns := []column{{title: zoned("TIME", events, func(e query.Event) *time.Time { return e.Time })}, {title: "TOPIC", fit: name}, {title: "SUMMARY", fit: prose}}
	// Topics are long, and beside them a summary would wrap into a narrow strip.
	if widths := measure(columns, rows); p.excess(widths) > widths[2]/2 {
		moveProseBelow(columns, widths, rows)
		columns[2].hidden = true
	}
	p.table(columns, rows)
}

func eventRecords(events []query.Event) [][]string {
	records := [][]string{{"time", "topic", "summary", "run_id", "payload"}}
	for _, e := range events {
		records = append(records, []string{stamp(e.Time), e.Topic, e.Summary, e.RunID, string(e.Payload)})
	}
	return records
}

// runEvents writes the action messages that name a run.
func (p *page) runEvents(events []query.Event) {
	if len(events) > 0 {
		p.gap()
	}
	label := "events"
	for _, e := range events {
		p.field(label, join(": ", local(e.Time, toSecondZone), e.Summary))
		label = ""
	}
}
