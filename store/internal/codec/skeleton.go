package codec

import (
	"bytes"
	"encoding/binary"
	"strconv"
	"time"

	"runlog/store/internal/wire"
)

// A skeleton is a message with one of these bytes in place of each value that
// was cut out. JSON has no use for them, but escape lets other data through.
const (
	escape     = iota // the next byte stands for itself
	numberSlot        // a run of digits
	uuidSlot
	timeSlot // UTC, in whole seconds
)

const (
	maxDigits  = 18
	timeLength = len("2006-01-02T15:04:05Z")
)

// Skeleton is what the messages of a steady node have in common.
type Skeleton struct {
	Text  []byte
	marks []int // where Text has a slot or an escape
}

// NewSkeleton indexes text, which it keeps.
func NewSkeleton(text []byte) *Skeleton {
	s := &Skeleton{Text: text}
	for i := nextMark(text, 0); i < len(text); i = nextMark(text, i+1) {
		s.marks = append(s.marks, i)
		if text[i] == escape {
			i++
		}
	}
	return s
}

// nextMark returns the index of the first byte from i on that is a slot or an
// escape, or len(text). It tests eight bytes at a time.
func nextMark(text []byte, i int) int {
	const ones = 0x0101010101010101
	for ; i+8 <= len(text); i += 8 {
		if x := binary.LittleEndian.Uint64(text[i:]); (x-ones*(timeSlot+1))&^x&(ones*0x80) != 0 {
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
	v := &Values{Numbers: make([]int64, 0, len(s.marks))}
	from, ok := 0, true
	for _, mark := range s.marks {
		if message, ok = bytes.CutPrefix(message, s.Text[from:mark]); !ok {
			return nil, false
		}
		if message, ok = v.take(s.Text[mark], message); !ok {
			return nil, false
		}
		from = mark + 1
	}
	return v, bytes.Equal(message, s.Text[from:])
}

// take moves one value of the slot's kind from the start of text to v.
func (v *Values) take(slot byte, text []byte) (rest []byte, ok bool) {
	switch slot {
	case numberSlot:
		var number int64
		n, zeros := 0, 0
		for ; n < len(text) && n < maxDigits && isDigit(text[n]); n++ {
			if n > 0 && number == 0 {
				zeros++
			}
			number = number*10 + int64(text[n]-'0')
		}
		if zeros > 0 {
			v.padded = append(v.padded, padding{len(v.Numbers), zeros})
		}
		v.Numbers = append(v.Numbers, number)
		return text[n:], n > 0
	case uuidSlot:
		n := min(len(text), uuidLength)
		id, ok := ParseUUID(text[:n])
		v.uuids = append(v.uuids, id)
		return text[n:], ok
	case timeSlot:
		n := min(len(text), timeLength)
		seconds, ok := parseTime(text[:n])
		v.Numbers = append(v.Numbers, seconds)
		return text[n:], ok
	}
	return text, true
}

// Fill appends to dst the message that s gives with v.
func (s *Skeleton) Fill(dst []byte, v *Values) ([]byte, error) {
	from, number, padded, uuids := 0, 0, v.padded, v.uuids
	for _, mark := range s.marks {
		dst = append(dst, s.Text[from:mark]...)
		from = mark + 1
		switch slot := s.Text[mark]; {
		case slot == escape:
		case slot == uuidSlot && len(uuids) > 0:
			dst, uuids = uuids[0].Format(dst), uuids[1:]
		case slot == uuidSlot || number == len(v.Numbers):
			return nil, wire.ErrMalformed
		case slot == timeSlot:
			dst = formatTime(dst, v.Numbers[number])
			number++
		default:
			if len(padded) > 0 && padded[0].index == number {
				dst, padded = append(dst, bytes.Repeat([]byte{'0'}, padded[0].zeros)...), padded[1:]
			}
			dst = strconv.AppendInt(dst, v.Numbers[number], 10)
			number++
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

func isDigit(c byte) bool { return c-'0' <= 9 }
