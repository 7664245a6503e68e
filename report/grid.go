package report

import (
	"fmt"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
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
func (g grid) render() ([]string, error) {
	if len(g.lines) > longGrid {
		return g.pad(), nil
	}
	return g.draw()
}

// draw has tablewriter do the alignment and nothing else. The header goes in
// as a row because headers get reformatted, and the output goes to memory
// because write errors get swallowed.
func (g grid) draw() ([]string, error) {
	align := make([]tw.Align, len(g.right))
	for i, right := range g.right {
		if align[i] = tw.AlignLeft; right {
			align[i] = tw.AlignRight
		}
	}
	var out strings.Builder
	t := tablewriter.NewTable(&out,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders:  tw.BorderNone,
			Symbols:  tw.NewSymbols(tw.StyleNone),
			Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone},
		})),
		tablewriter.WithPadding(tw.Padding{Right: " ", Overwrite: true}),
		tablewriter.WithRowAlignmentConfig(tw.CellAlignment{PerColumn: align}),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithTrimSpace(tw.Off),
		tablewriter.WithTrimLine(tw.Off),
	)
	for _, line := range g.lines {
		cells := make([]string, len(line))
		for i, c := range line {
			cells[i] = c.text + spaces(gutter-1)
		}
		if err := t.Append(cells); err != nil {
			return nil, fmt.Errorf("cannot draw the table: %w", err)
		}
	}
	if err := t.Render(); err != nil {
		return nil, fmt.Errorf("cannot draw the table: %w", err)
	}
	return strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n"), nil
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
