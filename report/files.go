package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"runlog/query"
)

// Files writes the last change to each path.
func (p *Printer) Files(files query.List[query.File]) error {
	return renderList(p, files, filesTable, fileRecords)
}

func filesTable(p *page, files []query.File) {
	if len(files) == 0 {
		p.paragraph("No files match. Those that did not change are listed only with --all.", normal)
		return
	}
	columns := []column{
		{title: "PATH", fit: name},
		{title: "NODE", fit: name, hidden: same(files, func(f query.File) string { return f.Node })},
		{title: zoned("CHANGED", files, func(f query.File) *time.Time { return f.Time })},
		{title: "RUN"},
		{title: "WHY", fit: prose},
	}
	rows := fileRows(files, rated)
	if p.excess(measure(columns, rows)) == 0 {
		p.table(columns, rows)
		return
	}
	p.table(columns, fileRows(files, briefWithOrigin))
	if slices.ContainsFunc(files, func(f query.File) bool { return strings.HasSuffix(brief(orZero(f.Cause)), "?") }) {
		p.footer("A cause with ? is only possible.")
	}
	p.footer("runlog why PATH gives the evidence and the diff.")
}

func fileRows(files []query.File, describe func(query.Cause) string) []row {
	id := shortIDs(files, func(f query.File) string { return orZero(f.RunID) })
	rows := make([]row, len(files))
	for i, f := range files {
		why := cell{text: describe(orZero(f.Cause))}
		if f.State != "managed" {
			why = cell{join(" ", around("[", f.State, "]"), why.text), yellow}
		}
		rows[i].cells = []cell{{text: f.Path}, {text: f.Node}, {text: cmp.Or(local(f.Time, toMinute), "never")}, {text: id(f)}, why}
	}
	return rows
}

// briefWithOrigin adds the place that someone edited, which for a cookbook says it all.
func briefWithOrigin(c query.Cause) string {
	switch {
	case c.Origin == "" || c.Kind == "data-bag" || c.Kind == "fact":
		return brief(c)
	case c.Kind == "cookbook" && c.Certainty != "possible":
		return c.Origin
	}
	return brief(c) + " in " + c.Origin
}

// brief is a cause in two or three words.
func brief(c query.Cause) string {
	var text string
	switch {
	case c.Kind == "unknown":
		return c.Kind
	case c.Attribute != "":
		text = c.Attribute
	case c.Kind == "cookbook":
		text = join(" ", c.Kind, c.Cookbook)
	case c.Kind == "policy":
		text = join(" ", c.Kind, c.Policy)
	case c.Kind == "data-bag":
		text = join(" ", "data bag", c.DataBag)
	default:
		text = strings.ReplaceAll(c.Kind, "-", " ")
	}
	if c.Certainty == "possible" {
		text += "?"
	}
	return text
}

func fileRecords(files []query.File) [][]string {
	records := [][]string{{"path", "resource", "node", "state", "time", "run_id", "kind", "certainty", "summary", "origin"}}
	for _, f := range files {
		c := orZero(f.Cause)
		records = append(records, []string{f.Path, f.Resource, f.Node, f.State, stamp(f.Time), orZero(f.RunID),
			c.Kind, c.Certainty, c.Summary, c.Origin})
	}
	return records
}
