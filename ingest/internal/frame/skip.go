package frame

import (
	"encoding/binary"
	"math/bits"
)

// Skip validates the JSON value that starts at b[i], and returns the index
// after it. depth is the number of arrays and objects around the value; with
// those inside it, they may not exceed MaxDepth. Strings need not be UTF-8.
func Skip(b []byte, i, depth int) (end int, ok bool) {
	if i >= len(b) {
		return i, false
	}
	var v verdict
	switch b[i] {
	case '"':
		i, v = stringEnd(b, i+1)
	case '{':
		return skipObject(b, i, depth+1)
	case '[':
		return skipArray(b, i, depth+1)
	default:
		i, v = scalarEnd(b, i)
	}
	return i, v == whole
}

func skipObject(b []byte, i, depth int) (int, bool) {
	if depth > MaxDepth {
		return i, false
	}
	if i = skipSpace(b, i+1); at(b, i) == '}' {
		return i + 1, true
	}
	for at(b, i) == '"' {
		end, v := stringEnd(b, i+1)
		if i = skipSpace(b, end); v != whole || at(b, i) != ':' {
			break
		}
		end, ok := Skip(b, skipSpace(b, i+1), depth)
		if !ok {
			return end, false
		}
		if i = skipSpace(b, end); at(b, i) != ',' {
			return closing(b, i, '}')
		}
		i = skipSpace(b, i+1)
	}
	return i, false
}

func skipArray(b []byte, i, depth int) (int, bool) {
	if depth > MaxDepth {
		return i, false
	}
	if i = skipSpace(b, i+1); at(b, i) == ']' {
		return i + 1, true
	}
	for {
		end, ok := Skip(b, i, depth)
		if !ok {
			return end, false
		}
		if i = skipSpace(b, end); at(b, i) != ',' {
			return closing(b, i, ']')
		}
		i = skipSpace(b, i+1)
	}
}

func closing(b []byte, i int, c byte) (int, bool) {
	if at(b, i) == c {
		return i + 1, true
	}
	return i, false
}

// at returns b[i], or NUL outside b.
func at(b []byte, i int) byte {
	if uint(i) < uint(len(b)) {
		return b[i]
	}
	return 0
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }
func isDigit(c byte) bool { return c-'0' < 10 }
func isHex(c byte) bool   { return isDigit(c) || (c|0x20)-'a' < 6 }

func skipSpace(b []byte, i int) int {
	for i < len(b) && isSpace(b[i]) {
		i++
	}
	return i
}

// A verdict says why reading stopped.
type verdict uint8

const (
	whole   verdict = iota
	short           // the bytes ran out
	invalid         // a byte cannot be where it is
	tooDeep
	tooLong
	newline
)

// stringEnd reads on from b[i], inside a string, to after the closing quote.
// When the bytes run out it returns a place to carry on from.
func stringEnd(b []byte, i int) (int, verdict) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for {
		for i+8 <= len(b) {
			// The lowest flag marks the first quote, backslash or control byte.
			w := binary.LittleEndian.Uint64(b[i:])
			flags := (((w ^ '"'*ones) - ones) | ((w ^ '\\'*ones) - ones) | (w - ' '*ones)) &^ w & tops
			if flags != 0 {
				i += bits.TrailingZeros64(flags) >> 3
				break
			}
			i += 8
		}
		if i >= len(b) {
			return i, short
		}
		switch c := b[i]; {
		case c == '"':
			return i + 1, whole
		case c == '\\':
			end, v := escapeEnd(b, i)
			if v != whole {
				return i, v
			}
			i = end
		case c < ' ':
			return i, invalid
		default:
			i++
		}
	}
}

func escapeEnd(b []byte, i int) (int, verdict) {
	switch at(b, i+1) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 2, whole
	case 'u':
		for j := i + 2; j < i+6; j++ {
			if !isHex(at(b, j)) {
				return stuck(b, j)
			}
		}
		return i + 6, whole
	}
	return stuck(b, i+1)
}

func stuck(b []byte, i int) (int, verdict) {
	if i >= len(b) {
		return i, short
	}
	return i, invalid
}

// scalarEnd reads the number, true, false or null at b[i].
func scalarEnd(b []byte, i int) (int, verdict) {
	var word string
	switch b[i] {
	case 't':
		word = "true"
	case 'f':
		word = "false"
	case 'n':
		word = "null"
	default:
		return numberEnd(b, i)
	}
	for j := 1; j < len(word); j++ {
		if at(b, i+j) != word[j] {
			return stuck(b, i+j)
		}
	}
	return i + len(word), whole
}

func numberEnd(b []byte, i int) (int, verdict) {
	v := whole
	if b[i] == '-' {
		i++
	}
	if at(b, i) == '0' {
		i++
	} else {
		i, v = digitsEnd(b, i)
	}
	if v == whole && at(b, i) == '.' {
		i, v = digitsEnd(b, i+1)
	}
	if v == whole && at(b, i)|0x20 == 'e' {
		if i++; at(b, i) == '+' || at(b, i) == '-' {
			i++
		}
		i, v = digitsEnd(b, i)
	}
	return i, v
}

func digitsEnd(b []byte, i int) (int, verdict) {
	if !isDigit(at(b, i)) {
		return stuck(b, i)
	}
	for isDigit(at(b, i)) {
		i++
	}
	return i, whole
}
