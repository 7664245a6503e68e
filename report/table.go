package report

import (
	"slices"
	"strings"
)

// fit says how a column gives way on a narrow terminal, in the order in which they do.
type fit int

const (
	fixed    fit = iota // keeps its width as long as any other can shrink
	optional            // is left out
	prose               // wraps
	name                // loses its middle
)

// The widths below which a column stops being readable.
const (
	minProse = 20
	minName  = 24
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
	// below holds remarks that get lines of their own, from the second column on.
	below []cell
}

const gutter = 2

// table writes rows so that they fit the page.
func (p *page) table(columns []column, rows []row) {
	header := row{}
	for _, c := range columns {
		header.cells = append(header.cells, cell{c.title, bold})
	}
	widths := p.fitColumns(columns, measure(columns, rows))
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
		p.remarks(r, widths[0]+gutter+2)
	}
}

func (p *page) remarks(r row, indent int) {
	for _, remark := range r.below {
		text := strings.TrimLeft(remark.text, " ")
		indent := indent + len(remark.text) - len(text)
		for _, line := range wrap(visible(text), p.room(indent)) {
			p.emit(spaces(indent) + p.paint(line, remark.style))
		}
	}
}

// measure returns the width that each column needs, or 0 for one that is left out.
func measure(columns []column, rows []row) []int {
	widths := make([]int, len(columns))
	for i, c := range columns {
		if c.hidden {
			continue
		}
		for _, r := range rows {
			widths[i] = max(widths[i], width(visible(r.cells[i].text)))
		}
		if widths[i] > 0 {
			widths[i] = max(widths[i], width(c.title))
		}
	}
	return widths
}

// excess is by how much columns of these widths overrun the page.
func (p *page) excess(widths []int) int {
	if p.width <= 0 {
		return 0
	}
	total := -gutter
	for _, w := range widths {
		if w > 0 {
			total += w + gutter
		}
	}
	return max(total-p.width, 0)
}

func (p *page) fitColumns(columns []column, widths []int) []int {
	shrink := func(f fit, floor int) {
		for over := p.excess(widths); over > 0; over-- {
			widest := -1
			for i, c := range columns {
				if c.fit == f && widths[i] > floor && (widest < 0 || widths[i] > widths[widest]) {
					widest = i
				}
			}
			if widest < 0 {
				return
			}
			widths[widest]--
		}
	}
	for i := range widths {
		if p.width > 0 {
			widths[i] = min(widths[i], p.width)
		}
	}
	shrink(prose, 2*minProse)
	for i, c := range slices.Backward(columns) {
		if c.fit == optional && p.excess(widths) > 0 {
			widths[i] = 0
		}
	}
	shrink(prose, minProse)
	shrink(name, minName)
	shrink(name, minName/2)
	shrink(prose, minProse/2)
	shrink(fixed, 8)
	for i := len(widths) - 1; i > 0 && p.excess(widths) > 0; i-- {
		widths[i] = 0
	}
	return widths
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
			parts = wrap(cutEnd(text, 3*widths[i]), widths[i])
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
