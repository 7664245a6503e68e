package report

import "runlog/query"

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
	p.table([]column{{title: "TIME"}, {title: "TOPIC", fit: name}, {title: "SUMMARY", fit: prose}}, rows)
}

func eventRecords(events []query.Event) [][]string {
	records := [][]string{{"time", "topic", "summary", "run_id", "payload"}}
	for _, e := range events {
		records = append(records, []string{stamp(e.Time), e.Topic, e.Summary, e.RunID, string(e.Payload)})
	}
	return records
}
