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
	Converted          // both show in another unit or spelling
	Literal            // both show as they are
	Content            // they are the whole content, before and after
)

// Tie is what connects a changed input to an Edit.
type Tie struct {
	Strength Strength
	// Lines indexes the Edit's lines that the input accounts for.
	Lines []int
	// Gone and Come are the parts of the value that it lost and gained.
	Gone, Come []string
}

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
	overlap := slices.ContainsFunc(t.Lines, func(i int) bool { return slices.Contains(other.Lines, i) })
	return overlap && (t.Strength != other.Strength || t.Within(other) || other.Within(t) || t.Strength == Converted)
}

// Within reports whether t's values are other's, or parts of them.
func (t Tie) Within(other Tie) bool {
	inside := func(parts, wholes []string) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return count(strings.Join(wholes, "\n"), part) == 0 })
	}
	return inside(t.Gone, other.Gone) && inside(t.Come, other.Come)
}

// Tie looks for an input that went from before to after. Both are JSON, or ""
// where the input was not set. key is the last part of its name.
func (e *Edit) Tie(key, before, after string) Tie {
	old, current := gjson.Parse(before), gjson.Parse(after)
	oldParts, newParts := parts(nil, old), parts(nil, current)
	t := Tie{Gone: without(oldParts, newParts), Come: without(newParts, oldParts)}
	if isContent(old, e.OldSum) && isContent(current, e.NewSum) {
		t.Strength = Content
		for i := range e.Lines {
			t.Lines = append(t.Lines, i)
		}
		return t
	}
	t.Strength, t.Lines = e.literal(key, t)
	if t.Strength < Converted && len(oldParts) == 1 && len(newParts) == 1 && oldParts[0] != newParts[0] {
		if strength, lines := e.converted(oldParts[0], newParts[0]); strength > t.Strength {
			t.Strength, t.Lines = strength, lines
		}
	}
	return t
}

func (e *Edit) literal(key string, t Tie) (Strength, []int) {
	gone, allGone := e.linesWith(t.Gone, func(l Line) (string, string) { return l.Old, l.New })
	come, allCome := e.linesWith(t.Come, func(l Line) (string, string) { return l.New, l.Old })
	lines := slices.Compact(slices.Sorted(slices.Values(slices.Concat(gone, come))))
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
		swapped := slices.Contains(gone, i) && slices.Contains(come, i)
		return !swapped && count(e.Lines[i].Old+"\n"+e.Lines[i].New, strings.ToLower(key)) == 0
	})
	if len(lines) > 0 {
		return Literal, lines
	}
	return Hint, nil
}

// linesWith returns the lines that have one of values more often on one side
// than on the other, and whether each value has such a line.
func (e *Edit) linesWith(values []string, sides func(Line) (more, fewer string)) (lines []int, all bool) {
	all = true
	for _, value := range values {
		found := len(lines)
		for i, line := range e.Lines {
			if more, fewer := sides(line); count(more, value) > count(fewer, value) {
				lines = append(lines, i)
			}
		}
		all = all && len(lines) > found
	}
	return lines, all
}

// maxParts bounds the work that one value can cause.
const maxParts = 1000

// parts appends the texts that a template would print for a value.
func parts(all []string, v gjson.Result) []string {
	switch {
	case v.Type == gjson.JSON:
		for _, element := range v.ForEach {
			all = parts(all, element)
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
	return slices.DeleteFunc(slices.Clone(values), func(v string) bool { return slices.Contains(others, v) })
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
func isContent(v gjson.Result, sum string) bool {
	if sum == "" || v.Type != gjson.String {
		return false
	}
	for _, content := range [...]string{v.Str, v.Str + "\n"} {
		if digest := sha256.Sum256([]byte(content)); hex.EncodeToString(digest[:]) == sum {
			return true
		}
	}
	return false
}
