package frame

import "strings"

// A walker validates one JSON value as its bytes arrive. Unlike Skip it can
// stop anywhere and carry on, so slow input is still read only once.
type walker struct {
	i        int // the next byte to read
	want     expectation
	inString bool
	depth    int
	closers  [MaxDepth]byte
	// nonFinite says that it has passed a number that only Python takes for JSON.
	nonFinite bool
}

type expectation uint8

const (
	wantValue expectation = iota
	wantValueOrClose
	wantKey
	wantKeyOrClose
	wantColon
	wantCommaOrClose
)

// run reads on in b. It stops after the value, after each line ending, at the
// end of b, or on the byte that is wrong.
func (w *walker) run(b []byte) verdict {
	for {
		if w.inString {
			var v verdict
			if w.i, v = stringEnd(b, w.i); v != whole {
				return v
			}
			w.inString = false
		}
		if w.depth == 0 && w.want == wantCommaOrClose {
			return whole
		}
		if w.i >= len(b) {
			return short
		}
		if c := b[w.i]; c == '\n' {
			w.i++
			return newline
		} else if isSpace(c) {
			w.i++
		} else if v := w.token(b, c); v != whole {
			return v
		}
	}
}

func (w *walker) token(b []byte, c byte) verdict {
	mayClose := w.want == wantValueOrClose || w.want == wantKeyOrClose || w.want == wantCommaOrClose
	switch {
	case mayClose && c == w.closers[w.depth-1]:
		w.depth--
		w.want = wantCommaOrClose
	case w.want == wantCommaOrClose && c == ',':
		w.want = wantValue
		if w.closers[w.depth-1] == '}' {
			w.want = wantKey
		}
	case w.want == wantColon && c == ':':
		w.want = wantValue
	case (w.want == wantKey || w.want == wantKeyOrClose) && c == '"':
		w.inString, w.want = true, wantColon
	case w.want == wantValue || w.want == wantValueOrClose:
		return w.value(b, c)
	default:
		return invalid
	}
	w.i++
	return whole
}

func (w *walker) value(b []byte, c byte) verdict {
	switch c {
	case '"':
		w.inString, w.want = true, wantCommaOrClose
	case '{', '[':
		if w.depth == MaxDepth {
			return tooDeep
		}
		w.closers[w.depth], w.want = ']', wantValueOrClose
		if c == '{' {
			w.closers[w.depth], w.want = '}', wantKeyOrClose
		}
		w.depth++
	default:
		end, v := scalarEnd(b, w.i)
		if v == invalid && w.depth > 0 && w.closers[0] == '}' {
			end, v = nonFiniteEnd(b, w.i, end)
			w.nonFinite = w.nonFinite || v == whole
		}
		if end == len(b) {
			return short // a number may go on
		}
		if v != whole {
			return v
		}
		w.i, w.want = end, wantCommaOrClose
		return whole
	}
	w.i++
	return whole
}

// nonFiniteEnd reads what Python's json.dumps writes for a number that JSON lacks.
// For anything else it returns bad.
func nonFiniteEnd(b []byte, i, bad int) (int, verdict) {
	for _, word := range [...]string{"NaN", "Infinity", "-Infinity"} {
		switch text := string(b[i:min(i+len(word), len(b))]); {
		case text == word:
			return i + len(word), whole
		case strings.HasPrefix(word, text):
			return len(b), short
		}
	}
	return bad, invalid
}

// IsPythonJSON reports whether b is an object that would be JSON, but for a bare
// NaN, Infinity or -Infinity.
func IsPythonJSON(b []byte) bool {
	var w walker
	v := newline
	for v == newline {
		v = w.run(b)
	}
	return v == whole && w.nonFinite && skipSpace(b, w.i) == len(b)
}

// compact appends the valid JSON in b to dst, without space between tokens.
func compact(dst, b []byte) []byte {
	for i := 0; i < len(b); {
		switch c := b[i]; {
		case c == '"':
			end, _ := stringEnd(b, i+1)
			dst, i = append(dst, b[i:end]...), end
		case isSpace(c):
			i++
		default:
			dst, i = append(dst, c), i+1
		}
	}
	return dst
}

// lastObject returns where the valid, non-empty object that ends b starts, or
// -1. It reads backwards, because what comes before the object may be torn
// anywhere, and trying each '{' in turn would take quadratic time.
func lastObject(b []byte) int {
	if at(b, len(b)-1) != '}' {
		return -1
	}
	depth, inString := 0, false
	for i := len(b) - 1; i >= 0 && depth <= MaxDepth; i-- {
		switch c := b[i]; {
		case c == '"':
			slashes := 0
			for at(b, i-1-slashes) == '\\' {
				slashes++
			}
			if slashes%2 == 0 {
				inString = !inString
			}
		case inString:
		case c == '}' || c == ']':
			depth++
		case c == '{' || c == '[':
			if depth--; depth > 0 {
				continue
			}
			if end, ok := Skip(b, i, 0); ok && end == len(b) && b[skipSpace(b, i+1)] == '"' {
				return i
			}
			return -1
		}
	}
	return -1
}
