// Package note has the rules for a note, which hold alike for one that is typed and
// one that is ingested.
package note

import (
	"strings"
	"unicode"
)

// Reserved reports whether a source reads as one of runlog's or Ganeti's own.
func Reserved(source string) bool {
	source = strings.ToLower(inked(source))
	return strings.HasPrefix(source, "runlog:") || strings.HasPrefix(source, "gnt:")
}

// Blank reports whether a reader would see nothing of a text.
func Blank(text string) bool { return inked(text) == "" }

// inked returns the characters of s that a reader can see.
func inked(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf) {
			return -1
		}
		return r
	}, s)
}
