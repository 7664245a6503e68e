package report

import (
	"bytes"
	"slices"
	"strings"
)

// style is the parameter of an ANSI colour sequence.
type style string

const (
	normal style = ""
	bold   style = "1"
	faint  style = "2"
	red    style = "31"
	green  style = "32"
	yellow style = "33"
	cyan   style = "36"
)

// page collects text for a terminal. Its methods take raw data, and escape it
// before they fit and colour it.
type page struct {
	out       bytes.Buffer
	width     int
	color     bool
	fullDiffs bool
	inFooter  bool
	err       error
}

func (p *page) paint(s string, st style) string {
	if !p.color || st == normal || s == "" {
		return s
	}
	return "\x1b[" + string(st) + "m" + s + "\x1b[0m"
}

// emit writes a line that is already escaped.
func (p *page) emit(line string) {
	p.out.WriteString(line)
	p.out.WriteByte('\n')
}

// gap leaves one empty line between parts.
func (p *page) gap() {
	if p.out.Len() > 0 && !bytes.HasSuffix(p.out.Bytes(), []byte("\n\n")) {
		p.emit("")
	}
}

// room is the width that is left after an indent, or 0 when there is no limit.
func (p *page) room(indent int) int {
	if p.width <= 0 {
		return 0
	}
	return max(p.width-indent, 8)
}

func (p *page) paragraph(text string, st style) {
	for _, line := range wrap(visible(text), p.room(0)) {
		p.emit(p.paint(line, st))
	}
}

// footer adds a remark below the answer.
func (p *page) footer(text string) {
	if !p.inFooter {
		p.gap()
		p.inFooter = true
	}
	p.paragraph(text, faint)
}

// labelWidth is where the text of a field starts: after "  because  ".
const labelWidth = 11

// field is labelled text, as in "  because  it rained (likely)".
type field struct {
	whole  bool // never wrapped, as a command to paste is not
	label  string
	text   string
	style  style
	indent int
	// aside follows the text, on a line of its own unless it fits whole.
	aside      string
	asideStyle style
}

// field writes text, which may have several lines, beside a label.
func (p *page) field(label, text string) { p.write(field{label: label, text: text}) }

func (p *page) write(f field) {
	if f.text == "" {
		return
	}
	room := p.room(labelWidth + f.indent)
	if f.whole {
		room = 0
	}
	var lines []string
	last := 0
	for text := range strings.Lines(f.text) {
		for _, line := range wrap(expandTabs(strings.TrimRight(text, " \r\n")), room) {
			lines, last = append(lines, p.paint(line, f.style)), width(line)
		}
	}
	switch aside := visible(f.aside); {
	case aside == "":
	case room == 0 || last+1+width(aside) <= room:
		lines[len(lines)-1] += " " + p.paint(aside, f.asideStyle)
	default:
		for _, line := range wrap(aside, room) {
			lines = append(lines, p.paint(line, f.asideStyle))
		}
	}
	margin := "  " + p.paint(f.label, faint) + spaces(max(labelWidth-2-len(f.label), 1)+f.indent)
	for _, line := range lines {
		p.emit(strings.TrimRight(margin+line, " "))
		margin = spaces(labelWidth + f.indent)
	}
}

// A diff of more than longDiff lines is cut to its first shownDiff.
const longDiff, shownDiff = 500, 200

// diff writes a unified diff from its first hunk. The header only names
// temporary files. A long line continues after an ellipsis.
func (p *page) diff(diff string) {
	if i := strings.Index(diff, "\n@@"); i >= 0 && !strings.HasPrefix(diff, "@@") {
		diff = diff[i+1:]
	}
	lines, cut := slices.Collect(strings.Lines(diff)), 0
	if len(lines) > longDiff && !p.fullDiffs {
		lines, cut = lines[:shownDiff], len(lines)-shownDiff
	}
	for _, line := range lines {
		line = expandTabs(strings.TrimSuffix(line, "\n"))
		st := diffStyle(line)
		for room := p.room(2); room > 0 && len(head(line, room)) < len(line); {
			part := head(line, room)
			p.emit("  " + p.paint(part, st))
			line = ellipsis + line[len(part):]
		}
		p.emit("  " + p.paint(line, st))
	}
	if cut > 0 {
		p.gap()
		p.paragraph("The diff is cut, by "+tally(cut, "line")+"; --full or --json gives all of it.", faint)
	}
}

func diffStyle(line string) style {
	switch {
	case strings.HasPrefix(line, "@@"):
		return cyan
	case strings.HasPrefix(line, "+"):
		return green
	case strings.HasPrefix(line, "-"):
		return red
	}
	return normal
}
