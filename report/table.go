package report

import "strings"

type column struct {
	title string
	fit   fit
	right bool
	// hidden leaves the column out. So does having nothing in it.
	hidden bool
}

type cell struct {
	text  string
	style style
}

type row struct {
	cells []cell
	// below holds remarks that get lines of their own.
	below []cell
}

const (
	gutter          = 2
	maxRemarkIndent = 12
)

// table writes rows so that they fit the page.
func (p *page) table(columns []column, rows []row) {
	header := row{}
	for _, c := range columns {
		header.cells = append(header.cells, cell{c.title, bold})
	}
	widths := measure(columns, rows)
	if p.isCramped(columns, widths) {
		moveProseBelow(columns, widths, rows)
	}
	widths = p.fitColumns(columns, widths)
	rows = append([]row{header}, rows...)

	var g grid
	for i, c := range columns {
		if widths[i] > 0 {
			g.right = append(g.right, c.right)
		}
	}
	ends := make([]int, len(rows))
	for i, r := range rows {
		g.lines = append(g.lines, p.rowLines(columns, widths, r)...)
		ends[i] = len(g.lines)
	}
	lines, err := g.render()
	if err != nil {
		p.err = err
		return
	}
	at := 0
	for i, r := range rows {
		for ; at < min(ends[i], len(lines)); at++ {
			p.emit(strings.TrimRight(lines[at], " "))
		}
		p.remarks(r, min(widths[0], maxRemarkIndent)+gutter+2)
	}
}

func (p *page) remarks(r row, indent int) {
	for _, remark := range r.below {
		text := strings.TrimLeft(remark.text, " ")
		indent := indent + min(len(remark.text)-len(text), maxRemarkIndent)
		for _, line := range wrap(visible(text), p.room(indent)) {
			p.emit(spaces(indent) + p.paint(line, remark.style))
		}
	}
}

// rowLines fits the cells of a row. It has more than one line when prose wraps.
func (p *page) rowLines(columns []column, widths []int, r row) [][]cellText {
	lines := [][]cellText{nil}
	shown := 0
	for i, c := range columns {
		if widths[i] == 0 {
			continue
		}
		text := visible(r.cells[i].text)
		parts := []string{text}
		switch {
		case width(text) <= widths[i]:
		case c.fit == prose:
			parts = wrap(cutEnd(text, 4*widths[i]), widths[i])
		case c.fit == name:
			parts[0] = cutMiddle(text, widths[i])
		default:
			parts[0] = cutEnd(text, widths[i])
		}
		for len(lines) < len(parts) {
			lines = append(lines, make([]cellText, shown))
		}
		for n := range lines {
			var part cellText
			if n < len(parts) {
				part = cellText{p.paint(parts[n], r.cells[i].style), width(parts[n])}
			}
			lines[n] = append(lines[n], part)
		}
		shown++
	}
	return lines
}
