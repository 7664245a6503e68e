// Package wire writes and reads the varints and strings that every stored
// value is made of.
package wire

import (
	"encoding/binary"
	"errors"
	"strings"
)

// ErrMalformed says that a value ended early or holds an impossible number.
var ErrMalformed = errors.New("malformed value")

// Writer appends fields to a value.
type Writer []byte

// Uint appends an unsigned varint.
func (w *Writer) Uint(n uint64) { *w = binary.AppendUvarint(*w, n) }

// Int appends a signed varint.
func (w *Writer) Int(n int64) { *w = binary.AppendVarint(*w, n) }

// Len appends a count, a length or an index.
func (w *Writer) Len(n int) { w.Uint(uint64(n)) }

// Uint32 appends four big-endian bytes, which suits checksums.
func (w *Writer) Uint32(n uint32) { *w = binary.BigEndian.AppendUint32(*w, n) }

// Flags appends booleans as the bits of one varint, the first one lowest.
func (w *Writer) Flags(flags ...bool) {
	var bits uint64
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	w.Uint(bits)
}

// Text appends each string after its length.
func (w *Writer) Text(texts ...string) {
	for _, s := range texts {
		w.Len(len(s))
		*w = append(*w, s...)
	}
}

// Texts appends a list of strings after its length.
func (w *Writer) Texts(texts []string) {
	w.Len(len(texts))
	w.Text(texts...)
}

// Reader takes fields off a value. After a fault it yields zero values, and
// Err reports the fault. The strings that it returns share the value's memory.
type Reader struct {
	rest string
	bad  bool
}

// NewReader starts at the first field of value.
func NewReader(value string) *Reader { return &Reader{rest: value} }

// Err reports whether every field so far was well formed.
func (r *Reader) Err() error {
	if r.bad {
		return ErrMalformed
	}
	return nil
}

// Fail marks the value as malformed.
func (r *Reader) Fail() { r.rest, r.bad = "", true }

// More reports whether any bytes are left.
func (r *Reader) More() bool { return r.rest != "" }

// Rest takes all that is left.
func (r *Reader) Rest() string { return r.Take(len(r.rest)) }

// Peek returns all that is left, and leaves it.
func (r *Reader) Peek() string { return r.rest }

// Skip takes a marker if it comes next, and reports whether it did.
func (r *Reader) Skip(marker string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, marker)
	return found
}

// Take takes n bytes.
func (r *Reader) Take(n int) string {
	if n < 0 || n > len(r.rest) {
		r.Fail()
		return ""
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// Uint takes an unsigned varint.
func (r *Reader) Uint() uint64 {
	if rest := r.rest; rest != "" && rest[0] < 0x80 {
		r.rest = rest[1:]
		return uint64(rest[0])
	}
	return r.longUint()
}

func (r *Reader) longUint() uint64 {
	var n uint64
	for i := 0; i < len(r.rest) && i < binary.MaxVarintLen64; i++ {
		n |= uint64(r.rest[i]&0x7f) << (7 * i)
		if r.rest[i] < 0x80 {
			r.rest = r.rest[i+1:]
			return n
		}
	}
	r.Fail()
	return 0
}

// Int takes a signed varint.
func (r *Reader) Int() int64 {
	n := r.Uint()
	return int64(n>>1) ^ -int64(n&1)
}

// UpTo takes an unsigned varint that may not exceed limit.
func (r *Reader) UpTo(limit int) int {
	n := r.Uint()
	if limit < 0 || n > uint64(limit) {
		r.Fail()
		return 0
	}
	return int(n)
}

// Len takes the count of things that follow and are at least a byte each.
func (r *Reader) Len() int { return r.UpTo(len(r.rest)) }

// Uint32 takes four big-endian bytes.
func (r *Reader) Uint32() uint32 {
	b := r.Take(4)
	if b == "" {
		return 0
	}
	return binary.BigEndian.Uint32([]byte(b))
}

// Flags takes what Writer.Flags wrote.
func (r *Reader) Flags(flags ...*bool) {
	bits := r.Uint()
	for i, flag := range flags {
		*flag = bits>>i&1 == 1
	}
}

// Text takes one string.
func (r *Reader) Text() string {
	if rest := r.rest; rest != "" && rest[0] < 0x80 && int(rest[0]) < len(rest) {
		r.rest = rest[1+rest[0]:]
		return rest[1 : 1+rest[0]]
	}
	return r.Take(r.Len())
}

// Into takes one string for each destination.
func (r *Reader) Into(texts ...*string) {
	for _, s := range texts {
		*s = r.Text()
	}
}

// Texts takes a list of strings, and gives nil for an empty one.
func (r *Reader) Texts() []string {
	n := r.Len()
	if n == 0 {
		return nil
	}
	texts := make([]string, n)
	for i := range texts {
		texts[i] = r.Text()
	}
	return texts
}
