package secret

import "strings"

// line is a line of a text without its diff prefix and its ending.
type line struct {
	text string
	at   int // where text starts in the whole
	// sign is a diff's prefix: '-', '+' or ' '. It is '@' where a hunk starts, and
	// for the names of the files. In a text that is no diff it is 0.
	sign byte
}

func (l line) whole() span { return span{l.at + skip(l.text, 0, isBlank), l.at + len(l.text)} }

// splitLines reads a text that may be a unified diff, or may quote one.
func splitLines(text string) (lines []line, isDiff bool) {
	lines = make([]line, 0, strings.Count(text, "\n")+1)
	at := 0
	for full := range strings.Lines(text) {
		l := line{text: strings.TrimRight(full, " \t\r\n"), at: at}
		at += len(full)
		isHeader := strings.HasPrefix(full, "--- ") && strings.HasPrefix(text[at:], "+++ ") ||
			strings.HasPrefix(full, "+++ ") && len(lines) > 0 && lines[len(lines)-1].sign == '@' && !isDiff
		switch {
		case strings.HasPrefix(full, "@@ -"):
			l.sign, isDiff = '@', true
		case isHeader && !isDiff:
			l.sign = '@'
		case isDiff && isIn("-+ ", full[0]):
			l.sign, l.text, l.at = full[0], l.text[min(len(l.text), 1):], l.at+1
		}
		lines = append(lines, l)
	}
	return lines, isDiff
}

// headerPath returns the file that a diff says it is of, or "".
func headerPath(lines []line) string {
	if len(lines) == 0 || lines[0].sign != '@' || !strings.HasPrefix(lines[0].text, "--- ") {
		return ""
	}
	path, _, _ := strings.Cut(lines[0].text[len("--- "):], "\t")
	return strings.TrimPrefix(path, "before: ") // Ansible's
}

// replacements gives visit each removed line with the added one in its place,
// counting from both ends where their numbers differ.
func replacements(lines []line, visit func(old, fresh line)) {
	run := func(from int, sign byte) []line {
		to := from
		for to < len(lines) && lines[to].sign == sign {
			to++
		}
		return lines[from:to]
	}
	for i := 0; i < len(lines); {
		old := run(i, '-')
		fresh := run(i+len(old), '+')
		for n := range min(len(old), len(fresh)) {
			if visit(old[n], fresh[n]); len(old) != len(fresh) {
				visit(old[len(old)-1-n], fresh[len(fresh)-1-n])
			}
		}
		i += max(len(old)+len(fresh), 1)
	}
}
