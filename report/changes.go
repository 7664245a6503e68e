package report

import (
	"fmt"
	"strings"
	"time"

	"runlog/query"
)

// Changes writes the changes of many resources and nodes, each by itself.
func (p *Printer) Changes(changes query.List[query.ListedChange]) error {
	return renderList(p, changes, func(pg *page, changes []query.ListedChange) {
		plain := make([]query.Change, len(changes))
		for i, c := range changes {
			plain[i] = c.Change
		}
		historyTable(pg, plain)
	}, listedRecords)
}

func listedRecords(changes []query.ListedChange) [][]string {
	records := [][]string{append([]string{"id"}, changeHeader()...)}
	for _, c := range changes {
		records = append(records, append([]string{c.ID}, changeRecord(c.Change, bestCause(c.Change))...))
	}
	return records
}

// Folds writes changes as a table in which one row can stand for several nodes.
// It is a table in every format: programs take Changes.
func (p *Printer) Folds(folds query.Folds) error {
	table := *p
	table.options.Format = Table
	return render(&table, folds, foldsText, nil)
}

func foldsText(p *page, f query.Folds) {
	switch {
	case len(f.Items) > 0:
		foldsTable(p, f)
	case f.Hidden > 0:
		p.paragraph("No changes but those of noisy resources.", normal)
	default:
		p.paragraph("No changes.", normal)
	}
	if f.More {
		p.footer(fmt.Sprintf("Only the first %d are shown; --limit 0 shows all.", len(f.Items)))
	}
	if f.Hidden > 0 {
		p.footer(fmt.Sprintf("Left out: %s of %s; --all shows them.", count(f.Hidden, "change"), count(f.Noisy, "noisy resource")))
	}
}

// How many nodes a cell names, and how many a remark.
const (
	nodesInCell   = 3
	nodesInRemark = 20
)

func foldsTable(p *page, f query.Folds) {
	id := shortIDs(f.Items, func(c query.Fold) string { return orZero(c.RunID) })
	rows := make([]row, len(f.Items))
	for i, c := range f.Items {
		nodes, run, first := strings.Join(c.Nodes, ", "), id(c), local(&c.First, toMinute)
		if len(c.Nodes) > nodesInCell {
			nodes = count(len(c.Nodes), "node")
			rows[i].below = append(rows[i].below, cell{"on " + someOf(c.Nodes), faint})
		}
		if len(c.Without) > 0 {
			rows[i].below = append(rows[i].below, cell{"not on " + someOf(c.Without), yellow})
		}
		if len(c.Nodes) > 1 {
			run = ""
		}
		if first == local(c.Time, toMinute) {
			first = ""
		}
		rows[i].cells = []cell{{text: local(c.Time, toMinute)}, {text: first}, {text: foldedName(c)}, {text: nodes}, {text: run},
			{text: diffSize(orZero(c.Diff))}, {text: rated(bestCause(c.Change))}}
	}
	p.table([]column{
		{title: zoned("CHANGED", f.Items, func(c query.Fold) *time.Time { return c.Time })},
		{title: "FROM", fit: optional},
		{title: "RESOURCE", fit: name},
		{title: "NODES", fit: prose, hidden: f.Nodes == 1},
		{title: "RUN", fit: optional},
		{title: "LINES", fit: optional},
		{title: "WHY", fit: prose},
	}, rows)
}

// foldedName adds the path to a resource whose name does not say it.
func foldedName(c query.Fold) string {
	if path := orZero(c.Path); !strings.Contains(c.Resource, path) {
		return c.Resource + " " + path
	}
	return c.Resource
}

func someOf(nodes []string) string {
	if len(nodes) > nodesInRemark {
		return fmt.Sprintf("%s and %d more", strings.Join(nodes[:nodesInRemark], ", "), len(nodes)-nodesInRemark)
	}
	return strings.Join(nodes, ", ")
}
