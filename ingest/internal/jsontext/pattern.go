package jsontext

import (
	"bytes"
	"slices"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/frame"
)

// Pattern is the text of a value, with holes for the parts that change on every
// run. Text that matches it is valid, and means the same but for the holes.
type Pattern struct {
	text  string
	holes []hole
	// variable is the value that MatchVariant leaves open too, unless its end is 0.
	variable hole
}

// hole is the extent of a value and the Depth there, or else of digits in hex.
type hole struct {
	start, end, depth int
	hex               bool
	// wanted says that a Stencil gives back what stands in it.
	wanted bool
}

// Hole passes over one value, which the next Pattern leaves open, and returns its text.
func (w *Walker) Hole() []byte { return w.hole(false) }

// WantedHole is Hole, for a value that Match and Stencil.Match give back.
func (w *Walker) WantedHole() []byte { return w.hole(true) }

// Variable is Value, for one that changes the meaning of the next Pattern in a way
// that the caller can follow. Of several, the last counts.
func (w *Walker) Variable() gjson.Result {
	start := w.At
	value := w.Value()
	w.variable = hole{start: start, end: w.At, depth: w.Depth}
	return value
}

func (w *Walker) hole(wanted bool) []byte {
	start := w.At
	text := w.Skip()
	w.open(hole{start: start, end: w.At, depth: w.Depth, wanted: wanted})
	return text
}

func (w *Walker) open(h hole) {
	if w.holes = append(w.holes, h); w.Tracing {
		w.passed = append(w.passed, h)
	}
}

// fill returns where the like of a hole ends that starts at data[start].
func (h hole) fill(data []byte, start int) (end int, ok bool) {
	if !h.hex {
		return frame.Skip(data, start, h.depth)
	}
	end = len(data) - len(bytes.TrimLeft(data[start:], "0123456789abcdef"))
	return end, end > start
}

// HexHole has the next Pattern leave open Data[start:end], which is all of a run of
// lower-case digits in hex. It must be in a string that has just been passed over.
func (w *Walker) HexHole(start, end int) {
	w.open(hole{start: start, end: end, hex: true})
}

// Pattern copies the value that was walked from start to here.
func (w *Walker) Pattern(start int) Pattern {
	holes := slices.DeleteFunc(w.holes, func(h hole) bool { return h.start < start })
	for i := range holes {
		holes[i].start, holes[i].end = holes[i].start-start, holes[i].end-start
	}
	p := Pattern{text: string(w.Data[start:w.At]), holes: holes}
	if v := w.variable; v.start > start {
		p.variable = hole{start: v.start - start, end: v.end - start, depth: v.depth}
	}
	w.holes, w.variable = nil, hole{}
	return p
}

// Text returns the value that the pattern was made from.
func (p *Pattern) Text() string { return p.text }

// Match passes over the next value if it matches p, which was made at the same
// depth. It returns what stands in the last WantedHole.
func (w *Walker) Match(p *Pattern) (filling []byte, ok bool) {
	m := matching{w: w, at: w.At, passed: w.passed}
	if !m.follows(p.text, 0, p.holes) || !m.finish() {
		return nil, false
	}
	return m.filling, true
}

// MatchVariant is Match, for text that may have another Variable. It also returns
// that, and the pattern that has it.
func (w *Walker) MatchVariant(p *Pattern) (variant Pattern, variable gjson.Result, filling []byte, ok bool) {
	v, m := p.variable, matching{w: w, at: w.At, passed: w.passed}
	before, _ := slices.BinarySearchFunc(p.holes, v.start, func(h hole, start int) int { return h.start - start })
	if v.end == 0 || !m.follows(p.text[:v.start], 0, p.holes[:before]) {
		return variant, variable, nil, false
	}
	start := m.at
	end, ok := v.fill(w.Data, start)
	if m.at = end; !ok || !m.follows(p.text, v.end, p.holes[before:]) || !m.finish() {
		return variant, variable, nil, false
	}
	return p.with(w.Data[start:end]), gjson.ParseBytes(w.Data[start:end]), m.filling, true
}

// matching is how far a match has got. Only one that finishes moves its Walker.
type matching struct {
	w       *Walker
	at      int
	filling []byte
	passed  []hole
}

// follows passes over the like of text[from:], which has those holes.
func (m *matching) follows(text string, from int, holes []hole) (ok bool) {
	w := m.w
	for _, h := range holes {
		if !w.has(m.at, text[from:h.start]) {
			return false
		}
		start := m.at + h.start - from
		if m.at, ok = h.fill(w.Data, start); !ok {
			return false
		}
		if from = h.end; h.wanted {
			m.filling = w.Data[start:m.at]
		}
		if w.Tracing {
			h.start, h.end = start, m.at
			m.passed = append(m.passed, h)
		}
	}
	ok = w.has(m.at, text[from:])
	m.at += len(text) - from
	return ok
}

func (m *matching) finish() bool {
	w, at := m.w, m.at
	// The number 12 starts like the number 1.
	if at == w.At || w.bad || at < len(w.Data) && w.Data[at] > ' ' && w.Data[at] != ',' && w.Data[at] != '}' && w.Data[at] != ']' {
		return false
	}
	w.At, w.passed = at, m.passed
	return true
}

// with returns p with another Variable.
func (p *Pattern) with(value []byte) Pattern {
	v := p.variable
	q, shift := Pattern{p.text[:v.start] + string(value) + p.text[v.end:], slices.Clone(p.holes), v}, len(value)-(v.end-v.start)
	q.variable.end += shift
	for i, h := range q.holes {
		if h.start > v.start {
			q.holes[i].start, q.holes[i].end = h.start+shift, h.end+shift
		}
	}
	return q
}

// ValueLike is Value, but spares the work where the next value is known, an array
// or an object that was read at the same depth.
func (w *Walker) ValueLike(known gjson.Result) gjson.Result {
	if known.Type != gjson.JSON || w.bad || !w.has(w.At, known.Raw) {
		return w.Value()
	}
	w.At += len(known.Raw)
	return known
}

func (w *Walker) has(at int, text string) bool {
	return len(text) <= len(w.Data)-at && string(w.Data[at:at+len(text)]) == text
}
