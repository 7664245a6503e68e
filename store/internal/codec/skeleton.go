package codec

import (
	"bytes"
	"encoding/binary"
	"strconv"
	"time"

	"runlog/store/internal/wire"
)

// A skeleton is a message with a slot in place of each value that was cut out.
// JSON has no use for these bytes, but escape lets other data through.
const (
	escape     = iota // the next byte says what for
	numberSlot        // a run of digits
	uuidSlot
	timeSlot // UTC, in whole seconds
)

// After an escape, a byte up to timeSlot stands for itself. One up to maxHexDigits
// is a slot for so many digits in hex. A higher one is a numberSlot in a column of
// its own: the numbers of a column are stored together, whatever lies between them.
const (
	maxHexDigits = 16
	hexColumn    = maxHexDigits
	firstColumn  = hexColumn + 1
	lastColumn   = 31
)

const (
	maxDigits  = 18
	timeLength = len("2006-01-02T15:04:05Z")
)

// Skeleton is what the messages of a steady node have in common.
type Skeleton struct {
	Text    []byte
	marks   []mark
	numbers int // how many slots take one
}

// mark is a slot or an escaped byte.
type mark struct {
	at     int32 // in Text
	number int32 // its index in Values.Numbers, or -1
	kind   byte  // escape for an escaped byte, and numberSlot for any number
	width  byte  // in Text, without an escaped byte
	column byte
	hex    byte // the count of digits, if they are in hex
}

// NewSkeleton indexes text, which it keeps.
func NewSkeleton(text []byte) *Skeleton { return newSkeleton(text, []span{{end: len(text)}}) }

// newSkeleton looks for marks in some spans of text alone.
func newSkeleton(text []byte, marked []span) *Skeleton {
	s := &Skeleton{Text: text, marks: make([]mark, 0, len(marked)+len(marked)/4)}
	var starts [lastColumn + 2]int32
	for _, in := range marked {
		s.addMarks(in, &starts)
	}
	for c := 1; c < len(starts); c++ {
		starts[c] += starts[c-1]
	}
	for i, m := range s.marks {
		if m.number >= 0 {
			s.marks[i].number += starts[m.column]
		}
	}
	return s
}

// addMarks numbers the slots of each column c from counts[c+1] on.
func (s *Skeleton) addMarks(in span, counts *[lastColumn + 2]int32) {
	text := s.Text[:in.end]
	for i := nextMark(text, in.start); i < len(text); i = nextMark(text, i+1) {
		m := mark{at: int32(i), number: -1, kind: text[i], width: 1}
		if m.kind == escape && i+1 < len(text) {
			switch i++; {
			case text[i] <= timeSlot || text[i] > lastColumn:
			case text[i] <= maxHexDigits:
				m.kind, m.width, m.column, m.hex = numberSlot, 2, hexColumn, text[i]
			default:
				m.kind, m.width, m.column = numberSlot, 2, text[i]
			}
		}
		if m.kind == numberSlot || m.kind == timeSlot {
			m.number = counts[m.column+1]
			counts[m.column+1]++
			s.numbers++
		}
		s.marks = append(s.marks, m)
	}
}

// nextMark returns the index of the first byte from i on that is a slot or an
// escape, or len(text). It tests sixteen bytes at a time.
func nextMark(text []byte, i int) int {
	const ones = 0x0101010101010101
	for ; i+16 <= len(text); i += 16 {
		x, y := binary.LittleEndian.Uint64(text[i:i+16]), binary.LittleEndian.Uint64(text[i+8:i+16])
		if ((x-ones*(timeSlot+1))&^x|(y-ones*(timeSlot+1))&^y)&(ones*0x80) != 0 {
			break
		}
	}
	for ; i < len(text); i++ {
		if text[i] <= timeSlot {
			return i
		}
	}
	return len(text)
}

// Match returns the values with which s gives message, if there are any.
func (s *Skeleton) Match(message []byte) (*Values, bool) {
	v := &Values{Numbers: make([]int64, s.numbers)}
	from, ok := int32(0), true
	for _, m := range s.marks {
		if message, ok = bytes.CutPrefix(message, s.Text[from:m.at]); !ok {
			return nil, false
		}
		if message, ok = v.take(m, message); !ok {
			return nil, false
		}
		from = m.at + int32(m.width)
	}
	return v, bytes.Equal(message, s.Text[from:])
}

// take moves the value for a slot from the start of text to v.
func (v *Values) take(m mark, text []byte) (rest []byte, ok bool) {
	n := 0
	switch {
	case m.hex > 0:
		n = min(len(text), int(m.hex))
		v.Numbers[m.number], ok = parseHex(text[:n])
		ok = ok && n == int(m.hex)
	case m.kind == numberSlot:
		var number int64
		zeros := 0
		for ; n < len(text) && n < maxDigits && isDigit(text[n]); n++ {
			if n > 0 && number == 0 {
				zeros++
			}
			number = number*10 + int64(text[n]-'0')
		}
		if zeros > 0 {
			v.padded = append(v.padded, padding{int(m.number), zeros})
		}
		v.Numbers[m.number], ok = number, n > 0
	case m.kind == uuidSlot:
		var id UUID
		n = min(len(text), uuidLength)
		id, ok = ParseUUID(text[:n])
		v.uuids = append(v.uuids, id)
	case m.kind == timeSlot:
		n = min(len(text), timeLength)
		v.Numbers[m.number], ok = parseTime(text[:n])
	default:
		ok = true
	}
	return text[n:], ok
}

// Fill appends to dst the message that s gives with v.
func (s *Skeleton) Fill(dst []byte, v *Values) ([]byte, error) {
	if len(v.Numbers) < s.numbers {
		return nil, wire.ErrMalformed
	}
	from, padded, uuids := int32(0), v.padded, v.uuids
	for _, m := range s.marks {
		dst = append(dst, s.Text[from:m.at]...)
		from = m.at + int32(m.width)
		switch {
		case m.hex > 0:
			for shift := 4 * (int(m.hex) - 1); shift >= 0; shift -= 4 {
				dst = append(dst, "0123456789abcdef"[v.Numbers[m.number]>>shift&15])
			}
		case m.kind == numberSlot:
			if len(padded) > 0 && padded[0].index == int(m.number) {
				dst, padded = append(dst, bytes.Repeat([]byte{'0'}, padded[0].zeros)...), padded[1:]
			}
			dst = strconv.AppendInt(dst, v.Numbers[m.number], 10)
		case m.kind == timeSlot:
			dst = formatTime(dst, v.Numbers[m.number])
		case m.kind == uuidSlot && len(uuids) == 0:
			return nil, wire.ErrMalformed
		case m.kind == uuidSlot:
			dst, uuids = uuids[0].Format(dst), uuids[1:]
		}
	}
	return append(dst, s.Text[from:]...), nil
}

// parseTime accepts only what formatTime gives back unchanged.
func parseTime(text []byte) (seconds int64, ok bool) {
	if len(text) != timeLength || text[timeLength-1] != 'Z' {
		return 0, false
	}
	t, err := time.Parse(time.RFC3339, string(text))
	var again [timeLength]byte
	return t.Unix(), err == nil && bytes.Equal(formatTime(again[:0], t.Unix()), text)
}

func formatTime(dst []byte, seconds int64) []byte {
	return time.Unix(seconds, 0).UTC().AppendFormat(dst, time.RFC3339)
}

// parseHex accepts only lower case.
func parseHex(text []byte) (number int64, ok bool) {
	for _, c := range text {
		switch {
		case isDigit(c):
			number = number<<4 | int64(c-'0')
		case isHex(c):
			number = number<<4 | int64(c-'a'+10)
		default:
			return 0, false
		}
	}
	return number, true
}

func isDigit(c byte) bool { return c-'0' <= 9 }
func isHex(c byte) bool   { return isDigit(c) || c-'a' < 6 }
