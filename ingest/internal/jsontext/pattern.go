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
	text  []byte
	holes []hole
}

// hole is the extent of a value and the Depth there, or else of digits in hex.
type hole struct {
	start, end, depth int
	hex               bool
}

// Hole passes over one value, which the next Pattern leaves open, and returns its text.
func (w *Walker) Hole() []byte {
	start := w.At
	text := w.Skip()
	w.holes = append(w.holes, hole{start: start, end: w.At, depth: w.Depth})
	return text
}

// HexHole has the next Pattern leave open Data[start:end], which is all of a run of
// lower-case digits in hex. It must be in a string that has just been passed over.
func (w *Walker) HexHole(start, end int) {
	w.holes = append(w.holes, hole{start: start, end: end, hex: true})
}

// Pattern copies the value that was walked from start to here.
func (w *Walker) Pattern(start int) Pattern {
	holes := slices.DeleteFunc(w.holes, func(h hole) bool { return h.start < start })
	for i := range holes {
		holes[i].start, holes[i].end = holes[i].start-start, holes[i].end-start
	}
	w.holes = nil
	return Pattern{bytes.Clone(w.Data[start:w.At]), holes}
}

// Text returns the value that the pattern was made from.
func (p *Pattern) Text() []byte { return p.text }

// Match passes over the next value if it matches p, which was made at the same
// depth. It returns what stands in the last Hole.
func (w *Walker) Match(p *Pattern) (filling []byte, ok bool) {
	at, from := w.At, 0
	for _, h := range p.holes {
		if !bytes.HasPrefix(w.Data[at:], p.text[from:h.start]) {
			return nil, false
		}
		start := at + h.start - from
		if from = h.end; h.hex {
			at = len(w.Data) - len(bytes.TrimLeft(w.Data[start:], "0123456789abcdef"))
			ok = at > start
		} else if at, ok = frame.Skip(w.Data, start, h.depth); ok {
			filling = w.Data[start:at]
		}
		if !ok {
			return nil, false
		}
	}
	if len(p.text) == 0 || w.bad || !bytes.HasPrefix(w.Data[at:], p.text[from:]) {
		return nil, false
	}
	// The number 12 starts like the number 1.
	if at += len(p.text) - from; at < len(w.Data) && w.Data[at] > ' ' && w.Data[at] != ',' && w.Data[at] != '}' && w.Data[at] != ']' {
		return nil, false
	}
	w.At = at
	return filling, true
}

// ValueLike is Value, but spares the work where the next value is known, an array
// or an object that was read at the same depth.
func (w *Walker) ValueLike(known gjson.Result) gjson.Result {
	end := w.At + len(known.Raw)
	if known.Type != gjson.JSON || w.bad || end > len(w.Data) || string(w.Data[w.At:end]) != known.Raw {
		return w.Value()
	}
	w.At = end
	return known
}
