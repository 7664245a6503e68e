package report

import (
	"fmt"
	"strings"
	"time"

	"runlog/query"
)

// History writes the changes of one resource, each with its best cause.
func (p *Printer) History(changes query.List[query.Change]) error {
	return renderList(p, changes, historyTable, historyRecords)
}

func historyTable(p *page, changes []query.Change) {
	if len(changes) == 0 {
		p.paragraph("No changes.", normal)
		return
	}
	oneResource := same(changes, func(c query.Change) string { return c.Resource })
	if oneResource {
		p.paragraph(changes[0].Resource, bold)
		p.gap()
	}
	id := shortIDs(changes, func(c query.Change) string { return orZero(c.RunID) })
	rows := make([]row, len(changes))
	for i, c := range changes {
		rows[i].cells = []cell{{text: local(c.Time, toMinute)}, {text: id(c)}, {text: c.Node}, {text: c.Resource},
			{text: orZero(c.Action)}, {text: diffSize(orZero(c.Diff))}, {text: rated(bestCause(c))}}
	}
	p.table([]column{
		{title: zoned("CHANGED", changes, func(c query.Change) *time.Time { return c.Time })},
		{title: "RUN"},
		{title: "NODE", fit: name, hidden: same(changes, func(c query.Change) string { return c.Node })},
		{title: "RESOURCE", fit: name, hidden: oneResource},
		{title: "ACTION", hidden: same(changes, func(c query.Change) string { return orZero(c.Action) })},
		{title: "LINES", fit: optional},
		{title: "WHY", fit: prose},
	}, rows)
}

func bestCause(c query.Change) query.Cause {
	if len(c.Causes) == 0 {
		return query.Cause{}
	}
	return c.Causes[0]
}

// rated is a cause in one line, with how sure it is. Its table names the time zone.
func rated(c query.Cause) string {
	c = zoneless(c)
	if c.Kind == "unknown" {
		return claim(c)
	}
	return located(c) + around(" (", c.Certainty, ")")
}

// zoneless puts the time of a cause's edit in its summary, without the zone.
func zoneless(c query.Cause) query.Cause {
	if c.Edited != nil {
		c.Summary, c.Edited = strings.TrimSuffix(claim(c), local(c.Edited, " MST")), nil
	}
	return c
}

// diffSize counts the lines that a diff adds and removes: "+2 -1".
func diffSize(diff string) string {
	_, hunks, ok := strings.Cut(diff, "@@")
	if !ok {
		return ""
	}
	return fmt.Sprintf("+%d -%d", strings.Count(hunks, "\n+"), strings.Count(hunks, "\n-"))
}

func historyRecords(changes []query.Change) [][]string {
	records := [][]string{changeHeader()}
	for _, c := range changes {
		records = append(records, changeRecord(c, bestCause(c)))
	}
	return records
}
