package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// isUnsafe reports whether r could move the cursor, or hide or reorder text.
func isUnsafe(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	if r == '\u200c' || r == '\u200d' { // joiners, which Persian and emoji need
		return false
	}
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

// visible spells out unsafe characters and invalid bytes, line breaks included.
func visible(s string) string { return visibleExcept(s, "") }

func visibleExcept(s, keep string) string {
	var b strings.Builder
	done := 0
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		invalid := r == utf8.RuneError && size == 1
		if invalid || isUnsafe(r) && !strings.ContainsRune(keep, r) {
			b.WriteString(s[done:i])
			b.WriteString(spelling(r, s[i], size))
			done = i + size
		}
		i += size
	}
	if done == 0 {
		return s
	}
	return b.String() + s[done:]
}

func spelling(r rune, first byte, size int) string {
	switch {
	case r == '\n':
		return `\n`
	case r == '\r':
		return `\r`
	case r == '\t':
		return `\t`
	case size == 1:
		return fmt.Sprintf(`\x%02x`, first)
	case r > 0xffff:
		return fmt.Sprintf(`\U%08x`, r)
	}
	return fmt.Sprintf(`\u%04x`, r)
}

func encodeJSON(v any) ([]byte, error) { return encodeValues("  ", v) }

// encodeLines writes each item of a list on a line, and any other value on one.
func encodeLines(v any) ([]byte, error) {
	list := reflect.ValueOf(v)
	if list.Kind() != reflect.Slice {
		return encodeValues("", v)
	}
	items := make([]any, list.Len())
	for i := range items {
		items[i] = list.Index(i).Addr().Interface()
	}
	return encodeValues("", items...)
}

func encodeValues(indent string, values ...any) ([]byte, error) {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", indent)
	for _, v := range values {
		if err := enc.Encode(v); err != nil {
			return nil, fmt.Errorf("cannot write the answer as JSON: %w", err)
		}
	}
	return tidyJSON(b.Bytes()), nil
}

// tidyJSON does what encoding/json leaves undone: it escapes DEL, C1 and
// direction characters, and in raw values it replaces invalid UTF-8 and undoes
// HTML escapes.
func tidyJSON(in []byte) []byte {
	out := make([]byte, 0, len(in))
	for i := 0; i < len(in); {
		c, size := in[i], 1
		switch {
		case c == '\\':
			if plain := htmlEscaped(in[i:]); plain != 0 {
				out, size = append(out, plain), len(`\u003c`)
			} else {
				out, size = append(out, c, in[i+1]), 2
			}
		case c < 0x7f:
			out = append(out, c)
		default:
			var r rune
			if r, size = utf8.DecodeRune(in[i:]); !isUnsafe(r) {
				out = utf8.AppendRune(out, r)
				break
			}
			for _, unit := range utf16.AppendRune(nil, r) {
				out = fmt.Appendf(out, `\u%04x`, unit)
			}
		}
		i += size
	}
	return out
}

func htmlEscaped(b []byte) byte {
	switch string(b[:min(len(b), 6)]) {
	case `\u003c`:
		return '<'
	case `\u003e`:
		return '>'
	case `\u0026`:
		return '&'
	}
	return 0
}

func encodeCSV(records [][]string) ([]byte, error) {
	for _, record := range records {
		for i, cell := range record {
			record[i] = defused(visibleExcept(cell, "\n\t"))
		}
	}
	var b bytes.Buffer
	err := csv.NewWriter(&b).WriteAll(records)
	return b.Bytes(), err
}

// defused keeps a spreadsheet from running a cell as a formula.
func defused(cell string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(cell))
	if strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(cell, "\t\n") == 0 {
		return "'" + cell
	}
	return cell
}
