package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"runlog/query"
)

// Drift writes the outside edits on record.
func (p *Printer) Drift(edits query.List[query.Drift]) error {
	return renderList(p, edits, driftTable("No run on record came across an outside edit."), driftRecords)
}

// LiveDrift writes how the disk differs from what Chef last left.
func (p *Printer) LiveDrift(d query.LiveDrift) error {
	return renderList(p, d.List, driftTable(fmt.Sprintf("Compared %s; none differs from what Chef last left.", count(d.Compared, "path"))), driftRecords)
}

func driftTable(empty string) func(*page, []query.Drift) {
	return func(p *page, edits []query.Drift) {
		if len(edits) == 0 {
			p.paragraph(empty, normal)
			return
		}
		id := shortIDs(edits, func(d query.Drift) string { return orZero(d.RunID) })
		rows := make([]row, len(edits))
		for i, d := range edits {
			rows[i].cells = []cell{{text: local(d.Time, toMinute)}, {text: id(d)}, {text: d.Node}, {text: cmp.Or(orZero(d.Path), d.Resource)},
				{text: join(", ", edited(d)...)}, corrected(d)}
			if d.Doubt != "" {
				rows[i].below = []cell{{"but " + d.Doubt, yellow}}
			}
			if d.NoDiff != "" {
				rows[i].below = append(rows[i].below, cell{"no diff: " + d.NoDiff, faint})
			}
		}
		live := edits[0].RunID == nil
		columns := []column{
			{title: zoned("SEEN", edits, func(d query.Drift) *time.Time { return d.Time })},
			{title: "RUN"},
			{title: "NODE", fit: name, hidden: same(edits, func(d query.Drift) string { return d.Node })},
			{title: "PATH", fit: name},
			{title: "OUTSIDE EDIT", fit: prose},
			{title: "UNDONE", hidden: live},
		}
		if live {
			columns[4].title = zoned(columns[4].title, edits, func(d query.Drift) *time.Time { return d.Edited })
		}
		// On a narrow page a whole path is worth more than a row on one line.
		if !live && p.excess(measure(columns, rows)) > 0 {
			columns[4].hidden = true
			for i, r := range rows {
				rows[i].below = append([]cell{r.cells[4]}, r.below...)
			}
		}
		p.table(columns, rows)
		for _, d := range edits {
			if live && d.Diff != "" {
				p.gap()
				p.title(orZero(d.Path), "from what Chef left to what is on the disk:")
				p.diff(d.Diff)
			}
		}
	}
}

// edited says in a few words each what was changed.
func edited(d query.Drift) []string {
	var all []string
	for _, c := range d.Changes {
		switch {
		case c.Property == "checksum":
			all = append(all, join(" ", "edited", local(d.Edited, toMinute)))
		case c.Property == "exists" && value(c.After) == "true":
			all = append(all, "created")
		case c.Property == "exists":
			all = append(all, "removed")
		case c.Property == "to":
			all = append(all, "target "+transition(c.Before, c.After))
		default:
			all = append(all, c.Property+" "+transition(c.Before, c.After))
		}
	}
	return all
}

func transition(before, after []byte) string { return value(before) + " -> " + value(after) }

// transitions puts property changes in one field of a CSV record.
func transitions(changes []query.PropertyChange) string {
	all := make([]string, len(changes))
	for i, c := range changes {
		all[i] = c.Property + ": " + transition(c.Before, c.After)
	}
	return strings.Join(all, "; ")
}

func corrected(d query.Drift) cell {
	switch {
	case d.Corrected:
		return cell{"yes", green}
	case len(d.Uncorrected) < len(d.Changes):
		return cell{"not " + strings.Join(d.Uncorrected, ", "), yellow}
	}
	return cell{"no", red}
}

func driftRecords(edits []query.Drift) [][]string {
	records := [][]string{{"path", "resource", "node", "run_id", "time", "corrected", "changes", "edited", "compared_with", "doubt", "diff"}}
	for _, d := range edits {
		records = append(records, []string{orZero(d.Path), d.Resource, d.Node, orZero(d.RunID), stamp(d.Time),
			strconv.FormatBool(d.Corrected), transitions(d.Changes), stamp(d.Edited), d.ComparedWith, d.Doubt, d.Diff})
	}
	return records
}
