package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query"
)

// Blame writes the lines of a file from first to last, each with its run and its
// cause. A last of 0 is no limit. Only a table has the blame's Context.
func (p *Printer) Blame(b query.Blame, first, last int) error {
	b.Lines = p.maskLines(b)
	return renderAs(p, b.Between(first, last), blameText, blameRecords, func(b query.Blame) any { return b.Lines })
}

func (p *Printer) maskLines(b query.Blame) []query.BlameLine {
	if len(b.Lines) == 0 {
		return nil
	}
	texts := make([]string, b.Lines[len(b.Lines)-1].Line)
	for _, l := range b.Lines {
		texts[l.Line-1] = l.Text
	}
	texts = strings.Split(p.maskFile(b.Path, strings.Join(texts, "\n")+"\n", b.Sensitive), "\n")
	lines := slices.Clone(b.Lines)
	for i, l := range lines {
		lines[i].Text = texts[l.Line-1]
	}
	return lines
}

// roomyBlame is the width from which a line has the time of day, and its whole cause.
const roomyBlame = 120

func blameText(p *page, b query.Blame) {
	id := shortIDs(b.Lines, func(l query.BlameLine) string { return orZero(l.RunID) })
	layout, causeLimit := toMinute, 0
	if p.width > 0 {
		causeLimit = p.width / 5
		if p.width < roomyBlame {
			layout = time.DateOnly
		}
	}
	margins, widths := make([][4]string, len(b.Lines)), [4]int{}
	for i, l := range b.Lines {
		margins[i] = [...]string{visible(cmp.Or(id(l), "-")), local(lineTime(l), layout), cutStart(visible(lineCause(l)), causeLimit), strconv.Itoa(l.Line)}
		for n, text := range margins[i] {
			widths[n] = max(widths[n], width(text))
		}
	}
	for i, l := range b.Lines {
		if i > 0 && l.Line > b.Lines[i-1].Line+1 {
			p.emit(p.paint(ellipsis, faint))
		}
		m, pad := margins[i], func(n int) string { return spaces(widths[n] - width(margins[i][n])) }
		p.blameLine(m[0]+pad(0)+" ("+m[1]+pad(1)+" "+m[2]+pad(2)+" "+pad(3)+m[3]+") ", l)
	}
	p.blameLegend(b.Lines, id)
	if zone := zones(b.Lines, lineTime); zone != "" {
		p.footer("Times are in " + zone + ".")
	}
	if b.Whole && len(b.Lines) == 0 {
		p.footer("The file is empty.")
	}
	if slices.ContainsFunc(b.Lines, func(l query.BlameLine) bool { return l.Cause == nil }) {
		p.footer("A line that is not on record was there before the first change, or came in one that the archive does not show.")
	}
	for _, sentence := range b.Context {
		p.footer(strings.ToUpper(sentence[:1]) + sentence[1:] + ".")
	}
}

func lineTime(l query.BlameLine) *time.Time { return cmp.Or(l.Time, orZero(l.Cause).Edited) }

func lineCause(l query.BlameLine) string {
	switch {
	case l.Cause == nil:
		return "not on record"
	case l.State == "edited" && l.Cause.Certainty == "possible":
		return "hand edit?"
	case l.State == "edited":
		return "hand edit"
	}
	return brief(*l.Cause)
}

// cutStart keeps the end, where the attributes of one file differ.
func cutStart(s string, limit int) string {
	if limit <= 0 || width(s) <= limit {
		return s
	}
	// It starts with a whole word, if need be the last however long.
	last := max(0, strings.LastIndexAny(s[:len(s)-1], separators+" "))
	i := last
	if fits := len(s) - len(tail(s, limit-width(ellipsis))) - 1; fits < last {
		i = fits + strings.IndexAny(s[fits:], separators+" ")
	}
	if i == 0 {
		return s
	}
	return ellipsis + s[i+1:]
}

// blameLine continues a long line below its start, after an ellipsis.
func (p *page) blameLine(margin string, l query.BlameLine) {
	st := faint
	if l.State == "edited" {
		st = yellow
	}
	text, indent := expandTabs(l.Text), width(margin)
	if text == "" {
		margin = strings.TrimRight(margin, " ")
	}
	margin = p.paint(margin, st)
	for room := p.room(indent); room > 0 && width(text) > room; margin = spaces(indent) {
		part := head(text, room)
		if i := strings.LastIndexAny(part, " "+separators); i > len(part)/2 && text[len(part)] != ' ' {
			part = part[:i+1]
		}
		p.emit(margin + strings.TrimRight(part, " "))
		text = ellipsis + text[len(part):]
	}
	p.emit(margin + text)
}

// blameLegend spells out each run's causes, newest first.
func (p *page) blameLegend(lines []query.BlameLine, id func(query.BlameLine) string) {
	type key struct{ run, summary string }
	seen := map[key]bool{}
	var firsts []query.BlameLine
	for _, l := range lines {
		if k := (key{orZero(l.RunID), orZero(l.Cause).Summary}); l.Cause != nil && !seen[k] {
			seen[k], firsts = true, append(firsts, l)
		}
	}
	sorts.Stable(firsts, func(a, b query.BlameLine) int { return orZero(lineTime(b)).Compare(orZero(lineTime(a))) })
	if len(firsts) > 0 {
		p.gap()
	}
	for _, l := range firsts {
		c := zoneless(*l.Cause)
		f := field{label: visible(cmp.Or(id(l), "by hand")), text: located(c), asideStyle: certaintyStyle(c.Certainty)}
		if c.Kind != "unknown" {
			f.aside = "(" + c.Certainty + ")"
		}
		p.write(f)
	}
}

func blameRecords(b query.Blame) [][]string {
	records := [][]string{{"line", "text", "state", "run_id", "time", "kind", "certainty", "summary", "origin"}}
	for _, l := range b.Lines {
		c := orZero(l.Cause)
		records = append(records, []string{fmt.Sprint(l.Line), l.Text, l.State, orZero(l.RunID), stamp(l.Time), c.Kind, c.Certainty, c.Summary, c.Origin})
	}
	return records
}
