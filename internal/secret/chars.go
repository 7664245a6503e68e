package secret

import "strings"

func isLower(c byte) bool  { return 'a' <= c && c <= 'z' }
func isUpper(c byte) bool  { return 'A' <= c && c <= 'Z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return isLower(c) || isUpper(c) }
func isAlnum(c byte) bool  { return isLetter(c) || isDigit(c) }
func isBlank(c byte) bool  { return c == ' ' || c == '\t' }
func isQuote(c byte) bool  { return c == '"' || c == '\'' }
func isBase64(c byte) bool { return isAlnum(c) || c == '+' || c == '/' || c == '=' }

// isName reports whether c can be part of a setting's name.
func isName(c byte) bool { return isAlnum(c) || c == '_' || c == '-' || c == '.' }

func isIn(set string, c byte) bool { return strings.IndexByte(set, c) >= 0 }

// byteAt is s[i], and 0 outside s.
func byteAt(s string, i int) byte {
	if i < 0 || i >= len(s) {
		return 0
	}
	return s[i]
}

// skip returns the first index from i on whose byte does not satisfy ok.
func skip(s string, i int, ok func(byte) bool) int {
	for i < len(s) && ok(s[i]) {
		i++
	}
	return i
}

// skipBack returns the least index from which every byte before i satisfies ok.
func skipBack(s string, i int, ok func(byte) bool) int {
	for i > 0 && ok(s[i-1]) {
		i--
	}
	return i
}

func not(ok func(byte) bool) func(byte) bool { return func(c byte) bool { return !ok(c) } }

func all(s string, ok func(byte) bool) bool { return skip(s, 0, ok) == len(s) }
func has(s string, ok func(byte) bool) bool { return !all(s, not(ok)) }

func oneOf(s string, words ...string) bool {
	for _, w := range words {
		if len(s) == len(w) && strings.EqualFold(s, w) {
			return true
		}
	}
	return false
}

func endsInOneOf(s string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if n := len(s) - len(suffix); n >= 0 && s[n]|0x20 == suffix[0]|0x20 && strings.EqualFold(s[n:], suffix) {
			return true
		}
	}
	return false
}

func startsWithOneOf(s string, prefixes ...string) bool {
	for _, p := range prefixes {
		if strings.HasPrefix(s, p) {
			return true
		}
	}
	return false
}

// lookUp finds a word in a map with lower-case keys, and allocates nothing.
func lookUp[T any](m map[string]T, word string) (none T) {
	var lower [40]byte
	if len(word) > len(lower) {
		return none
	}
	for i := range len(word) {
		if lower[i] = word[i]; isUpper(word[i]) {
			lower[i] |= 0x20
		}
	}
	return m[string(lower[:len(word)])]
}
