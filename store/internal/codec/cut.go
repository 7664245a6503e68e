package codec

import (
	"bytes"
	"slices"
)

// span is a value to cut out of a message.
type span struct {
	start, end int
	column     byte
}

// cut splits message into a skeleton and its values. It cuts out the values of
// the restless JSON keys, and what is restless by its look alone.
func cut(message []byte, restless labels) (*Skeleton, *Values) {
	spans := appendClocks(appendAddresses(make([]span, 0, 512), message), message)
	if len(restless) > 0 {
		for f := range fields(message, restless) {
			spans = append(spans, span{f.start, f.end, restless[f.label]})
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return a.start - b.start })
	text, done := newText(len(message)+len(spans)), 0
	plain, marked := nextMark(message, 0) == len(message), spans[:0]
	appendText := appendEscaped
	if plain {
		appendText = func(dst, text []byte) []byte { return append(dst, text...) }
	}
	for _, s := range spans {
		if s.start >= done {
			text = appendText(text, message[done:s.start])
			start := len(text)
			text, done = appendSlots(text, message[s.start:s.end], s.column), s.end
			marked = append(marked, span{start: start, end: len(text)})
		}
	}
	if text = appendText(text, message[done:]); !plain {
		marked = []span{{end: len(text)}}
	}
	s := newSkeleton(text, marked)
	if values, ok := s.Match(message); ok {
		return s, values
	}
	// No message is known to get here, but none may depend on that.
	return NewSkeleton(appendEscaped(nil, message)), &Values{}
}

// spareTexts has the room of skeletons that are no longer used. A node whose every
// run differs would else leave two messages' worth of garbage for each.
var spareTexts = make(chan []byte, 1)

// maxSpareText keeps the room of a rare large message from being held for good.
const maxSpareText = 4 << 20

func newText(size int) []byte {
	select {
	case text := <-spareTexts:
		if cap(text) >= size {
			return text[:0]
		}
	default:
	}
	return make([]byte, 0, size+size/16)
}

// Discard gives the skeleton's room to a later one. Nothing may use s afterwards.
func (s *Skeleton) Discard() {
	if cap(s.Text) <= maxSpareText {
		select {
		case spareTexts <- s.Text:
		default:
		}
	}
	*s = Skeleton{}
}

// appendAddresses finds the addresses in memory that Ruby prints with an object,
// as in #<Proc:0x000055d0c2a1b3c8>.
func appendAddresses(spans []span, text []byte) []span {
	const shortest = 8
	for at := 0; ; {
		x := bytes.IndexByte(text[at:], 'x') // far rarer than the colon
		if x < 0 {
			return spans
		}
		start := at + x + 1
		for at = start; at < len(text) && isHex(text[at]); at++ {
		}
		if n := at - start; n >= shortest && n <= maxHexDigits && bytes.HasSuffix(text[:start], []byte(":0x")) {
			spans = append(spans, span{start, at, hexColumn})
		}
	}
}

// appendClocks finds the times in nanoseconds that end an array, where no key names them.
func appendClocks(spans []span, text []byte) []span {
	const digits, ones = 19, 0x0101010101010101
	// So many digits cover a whole word at one of these places.
	for at := 0; at+8 <= len(text); at += digits - 7 {
		if word(text[at:at+8])&(0xf0*ones) != '0'*ones {
			continue
		}
		start, end := at, at
		for start > 0 && isDigit(text[start-1]) {
			start--
		}
		for end < len(text) && isDigit(text[end]) {
			end++
		}
		if end-start == digits && end < len(text) && text[end] == ']' {
			spans = append(spans, span{start: start, end: end})
		}
		at = max(at, end-(digits-7))
	}
	return spans
}

// appendSlots appends value to text with slots in it.
func appendSlots(text, value []byte, column byte) []byte {
	if column == hexColumn {
		return append(text, escape, byte(len(value)))
	}
	if _, ok := ParseUUID(value); ok {
		return append(text, uuidSlot)
	}
	if _, ok := parseTime(value); ok {
		return append(text, timeSlot)
	}
	digits := 0 // in a row
	for _, c := range value {
		switch {
		case !isDigit(c):
			text, digits = append(text, c), -1
		case digits%maxDigits > 0:
		case column == 0:
			text = append(text, numberSlot)
		default:
			text = append(text, escape, column)
		}
		digits++
	}
	return text
}

func appendEscaped(dst, text []byte) []byte {
	for {
		mark := nextMark(text, 0)
		dst = append(dst, text[:mark]...)
		if mark == len(text) {
			return dst
		}
		dst, text = append(dst, escape, text[mark]), text[mark+1:]
	}
}
