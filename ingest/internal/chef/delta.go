package chef

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"runlog/ingest/internal/budget"
)

// separator is what Chef joins a diff's lines with: a backslash and an n. A file
// can hold the same two characters, as in printf "%s\n".
const separator = `\n`

// lineCost is what one line takes while a diff is broken into lines.
const lineCost = 24

// readDelta returns a resource's diff with real line breaks, and the time at
// which the old file was last written.
func readDelta(delta string, b *budget.Budget) (diff string, modified time.Time) {
	if !strings.Contains(delta, "@@ -") {
		return "", modified // such as "suppressed sensitive resource"
	}
	if !strings.Contains(delta, "\n") && b.Spend(lineCost*strings.Count(delta, separator)) {
		delta = breakLines(delta)
	}
	header, _, _ := strings.Cut(delta, "\n")
	if tab := strings.LastIndexByte(header, '\t'); tab >= 0 && strings.HasPrefix(header, "--- ") {
		modified, _ = time.Parse("2006-01-02 15:04:05 -0700", header[tab+1:])
	}
	return delta, modified
}

func breakLines(delta string) string {
	parts := strings.Split(separator+delta, separator+"@@ -")
	// A Windows path can hold the separator too, so the header is split by its look.
	header := strings.Replace(strings.TrimPrefix(parts[0], separator), separator+"+++ ", "\n+++ ", 1)
	var out strings.Builder
	out.WriteString(header)
	for i, hunk := range parts[1:] {
		if out.Len() > 0 {
			out.WriteByte('\n')
		}
		lines := breakHunk(hunk, 1)
		if i+2 < len(parts) || trailingContext(lines) >= contextLines {
			lines = breakHunk(hunk, 0)
		}
		out.WriteString("@@ -" + lines)
	}
	return out.String()
}

// contextLines follow a hunk's last change, unless the file ends first.
const contextLines = 3

func trailingContext(hunk string) int {
	last := max(strings.LastIndex(hunk, "\n-"), strings.LastIndex(hunk, "\n+"))
	return strings.Count(hunk[last+1:], "\n ")
}

// lineCount is a number of lines on the old side and on the new.
type lineCount struct{ old, current int }

func countOf(piece string) (c lineCount, isLine bool) {
	switch {
	case strings.HasPrefix(piece, " "):
		return lineCount{1, 1}, true
	case strings.HasPrefix(piece, "-"):
		return lineCount{1, 0}, true
	case strings.HasPrefix(piece, "+"):
		return lineCount{0, 1}, true
	}
	return c, strings.HasPrefix(piece, `\ No newline`)
}

// breakHunk decides for each separator whether it ends a line. One that is not
// followed by a line's first character does not. The header's counts tell how
// many of the others do not. They can be too high by slack, which is one at the
// end of a file.
func breakHunk(hunk string, slack int) string {
	pieces := strings.Split(hunk, separator)
	surplus := declaredCount(pieces[0])
	surplus = lineCount{-surplus.old, -surplus.current}
	joined := make([]bool, len(pieces)) // to the piece before
	for i, piece := range pieces[1:] {
		c, isLine := countOf(piece)
		joined[i+1] = !isLine
		surplus = lineCount{surplus.old + c.old, surplus.current + c.current}
	}
	join := func(floor int, likely func(i int) bool) {
		for i := 2; i < len(pieces); i++ {
			c, _ := countOf(pieces[i])
			left := lineCount{surplus.old - c.old, surplus.current - c.current}
			if !joined[i] && left != surplus && (c.old == 0 || left.old >= floor) && (c.current == 0 || left.current >= floor) && likely(i) {
				joined[i], surplus = true, left
			}
		}
	}
	open := openQuotes(pieces)
	join(-slack, func(i int) bool { return open[i] })
	// When both sides are one short or less, they must be short by the same.
	floor := max(-slack, min(0, surplus.old, surplus.current))
	starts := func(i int) string { return pieces[i][:min(1, len(pieces[i]))] }
	join(floor, func(i int) bool { return starts(i-1) == "+" && starts(i) == "-" }) // a diff never has this order
	join(floor, func(i int) bool { return strings.Count(pieces[i-1], "'")%2 == 1 })
	join(floor, func(i int) bool { return starts(i-1) == starts(i) })
	join(floor, func(int) bool { return true })

	var out strings.Builder
	out.WriteString(pieces[0])
	for i := 1; i < len(pieces); i++ {
		if joined[i] {
			out.WriteString(separator)
		} else {
			out.WriteByte('\n')
		}
		out.WriteString(pieces[i])
	}
	return out.String()
}

// openQuotes reports for each piece whether it starts inside a double-quoted
// string that one of the next few pieces closes.
func openQuotes(pieces []string) []bool {
	const reach = 4
	odd := func(piece string) bool { return (strings.Count(piece, `"`)-strings.Count(piece, `\"`))%2 == 1 }
	open := make([]bool, len(pieces))
	for i := 1; i < len(pieces); i++ {
		if odd(pieces[i]) {
			for n := slices.IndexFunc(pieces[i+1:min(len(pieces), i+1+reach)], odd); n >= 0; n-- {
				i++
				open[i] = true
			}
		}
	}
	return open
}

// declaredCount reads the lengths in "1,6 +1,7 @@".
func declaredCount(header string) lineCount {
	length := func(span string) int {
		_, count, found := strings.Cut(span, ",")
		if n, err := strconv.Atoi(count); found && err == nil {
			return n
		}
		return 1
	}
	old, rest, _ := strings.Cut(header, " +")
	current, _, _ := strings.Cut(rest, " ")
	return lineCount{length(old), length(current)}
}
