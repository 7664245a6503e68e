package content

import (
	"slices"
	"strings"
)

// Bounds on the search for the ways to read one hunk.
const (
	maxReadings = 1024
	maxSteps    = 1 << 20
)

// reader finds the ways to break a hunk into lines that fit a text. The text
// settles the kept and the removed lines, and the hunk's growth most of the rest.
type reader struct {
	*hunk
	base Text
	// pieces lie between the separators. ends has for each the index after the last
	// piece of its line as stored, and adding how many from it on may be added lines.
	pieces       []string
	ends, adding []int

	ops   []op
	found [][]op
	dead  map[place]bool
	steps int
}

// place is how far a reading has come: in the pieces, in the text, and in growth.
type place struct{ piece, line, growth int }

// readings returns those that fit base, the nearest to the stored breaks first.
func (h *hunk) readings(base Text) [][]op {
	r := &reader{hunk: h, base: base, dead: map[place]bool{}}
	for _, line := range h.lines {
		pieces := strings.Split(line, separator)
		r.pieces = append(r.pieces, pieces...)
		r.ends = append(r.ends, slices.Repeat([]int{len(r.pieces)}, len(pieces))...)
	}
	r.adding = make([]int, len(r.pieces)+1)
	for i, piece := range slices.Backward(r.pieces) {
		if r.adding[i] = r.adding[i+1]; h.role(piece) == added {
			r.adding[i]++
		}
	}
	r.from(place{line: h.start})
	return r.found
}

func (r *reader) from(at place) {
	if r.steps++; r.done() || r.dead[at] || at.growth+r.adding[at.piece] < r.growth {
		return
	}
	before := len(r.found)
	if at.piece == len(r.pieces) {
		if at.growth == r.growth {
			r.found = append(r.found, slices.Clone(r.ops))
		}
		return
	}
	switch r.role(r.pieces[at.piece]) {
	case added:
		r.addedLine(at)
	case kept:
		r.oldLine(at, kept, 0)
	case removed:
		r.oldLine(at, removed, -1)
	}
	if len(r.found) == before {
		r.dead[at] = true
	}
}

func (r *reader) done() bool { return r.steps > maxSteps || len(r.found) == maxReadings }

// take reads the pieces up to next as one line, and goes on.
func (r *reader) take(role byte, at, next place) {
	r.ops = append(r.ops, op{role, r.joined(at.piece, next.piece)})
	r.from(next)
	r.ops = r.ops[:len(r.ops)-1]
}

func (r *reader) joined(from, to int) string {
	r.steps += to - from
	return strings.Join(r.pieces[from:to], separator)[1:]
}

func (r *reader) oldLine(at place, role byte, growth int) {
	if at.line >= len(r.base) {
		return
	}
	line := Bare(r.base[at.line])
	if end := at.piece + 1 + strings.Count(line, separator); end <= len(r.pieces) && Bare(r.joined(at.piece, end)) == line {
		r.take(role, at, place{end, at.line + 1, at.growth + growth})
	}
}

func (r *reader) addedLine(at place) {
	stored := r.ends[at.piece]
	r.take(added, at, place{stored, at.line, at.growth + 1})
	for end := at.piece + 1; end <= len(r.pieces) && at.growth+1+r.adding[end] >= r.growth && !r.done(); end++ {
		if end != stored {
			r.take(added, at, place{end, at.line, at.growth + 1})
		}
	}
}
