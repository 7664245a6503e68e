package report

import "slices"

// fit says how a column gives way on a narrow terminal, in the order in which they do.
type fit int

const (
	fixed    fit = iota // keeps its width as long as any other can shrink
	optional            // is left out
	prose               // wraps
	name                // runs over its neighbours, in the rows where it is too long
)

// The widths below which a column stops being readable.
const (
	minProse = 20
	minName  = 24
)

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

// narrowNames fits each column of names to those that it holds whole, and gives
// what that frees to the last column of prose.
func narrowNames(columns []column, widths []int, rows []row) {
	freed, last := 0, -1
	for i, c := range columns {
		if c.fit == prose && widths[i] > 0 {
			last = i
		}
		if c.fit != name || widths[i] == 0 {
			continue
		}
		widest := min(widths[i], width(c.title))
		for _, r := range rows {
			if w := width(visible(r.cells[i].text)); w <= widths[i] {
				widest = max(widest, w)
			}
		}
		freed, widths[i] = freed+widths[i]-widest, widest
	}
	if last >= 0 {
		widths[last] += freed
	}
}

// isCramped reports whether prose beside the other columns would leave names unreadable:
// those in a column of their own, or those in the prose of many rows.
func (p *page) isCramped(columns []column, needed []int, rows []row) bool {
	widths := p.fitColumns(columns, slices.Clone(needed))
	for i, c := range columns {
		if c.fit == name && widths[i] < min(needed[i], minName) {
			return true
		}
	}
	narrowNames(columns, widths, rows)
	broken := 0
	for _, r := range rows {
		if r.breaksAWord(columns, widths) {
			broken++
		}
	}
	return 4*broken > len(rows)
}

func moveProseBelow(columns []column, widths []int, rows []row) {
	for i, c := range columns {
		if c.fit != prose || widths[i] == 0 {
			continue
		}
		widths[i] = 0
		for n, r := range rows {
			if r.cells[i].text != "" {
				rows[n].below = slices.Insert(r.below, 0, r.cells[i])
			}
		}
	}
}
