package jsontext

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"
)

// String returns a value as valid UTF-8, and "" for null. Chef does not check
// its strings, so a byte that is not UTF-8 is taken for Latin-1.
func String(v gjson.Result) string {
	s := v.String()
	if v.Type == gjson.Number {
		s = v.Raw
	}
	if utf8.ValidString(s) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if size == 1 {
			r = rune(s[0])
		}
		out.WriteRune(r)
		s = s[size:]
	}
	return out.String()
}

// Strings returns the elements of an array as String does.
func Strings(v gjson.Result) []string {
	var all []string
	for _, element := range v.Array() {
		all = append(all, String(element))
	}
	return all
}

// ID returns a run's or an entity's id. Ids compare in either case.
func ID(v gjson.Result) string { return strings.ToLower(strings.TrimSpace(String(v))) }

// Time returns a time in UTC. One without a zone is refused, not guessed at.
func Time(v gjson.Result) (time.Time, bool) {
	text := strings.ToUpper(strings.TrimSpace(v.Str))
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02 15:04:05Z07:00",
		"2006-01-02 15:04:05 Z0700", "2006-01-02 15:04:05 UTC"} {
		if t, err := time.Parse(layout, text); err == nil && t.UTC().Year() > 1 && t.UTC().Year() <= 9999 {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// Canonical passes over one value, and returns it without white space, with its
// keys sorted and its strings escaped in one way. Equal values give equal text.
func (w *Walker) Canonical() string {
	switch w.Peek() {
	case '[':
		var elements []string
		w.Array(func() { elements = append(elements, w.Canonical()) })
		return "[" + strings.Join(elements, ",") + "]"
	case '{':
		var members []string
		w.Object(func(key []byte) { members = append(members, Quote(string(key))+":"+w.Canonical()) })
		slices.Sort(members)
		return "{" + strings.Join(members, ",") + "}"
	}
	text := w.Skip()
	if isPlain(text) {
		return string(text)
	}
	return Quote(String(gjson.ParseBytes(text)))
}

func isPlain(text []byte) bool { return bytes.IndexByte(text, '\\') < 0 && utf8.Valid(text) }

// Quote returns s as a JSON string, escaping no more than JSON demands.
func Quote(s string) string {
	out := append(make([]byte, 0, len(s)+8), '"')
	for i := range len(s) {
		switch c := s[i]; {
		case c == '"' || c == '\\':
			out = append(out, '\\', c)
		case c == '\n':
			out = append(out, `\n`...)
		case c == '\t':
			out = append(out, `\t`...)
		case c < ' ':
			out = fmt.Appendf(out, `\u%04x`, c)
		default:
			out = append(out, c)
		}
	}
	return string(append(out, '"'))
}
