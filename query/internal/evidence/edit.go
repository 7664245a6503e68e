// Package evidence looks for an input's old and new values in what a resource
// changed. It knows text and JSON, and nothing of runs.
package evidence

import "strings"

// Line is one changed line, in lower case. Old is empty for an added line, and
// New for a removed one.
type Line struct {
	Old, New string
	// Declared marks a change of the resource's own declaration, such as its
	// mode or its command, as opposed to a line of the file.
	Declared bool
}

// Edit is everything that visibly changed in a resource.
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
			e.pair(removed, added)
			removed, added = nil, nil
		case text == "" || count["-"+line[1:]] == count["+"+line[1:]]:
		case line[0] == '-':
			removed = append(removed, text)
		default:
			added = append(added, text)
		}
	}
}

// AddDeclared adds a change of the resource's declaration.
func (e *Edit) AddDeclared(before, after string) {
	e.Lines = append(e.Lines, Line{strings.ToLower(before), strings.ToLower(after), true})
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
