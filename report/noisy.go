package report

import (
	"fmt"
	"slices"

	"runlog/query"
)

// Noisy writes the resources that change on nearly every run.
func (p *Printer) Noisy(s query.Survey[query.Noisy]) error {
	return renderAs(p, s, noisyTable, noisyRecords, func(s query.Survey[query.Noisy]) any { return s.Items })
}

func noisyTable(p *page, s query.Survey[query.Noisy]) {
	defer surveyFooter(p, s)
	if len(s.Items) == 0 {
		p.paragraph("No resource changes on nearly every run.", normal)
		return
	}
	rows := make([]row, len(s.Items))
	for i, n := range s.Items {
		changed := fmt.Sprintf("%d of %d", n.Changed, n.Runs)
		rows[i].cells = []cell{{text: n.Resource}, {text: n.Node}, {text: changed}, {text: percent(n.Share)},
			{text: number(&n.Streak)}, {text: rated(orZero(n.Cause))}}
	}
	p.table([]column{
		{title: "RESOURCE", fit: name},
		{title: "NODE", fit: name, hidden: same(s.Items, func(n query.Noisy) string { return n.Node })},
		{title: "CHANGED", right: true},
		{title: "SHARE", right: true},
		{title: "IN A ROW", right: true, hidden: !slices.ContainsFunc(s.Items, func(n query.Noisy) bool { return n.Changed < n.Runs })},
		{title: "WHY, LAST TIME", fit: prose},
	}, rows)
}

func noisyRecords(s query.Survey[query.Noisy]) [][]string {
	records := [][]string{{"resource", "path", "node", "changed", "runs", "share", "streak", "since", "run_id", "time", "kind", "certainty", "summary"}}
	for _, n := range s.Items {
		c := orZero(n.Cause)
		records = append(records, []string{n.Resource, orZero(n.Path), n.Node, number(&n.Changed), number(&n.Runs), fraction(n.Share),
			number(&n.Streak), stamp(&n.Since), n.RunID, stamp(&n.Time), c.Kind, c.Certainty, c.Summary})
	}
	return records
}
