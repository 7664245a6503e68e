package content

import (
	"strconv"
	"strings"

	"runlog/internal/lazy"
)

// separator is what Chef joins a diff's lines with: a backslash and an n. A file
// can hold the same two characters, so the breaks in a stored diff are a guess.
const separator = `\n`

// The roles of a diff's line, in the direction in which it is applied.
const (
	kept    = ' '
	removed = '-'
	added   = '+'
)

// op is one line of a hunk, without its ending.
type op struct {
	role byte
	text string
}

// hunk is one part of a unified diff, ready to be applied in one direction.
type hunk struct {
	// start is the index of its first line in the text that it applies to.
	start int
	// growth is how many lines it adds in all. Chef's counts are often too high,
	// but on both sides by the same.
	growth    int
	backwards bool
	lines     []string
	// ops is one way to read lines, at first that of the stored breaks.
	ops []op
}

var hunkHeader = lazy.Regexp(`^@@ -(\d{1,7})(?:,(\d{1,7}))? \+(\d{1,7})(?:,(\d{1,7}))? @@`)

func parseHunks(diff string, backwards bool) (hunks []hunk) {
	for line := range strings.SplitSeq(strings.TrimSuffix(diff, "\n"), "\n") {
		if strings.HasPrefix(line, "@@ -") && hunkHeader().MatchString(line) {
			hunks = append(hunks, newHunk(hunkHeader().FindStringSubmatch(line)[1:], backwards))
		} else if len(hunks) > 0 {
			hunks[len(hunks)-1].add(line)
		}
	}
	return hunks
}

// newHunk takes the header's start and count for the old side, and then for the new.
func newHunk(header []string, backwards bool) hunk {
	number := func(i int) int {
		if backwards {
			i = (i + 2) % len(header)
		}
		n, err := strconv.Atoi(header[i])
		if err != nil {
			return 1 // a count that is left out
		}
		return n
	}
	h := hunk{start: max(0, number(0)-1), growth: number(3) - number(1), backwards: backwards}
	if number(1) == 0 {
		h.start = number(0) // an empty span names the line before it
	}
	return h
}

func (h *hunk) add(line string) {
	if strings.HasPrefix(line, `\ No newline`) {
		return // the checksum tells
	}
	h.lines = append(h.lines, line)
	if role := h.role(line); role != 0 {
		h.ops = append(h.ops, op{role, line[1:]})
	} else if len(h.ops) > 0 {
		h.ops[len(h.ops)-1].text += separator + line
	}
}

// role returns that of a line which starts with piece, or 0 if none can.
func (h *hunk) role(piece string) byte {
	switch {
	case strings.HasPrefix(piece, " "):
		return kept
	case !strings.HasPrefix(piece, "+") && !strings.HasPrefix(piece, "-"):
		return 0
	case piece[0] == '+' != h.backwards:
		return added
	}
	return removed
}
