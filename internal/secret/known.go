package secret

import (
	"slices"
	"strings"
)

// Known are the secrets that an archive's records hold.
type Known struct {
	// Values were found under a secret's key. Those that are distinct are masked
	// in all text, and a word or a short one only where a diff swaps it for another.
	Values []string
	// Marked are secret by the tool's own word, and are masked in all text.
	Marked []string
}

// reach says where a known value is masked.
type reach uint8

const (
	nowhere   reach = iota
	inSwaps         // where a diff replaces one secret with another
	asCommon        // as a whole word, though it is a common one
	asWord          // as a whole word
	asAnyPart       // even inside a word
)

// knownSet holds every spelling of every known secret. A text is scanned once
// however many there are: starts says whether one may begin at a position, and
// lengths which lengths are then worth looking up.
type knownSet struct {
	reach   map[string]reach
	lengths map[string][]int // by the first minLength bytes
	starts  [1 << 10]uint64
	// hasShort says that a value of under minLength bytes is masked as a word.
	hasShort bool
}

func newKnownSet(k Known) *knownSet {
	set := &knownSet{reach: make(map[string]reach, len(k.Values)), lengths: map[string][]int{}}
	for _, value := range k.Values {
		set.addValue(value, inSwaps)
	}
	for _, value := range k.Marked {
		set.addValue(value, asCommon)
	}
	return set
}

func (k *knownSet) addValue(value string, least reach) {
	const longWord = 8
	add := func(s string, r reach) {
		switch {
		case !isDistinct(s):
		case all(s, isDigit) || len(s) < longWord && lookOf(s) != generated:
			r = asWord
		default:
			r = asAnyPart
		}
		spellings(s, func(spelling string) { k.add(spelling, r) })
	}
	add(value, least)
	// A diff puts a prefix before each line, and Chef's diffs do not tell a line
	// break from a backslash and an n.
	if lines := strings.ReplaceAll(value, `\n`, "\n"); strings.Contains(lines, "\n") {
		for line := range strings.Lines(lines) {
			if line = strings.TrimSpace(line); len(line) >= minLength && !strings.HasPrefix(line, "-----") {
				add(line, least)
			}
		}
	}
}

func (k *knownSet) add(s string, r reach) {
	if strings.Trim(s, "* \t\r\n") == "" || r <= k.reach[s] {
		return
	}
	k.reach[s] = r
	switch {
	case r == inSwaps:
	case len(s) < minLength:
		k.hasShort = true
	default:
		if prefix := s[:minLength]; !slices.Contains(k.lengths[prefix], len(s)) {
			k.lengths[prefix] = append(k.lengths[prefix], len(s))
		}
		h := startHash(s)
		k.starts[h/64] |= 1 << (h % 64)
	}
}

func startHash(s string) uint32 {
	return (uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24) * 2654435761 >> 16
}

// find returns the places of the values whose reach is least or more.
func (k *knownSet) find(text string, least reach) (spans []span) {
	try := func(from, to int) {
		if r := k.reach[text[from:to]]; r >= least && (r == asAnyPart || isWholeWord(text, span{from, to})) {
			spans = append(spans, span{from, to})
		}
	}
	for i := 0; len(k.lengths) > 0 && i+minLength <= len(text); i++ {
		if h := startHash(text[i:]); k.starts[h/64]&(1<<(h%64)) == 0 {
			continue
		}
		for _, n := range k.lengths[text[i:i+minLength]] {
			if i+n <= len(text) {
				try(i, i+n)
			}
		}
	}
	for i := 0; k.hasShort && least <= asCommon && i < len(text); i++ {
		for end := i + 1; end < i+minLength && end <= len(text) && startsWord(text, i); end++ {
			try(i, end)
		}
	}
	return spans
}

func isWholeWord(text string, s span) bool {
	return startsWord(text, s.from) && !(isAlnum(text[s.to-1]) && isAlnum(byteAt(text, s.to)))
}

// startsWord also takes an escape such as \n or %20 for the end of the word before.
func startsWord(text string, i int) bool {
	return !isAlnum(text[i]) || !isAlnum(byteAt(text, i-1)) || byteAt(text, i-2) == '\\' || byteAt(text, i-3) == '%'
}

// swap finds the secrets in a line that a diff replaces with another, when the
// two differ in one word. Beside a distinct secret, that word is the secret's
// former or next value. Two common ones vouch for each other.
func (k *knownSet) swap(old, fresh line) []span {
	a, b := old.text, fresh.text
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	tail := 0
	for tail < min(len(a), len(b))-same && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	for _, inWord := range [...]func(byte) bool{isAlnum, isName, func(c byte) bool { return !isIn(" \t\"'=:,;<>", c) }} {
		from := skipBack(a, same, inWord)
		x, y := a[from:skip(a, len(a)-tail, inWord)], b[from:skip(b, len(b)-tail, inWord)]
		if has(x, isBlank) || has(y, isBlank) || !holdsSecret(password, x) || !holdsSecret(password, y) {
			continue
		}
		if k.reach[x] != nowhere && k.reach[y] != nowhere || max(k.reach[x], k.reach[y]) >= asWord {
			return []span{{old.at + from, old.at + from + len(x)}, {fresh.at + from, fresh.at + from + len(y)}}
		}
	}
	return nil
}
