package evidence

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// Strength is how plainly an input's values show in an Edit.
type Strength int

// The strengths, from the weakest.
const (
	None      Strength = iota
	Hint               // only the new value shows, or a number moved in step
	Converted          // both show in another unit or spelling, or an entry's key does
	Literal            // both show as they are
	Content            // they are the whole content, before and after
)

// Tie is what connects a Value to an Edit.
type Tie struct {
	Strength Strength
	// Lines indexes the Edit's lines that the value accounts for.
	Lines []int
	// Gone and Come are the parts of the value that it lost and gained.
	Gone, Come []string
	// Key is the first of the value's Keys that shows, or "".
	Key string
	// Structural marks a list, or an entry that came or went.
	Structural bool
}

// Shows reports whether the tie is more than a hint.
func (t Tie) Shows() bool { return t.Strength >= Converted }

// distinctive is the length from which a value seldom turns up by chance.
const distinctive = 4

// Short reports whether the values could well have matched by chance.
func (t Tie) Short() bool {
	return !slices.ContainsFunc(slices.Concat(t.Gone, t.Come), func(v string) bool {
		return len(v) >= distinctive && v != "true" && v != "false"
	})
}

// Competes reports whether t and other account for the same text, so that one
// of them is probably there by chance. A host and a port on one line do not.
func (t Tie) Competes(other Tie) bool {
	if t.Strength == Content || other.Strength == Content {
		return t.Strength == other.Strength
	}
	overlap := slices.ContainsFunc(t.Lines, func(i int) bool { _, shared := slices.BinarySearch(other.Lines, i); return shared })
	return overlap && (t.Strength != other.Strength || t.Within(other) || other.Within(t) || t.Strength == Converted ||
		t.inKey(other) || other.inKey(t))
}

// inKey reports whether one of t's values is in the key by which other shows.
func (t Tie) inKey(other Tie) bool {
	return other.Key != "" && t.Key == "" &&
		slices.ContainsFunc(slices.Concat(t.Gone, t.Come), func(part string) bool { return count(strings.ToLower(other.Key), part) > 0 })
}

// Within reports whether t's values are other's, or parts of them.
func (t Tie) Within(other Tie) bool {
	inside := func(parts, wholes []string) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return count(strings.Join(wholes, "\n"), part) == 0 })
	}
	return inside(t.Gone, other.Gone) && inside(t.Come, other.Come)
}

// Tie looks for one of the index's values in the edit.
func (m Matches) Tie(i int) Tie {
	v, e := m.index.values[i], m.edit
	t := Tie{Gone: v.gone, Come: v.come, Structural: v.structural}
	if isContent(v.Before, e.OldSum) && isContent(v.After, e.NewSum) {
		t.Strength = Content
		for i := range e.Lines {
			t.Lines = append(t.Lines, i)
		}
		return t
	}
	t.Strength, t.Lines = m.literal(v, t)
	if !t.Shows() && !v.structural && len(v.gone) == 1 && len(v.come) == 1 && len(e.Lines) <= maxConverted {
		if strength, lines := e.converted(v.gone[0], v.come[0]); strength > t.Strength {
			t.Strength, t.Lines = strength, lines
		}
	}
	for _, key := range v.Keys {
		if lines, _ := m.linesWith([]string{strings.ToLower(key)}, v.After != ""); len(lines) > 0 && len(key) >= shortestKey {
			t.Key, t.Strength = key, max(t.Strength, Converted)
			t.Lines = union(t.Lines, lines)
			break
		}
	}
	return t
}

const (
	// maxConverted bounds the lines in which a value is sought in other units.
	maxConverted = 500
	// shortestKey is the length from which an entry's key can stand for it.
	shortestKey = 3
)

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (m Matches) literal(v value, t Tie) (Strength, []int) {
	gone, allGone := m.linesWith(t.Gone, false)
	come, allCome := m.linesWith(t.Come, true)
	lines := union(gone, come)
	switch {
	case len(lines) == 0:
		return None, nil
	case !allGone || !allCome:
		if allCome && len(come) > 0 && !(Tie{Come: t.Come}).Short() {
			return Hint, come
		}
		return None, nil
	case !t.Short():
		return Literal, lines
	}
	// Short values must swap within one line, or stand beside their key.
	lines = slices.DeleteFunc(lines, func(i int) bool {
		_, lost := slices.BinarySearch(gone, i)
		_, gained := slices.BinarySearch(come, i)
		return !(lost && gained) && !m.edit.Lines[i].names(v.Name)
	})
	if len(lines) > 0 {
		return Literal, lines
	}
	return Hint, nil
}

// names reports whether the line has a key, also as AllowTcp for allow_tcp.
func (l Line) names(key string) bool {
	text := l.Old + "\n" + l.New
	return count(text, strings.ToLower(key)) > 0 || count(text, strings.Join(Words(key), "")) > 0
}

// linesWith returns the lines that gained one of values, or else lost one, and
// whether each value has such a line.
func (m Matches) linesWith(values []string, gained bool) (lines []int, all bool) {
	all = true
	for _, value := range values {
		found := len(lines)
		for _, i := range m.candidates(value) {
			line := m.edit.Lines[i]
			if surplus := count(line.New, value) - count(line.Old, value); surplus != 0 && surplus > 0 == gained {
				lines = append(lines, i)
			}
		}
		all = all && len(lines) > found
	}
	return union(lines, nil), all
}

// maxParts bounds the work that one value can cause.
const maxParts = 1000

// parts appends the texts that a template would print for a value.
func parts(all []string, v gjson.Result) []string {
	switch {
	case v.Type == gjson.JSON:
		for _, element := range v.ForEach {
			if all = parts(all, element); len(all) == maxParts {
				break
			}
		}
	case v.Type == gjson.String:
		for line := range strings.Lines(strings.ToLower(v.Str)) {
			if line = strings.TrimSpace(line); line != "" {
				all = append(all, line)
			}
		}
	case v.Type != gjson.Null:
		all = append(all, v.Raw)
	}
	return all[:min(len(all), maxParts)]
}

func without(values, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(values), func(v string) bool { _, found := slices.BinarySearch(others, v); return found })
}

// count counts value in text where it is not part of a longer word or number. A
// unit may follow a number, and a longer number may follow a word: -Xmx512m.
func count(text, value string) int {
	if value == "" {
		return 0
	}
	n := 0
	first, last := value[0], value[len(value)-1]
	for at := 0; ; at++ {
		i := strings.Index(text[at:], value)
		if i < 0 {
			return n
		}
		at += i
		before, after := byte(' '), byte(' ')
		if at > 0 {
			before = text[at-1]
		}
		if end := at + len(value); end < len(text) {
			after = text[end]
		}
		joinsBefore := isDigit(first) && (isDigit(before) || isLetter(before) && len(value) < 3) || isLetter(first) && isLetter(before)
		joinsAfter := isDigit(last) && isDigit(after) || isLetter(last) && (isLetter(after) || isDigit(after))
		// A short number is no part of an address or a version.
		dotted := len(value) < distinctive && isDigit(first) && (before == '.' && at > 1 && isDigit(text[at-2]) ||
			after == '.' && at+len(value)+1 < len(text) && isDigit(text[at+len(value)+1]))
		if !joinsBefore && !joinsAfter && !dotted {
			n++
		}
	}
}

// isContent reports whether a string is the whole of a file with that checksum.
// It ties a secret to a sensitive file, which has no diff.
func isContent(value, sum string) bool {
	if sum == "" || !strings.HasPrefix(value, `"`) {
		return false
	}
	v := gjson.Parse(value)
	for _, content := range [...]string{v.Str, v.Str + "\n"} {
		if digest := sha256.Sum256([]byte(content)); hex.EncodeToString(digest[:]) == sum {
			return true
		}
	}
	return false
}
