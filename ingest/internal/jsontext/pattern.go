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
	w.holes = nil
	return Pattern{string(w.Data[start:w.At]), holes}
}

// Text returns the value that the pattern was made from.
func (p *Pattern) Text() string { return p.text }

// Match passes over the next value if it matches p, which was made at the same
// depth. It returns what stands in the last WantedHole.
func (w *Walker) Match(p *Pattern) (filling []byte, ok bool) {
	at, from, passed := w.At, 0, w.passed
	for _, h := range p.holes {
		if !w.has(at, p.text[from:h.start]) {
			return nil, false
		}
		start := at + h.start - from
		if at, ok = h.fill(w.Data, start); !ok {
			return nil, false
		}
		if from = h.end; h.wanted {
			filling = w.Data[start:at]
		}
		if w.Tracing {
			h.start, h.end = start, at
			passed = append(passed, h)
		}
	}
	if len(p.text) == 0 || w.bad || !w.has(at, p.text[from:]) {
		return nil, false
	}
	// The number 12 starts like the number 1.
	if at += len(p.text) - from; at < len(w.Data) && w.Data[at] > ' ' && w.Data[at] != ',' && w.Data[at] != '}' && w.Data[at] != ']' {
		return nil, false
	}
	w.At, w.passed = at, passed
	return filling, true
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
