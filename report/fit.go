package report

import (
	"strings"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// The functions here take text that is already escaped. A limit of 0 is none.

const ellipsis = "…"

// width is the number of terminal columns that s takes.
func width(s string) int {
	n := 0
	for _, r := range s {
		n += runeWidth(r)
	}
	return n
}

func runeWidth(r rune) int {
	if r < utf8.RuneSelf {
		return 1
	}
	return runewidth.RuneWidth(r)
}

// head returns the longest start of s that fits, and at least one character.
func head(s string, limit int) string {
	for i, r := range s {
		if limit -= runeWidth(r); limit < 0 && i > 0 {
			return s[:i]
		}
	}
	return s
}

func tail(s string, limit int) string {
	for i := len(s); i > 0; {
		r, size := utf8.DecodeLastRuneInString(s[:i])
		if limit -= runeWidth(r); limit < 0 {
			return s[i:]
		}
		i -= size
	}
	return s
}

func cutEnd(s string, limit int) string {
	if limit <= 0 || width(s) <= limit {
		return s
	}
	return head(s, limit-width(ellipsis)) + ellipsis
}

// cutAtWord is cutEnd between two words.
func cutAtWord(s string, limit int) string {
	if limit <= 0 || width(s) <= limit {
		return s
	}
	return wrap(s, max(1, limit-1-width(ellipsis)))[0] + " " + ellipsis
}

// separators are where a name may be broken.
const separators = `/\._-:,=[@`

// wrap breaks s at spaces. A name that is longer than a line breaks after a slash or
// another separator, and only a word that is longer than a line breaks inside.
func wrap(s string, limit int) []string {
	var lines []string
	for limit > 0 {
		line := head(s, limit)
		if len(line) == len(s) {
			break
		}
		if s[len(line)] != ' ' {
			if i := strings.LastIndexByte(line, ' '); i > 0 && strings.TrimSpace(line[:i]) != "" {
				line = line[:i]
			} else if i := strings.LastIndexAny(line, `/\`); i > len(line)/2 {
				line = line[:i+1]
			} else if i := strings.LastIndexAny(line, separators); i > 0 {
				line = line[:i+1]
			}
		}
		lines = append(lines, strings.TrimRight(line, " "))
		if s = strings.TrimLeft(s[len(line):], " "); s == "" {
			return lines
		}
	}
	return append(lines, s)
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// expandTabs escapes a line of a file, and sets its tabs as a terminal would.
func expandTabs(line string) string {
	var b strings.Builder
	for {
		part, rest, tab := strings.Cut(line, "\t")
		part = visible(part)
		b.WriteString(part)
		if !tab {
			return b.String()
		}
		b.WriteString(spaces(8 - width(part)%8))
		line = rest
	}
}
