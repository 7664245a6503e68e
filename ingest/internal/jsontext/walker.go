// Package jsontext holds what every format's reader needs beside gjson: a walk
// that validates as it goes, and one spelling for each string, value and time.
package jsontext

import (
	"github.com/tidwall/gjson"

	"runlog/ingest/internal/frame"
)

// Walker steps through JSON that may be invalid, and reads each byte once. It
// always stands at the start of a value. After a fault it does nothing.
type Walker struct {
	Data  []byte
	At    int
	Depth int // how many arrays and objects are open
	bad   bool
	// holes and variable are those since the last Pattern.
	holes    []hole
	variable hole
	// Tracing has the walker remember every hole that it passes, for a Stencil.
	Tracing   bool
	passed    []hole
	canonizer canonizer
}

// NewWalker stands at the value in data.
func NewWalker(data []byte) *Walker {
	w := &Walker{Data: data}
	w.Peek()
	return w
}

// Finished reports whether Data was one valid value.
func (w *Walker) Finished() bool {
	w.Peek()
	return !w.bad && w.At == len(w.Data)
}

// Peek passes over white space, and returns the next byte or 0.
func (w *Walker) Peek() byte {
	for ; w.At < len(w.Data) && !w.bad; w.At++ {
		if c := w.Data[w.At]; c != ' ' && c != '\t' && c != '\r' && c != '\n' {
			return c
		}
	}
	return 0
}

// Skip passes over one value, and returns its text.
func (w *Walker) Skip() []byte {
	if w.bad {
		return nil
	}
	start := w.At
	end, ok := frame.Skip(w.Data, start, w.Depth)
	if w.bad = !ok; w.bad {
		return nil
	}
	w.At = end
	return w.Data[start:end]
}

// Value passes over one value, and returns a copy of it.
func (w *Walker) Value() gjson.Result { return gjson.ParseBytes(w.Skip()) }

// Text passes over one value, and returns it as String does.
func (w *Walker) Text() string {
	raw := w.Skip()
	if len(raw) > 0 && raw[0] == '"' && isPlain(raw) {
		return string(raw[1 : len(raw)-1])
	}
	return String(gjson.ParseBytes(raw))
}

// Object calls member with each key, which must pass over that key's value. For
// a value that is no object, it passes over it and returns false.
func (w *Walker) Object(member func(key []byte)) bool {
	return w.sequence('{', '}', func() {
		if w.Peek() != '"' {
			w.bad = true
		}
		key := w.Skip()
		if w.expect(':'); !w.bad {
			w.Peek()
			member(unquote(key))
		}
	})
}

// Array is Object for an array.
func (w *Walker) Array(element func()) bool { return w.sequence('[', ']', element) }

func (w *Walker) sequence(open, end byte, each func()) bool {
	if w.Peek() != open || w.Depth >= frame.MaxDepth {
		w.Skip()
		return false
	}
	w.At++
	w.Depth++
	for more := w.Peek() != end; more && !w.bad; {
		each()
		if more = w.Peek() == ','; more {
			w.At++
			w.Peek()
		}
	}
	w.Depth--
	w.expect(end)
	return true
}

func (w *Walker) expect(c byte) {
	if w.Peek() == c {
		w.At++
	} else {
		w.bad = true
	}
}

func unquote(quoted []byte) []byte {
	if isPlain(quoted) {
		return quoted[1 : len(quoted)-1]
	}
	return []byte(String(gjson.ParseBytes(quoted)))
}
