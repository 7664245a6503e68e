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
	if v.IsArray() {
		v.ForEach(func(_, element gjson.Result) bool { all = append(all, String(element)); return true })
	} else if v.Type != gjson.Null {
		all = append(all, String(v))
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
	if c := w.Peek(); c != '[' && c != '{' {
		return string(canonicalScalar(w.Skip()))
	}
	c := &w.canonizer
	c.w, c.out = w, c.out[:0]
	c.value()
	return string(c.out)
}

func canonicalScalar(text []byte) []byte {
	if isPlain(text) {
		return text
	}
	return []byte(Quote(String(gjson.ParseBytes(text))))
}

// canonizer writes into one buffer, as a text for each level would cost a deep
// value its size many times over.
type canonizer struct {
	w            *Walker
	out, scratch []byte
}

func (c *canonizer) value() {
	start := len(c.out)
	separate := func() {
		if len(c.out) > start+1 {
			c.out = append(c.out, ',')
		}
	}
	switch c.w.Peek() {
	case '[':
		c.out = append(c.out, '[')
		c.w.Array(func() { separate(); c.value() })
		c.out = append(c.out, ']')
	case '{':
		var members [][2]int
		c.out = append(c.out, '{')
		c.w.Object(func(key []byte) {
			separate()
			from := len(c.out)
			c.out = append(appendQuoted(c.out, key), ':')
			c.value()
			members = append(members, [2]int{from, len(c.out)})
		})
		c.sort(start+1, members)
		c.out = append(c.out, '}')
	default:
		c.out = append(c.out, canonicalScalar(c.w.Skip())...)
	}
}

// sort puts in order the members that end out, from start on.
func (c *canonizer) sort(start int, members [][2]int) {
	order := func(a, b [2]int) int { return bytes.Compare(c.out[a[0]:a[1]], c.out[b[0]:b[1]]) }
	if slices.IsSortedFunc(members, order) {
		return
	}
	slices.SortFunc(members, order)
	c.scratch = c.scratch[:0]
	for _, m := range members {
		c.scratch = append(append(c.scratch, c.out[m[0]:m[1]]...), ',')
	}
	copy(c.out[start:], c.scratch)
}

func isPlain(text []byte) bool { return bytes.IndexByte(text, '\\') < 0 && utf8.Valid(text) }

// Quote returns s as a JSON string, escaping no more than JSON demands.
func Quote(s string) string { return string(appendQuoted(make([]byte, 0, len(s)+8), s)) }

func appendQuoted[T string | []byte](out []byte, s T) []byte {
	out = append(out, '"')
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
	return append(out, '"')
}
