package report

import (
	"strings"

	"github.com/olekukonko/tablewriter"
)

// grid is a table whose cells are already escaped, fitted and coloured.
type grid struct {
	right []bool
	lines [][]cellText
}

// cellText is one line of a cell, and its width without colours.
type cellText struct {
	text  string
	width int
}

// longGrid is the length from which tablewriter takes longer than the query.
const longGrid = 100

// render aligns the cells, and returns one string for each line.
func (g grid) render() []string {
	if len(g.lines) > longGrid {
		return g.pad()
	}
	return g.draw()
}

// draw has tablewriter do the alignment and nothing else. The header goes in
// as a row because headers get reformatted, and the output goes to memory
// because write errors get swallowed.
func (g grid) draw() []string {
	align := make([]int, len(g.right))
	for i, right := range g.right {
		if align[i] = tablewriter.ALIGN_LEFT; right {
			align[i] = tablewriter.ALIGN_RIGHT
		}
	}
	var out strings.Builder
	t := tablewriter.NewWriter(&out)
	t.SetBorder(false)
	t.SetNoWhiteSpace(true)
	t.SetTablePadding(spaces(gutter))
	t.SetAutoWrapText(false)
	t.SetColumnAlignment(align)
	for _, line := range g.lines {
		cells := make([]string, len(line))
		for i, c := range line {
			cells[i] = c.text
		}
		t.Append(cells)
	}
	t.Render()
	return strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
}

// pad gives the same lines as draw, quickly.
func (g grid) pad() []string {
	widths := make([]int, len(g.right))
	for _, line := range g.lines {
		for i, c := range line {
			widths[i] = max(widths[i], c.width)
		}
	}
	lines := make([]string, len(g.lines))
	for n, line := range g.lines {
		var b strings.Builder
		for i, c := range line {
			before, after := 0, widths[i]-c.width
			if g.right[i] {
				before, after = after, 0
			}
			b.WriteString(spaces(before))
			b.WriteString(c.text)
			b.WriteString(spaces(after + gutter))
		}
		lines[n] = b.String()
	}
	return lines
}
