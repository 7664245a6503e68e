// Package evidence looks for an input's old and new values in what a resource
// changed. It knows text and JSON, and nothing of runs.
package evidence

import (
	"maps"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// Line is one changed line, in lower case. Old is empty for an added line, and
// New for a removed one.
type Line struct {
	Old, New string
	// Block is the same for the lines that one hunk changed side by side.
	Block int
}

// Edit is what visibly changed in a file or a declaration.
type Edit struct {
	Lines []Line
	// OldSum and NewSum are the SHA-256 of the content, in hex, where known.
	OldSum, NewSum string
}

// maxPaired bounds the work of finding each removed line's counterpart.
const maxPaired = 64

// AddDiff adds the lines of a unified diff. Blank lines, and lines that only
// moved, say nothing about a cause and are left out.
func (e *Edit) AddDiff(diff string) {
	if _, hunks, found := strings.Cut(diff, "@@ -"); found {
		diff = hunks
	}
	lines := strings.Split(strings.ToLower(diff), "\n")
	count := map[string]int{}
	for _, line := range lines {
		count[line]++
	}
	var removed, added []string
	for _, line := range append(lines, " ") {
		switch text := strings.TrimSpace(line[min(1, len(line)):]); {
		case !strings.HasPrefix(line, "-") && !strings.HasPrefix(line, "+"):
			block := len(e.Lines)
			e.pair(removed, added)
			for i := range e.Lines[block:] {
				e.Lines[block+i].Block = block
			}
			removed, added = nil, nil
		case text == "" || count["-"+line[1:]] == count["+"+line[1:]]:
		case line[0] == '-':
			removed = append(removed, text)
		default:
			added = append(added, text)
		}
	}
}

// Add adds one line of text that changed.
func (e *Edit) Add(before, after string) {
	e.Lines = append(e.Lines, Line{strings.ToLower(before), strings.ToLower(after), len(e.Lines)})
}

// AddProperty adds a line for each part of a property that differs. The values
// are JSON, or "" for none.
func (e *Edit) AddProperty(name, before, after string) {
	if before != after {
		e.addValues(name, gjson.Parse(before), gjson.Parse(after))
	}
}

func (e *Edit) addValues(name string, old, current gjson.Result) {
	if old.IsObject() && !current.IsArray() && current.Type != gjson.String || current.IsObject() && !old.Exists() {
		was, is := old.Map(), current.Map()
		keys := slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(is))
		slices.Sort(keys)
		for _, key := range slices.Compact(keys) {
			if was[key].Raw != is[key].Raw {
				e.addValues(name+" "+key, was[key], is[key])
			}
		}
		return
	}
	oldParts, newParts := parts(nil, old), parts(nil, current)
	gone, come := without(oldParts, newParts), without(newParts, oldParts)
	side := func(parts []string, i int) string {
		if i >= len(parts) {
			return ""
		}
		return name + " " + parts[i]
	}
	for i := range max(len(gone), len(come)) {
		e.Add(side(gone, i), side(come, i))
	}
	if len(gone)+len(come) == 0 && !slices.Equal(oldParts, newParts) {
		e.Add(name, name) // only the order changed
	}
}

// Unaccounted returns the lines that none of ties accounts for. An entry that
// came or went brings the lines around it, such as a heading and a bracket.
func (e *Edit) Unaccounted(ties []Tie) []Line {
	accounted, blocks := map[int]bool{}, map[int]bool{}
	for _, t := range ties {
		for _, i := range t.Lines {
			accounted[i], blocks[e.Lines[i].Block] = true, blocks[e.Lines[i].Block] || t.Structural
		}
	}
	var rest []Line
	for i, line := range e.Lines {
		// A new element can leave a comma on the line before it.
		punctuation := len(ties) > 0 && slices.Equal(Words(line.Old), Words(line.New))
		if !accounted[i] && !blocks[line.Block] && !punctuation {
			rest = append(rest, line)
		}
	}
	return rest
}

// pair matches the lines of one block: in order if there are as many removed as
// added, and else by how they start.
func (e *Edit) pair(removed, added []string) {
	if len(removed) == len(added) {
		for i := range removed {
			e.Lines = append(e.Lines, Line{Old: removed[i], New: added[i]})
		}
		return
	}
	for _, old := range removed {
		line, best, longest := Line{Old: old}, -1, 2
		for i, text := range added[:min(len(added), maxPaired)] {
			if n := sharedStart(old, text); n > longest {
				best, longest = i, n
			}
		}
		if best >= 0 {
			line.New = added[best]
			added = append(added[:best], added[best+1:]...)
		}
		e.Lines = append(e.Lines, line)
	}
	for _, text := range added {
		e.Lines = append(e.Lines, Line{New: text})
	}
}

func sharedStart(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// Words splits a name or a line into its runs of letters and digits.
func Words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return r < 0x80 && !isLetter(byte(r)) && !isDigit(byte(r))
	})
}

func isLetter(c byte) bool { return c|0x20-'a' < 26 || c >= 0x80 }
func isDigit(c byte) bool  { return c-'0' <= 9 }
