package report

import (
	"slices"
	"strings"
)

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
	if p.isCramped(columns, widths, rows) {
		moveProseBelow(columns, widths, rows)
	}
	widths = p.fitColumns(columns, widths)
	narrowNames(columns, widths, rows)
	rows = append([]row{header}, rows...)

	var g grid
	for i, c := range columns {
		if widths[i] > 0 {
			g.right = append(g.right, c.right)
		}
	}
	ends := make([]int, len(rows))
	var spills []string
	for i := range rows {
		if rows[i].breaksAWord(columns, widths) {
			rows[i] = rows[i].withLastBelow()
		}
		for _, line := range p.rowLines(columns, widths, rows[i]) {
			g.lines, spills = append(g.lines, line.cells), append(spills, line.spill)
		}
		ends[i] = len(g.lines)
	}
	lines := g.render()
	at := 0
	for i, r := range rows {
		for ; at < min(ends[i], len(lines)); at++ {
			p.emit(strings.TrimRight(lines[at], " ") + spills[at])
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

// breaksAWord reports whether the row ends in prose that has a word too long for its column.
func (r row) breaksAWord(columns []column, widths []int) bool {
	i := len(columns) - 1
	if columns[i].fit != prose || widths[i] == 0 {
		return false
	}
	text, tooLong := visible(r.cells[i].text), func(word string) bool { return width(word) > widths[i] }
	return tooLong(text) && slices.ContainsFunc(strings.Fields(text), tooLong)
}

// withLastBelow returns the row with its last cell as its first remark.
func (r row) withLastBelow() row {
	i := len(r.cells) - 1
	return row{append(r.cells[:i:i], cell{}), append([]cell{r.cells[i]}, r.below...)}
}

// rowLine is one line of a row. spill follows its last cell, and runs over the columns after that.
type rowLine struct {
	cells []cellText
	spill string
}

// rowLines fits the cells of a row. Prose wraps in its column. Anything else that is
// too wide runs over its neighbours, which go on in the next line.
func (p *page) rowLines(columns []column, widths []int, r row) (lines []rowLine) {
	var shown []int
	for i := range columns {
		if widths[i] > 0 {
			shown = append(shown, i)
		}
	}
	line := func(n int) *rowLine {
		for len(lines) <= n {
			lines = append(lines, rowLine{cells: make([]cellText, len(shown))})
		}
		return &lines[n]
	}
	// top is the line that the row has come to, and used how much of that is taken.
	top, offset, used := 0, 0, 0
	for n, i := range shown {
		text, st := visible(r.cells[i].text), r.cells[i].style
		parts := []string{text}
		if columns[i].fit == prose {
			parts = wrap(cutAtWord(text, 4*widths[i]), widths[i])
		} else if width(text) > widths[i] {
			indent := max(0, min(offset, p.width-minName))
			if parts = nil; indent < offset || len(lines) > top+1 {
				top, used = max(len(lines), 1), 0
			}
			for _, part := range wrap(text, p.width-indent) {
				line(top).spill = spaces(indent-used) + p.paint(part, st)
				top, used = top+1, 0
			}
		}
		for k, part := range parts {
			if part == "" {
				continue
			}
			// A full cell keeps the grid's columns where the spills expect them.
			fill := spaces(widths[i] - width(part))
			if line(top + k).cells[n] = (cellText{p.paint(part, st) + fill, widths[i]}); columns[i].right {
				line(top + k).cells[n].text, fill = fill+p.paint(part, st), ""
			}
			if k == 0 {
				used = offset + widths[i] - len(fill) - (len(part) - len(strings.TrimRight(part, " ")))
			}
		}
		offset += widths[i] + gutter
	}
	line(0)
	return lines
}
