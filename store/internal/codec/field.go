package codec

import (
	"iter"
	"math/bits"
)

const (
	maxLabel = 64
	maxValue = 80
	maxSlots = 8 // in one value: more runs of digits make a checksum, not a reading
)

// label stands for a JSON key. Its low endingBits follow from the key's last bytes.
type label uint32

const endingBits = 12

// labels has the column for the numbers of each key, or 0 for the common one.
type labels map[label]byte

func (ls labels) has(l label) bool {
	_, ok := ls[l]
	return ok
}

// freeColumn returns a column that no key has, or else the common one.
func (ls labels) freeColumn() byte {
	var taken [lastColumn + 1]bool
	for _, column := range ls {
		taken[column] = true
	}
	for column := byte(firstColumn); column <= lastColumn; column++ {
		if !taken[column] {
			return column
		}
	}
	return 0
}

// uuidLabel makes a key with a UUID count as another key: the one "id" of a Chef
// run would be lost among those of its resources.
const uuidLabel label = 1 << 31

// labelAt returns the label of the key before a colon.
func labelAt(text []byte, colon int) label {
	var hash uint64
	for i := colon - 2; i >= max(0, colon-maxLabel) && text[i] != '"'; i-- {
		hash = hash*31 + uint64(text[i])
	}
	return label(hash*scramble>>(33+endingBits))<<endingBits | keyEnding(text, colon)
}

// keyEnding hashes the last eight bytes of the key before a colon, with no branch to mispredict.
func keyEnding(text []byte, colon int) label {
	var last uint64
	if colon > 8 {
		last = word(text[colon-9 : colon-1])
	} else {
		last = word(append(make([]byte, 9-colon, 8), text[:colon-1]...))
	}
	before := bits.Len64(equalBytes(last, '"')) // the opening quote, and what is no part of the key
	return label(last >> before * scramble >> (64 - endingBits))
}

// equalBytes has the top bit of each byte of x that is c.
func equalBytes(x uint64, c byte) uint64 {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	x ^= uint64(c) * ones
	return ^(x&low + low | x | low)
}

// field is a short value with digits in it, after a JSON key.
type field struct {
	label      label
	start, end int
}

// fields yields the fields of text: all, or those with the labels in only. It
// goes by the look of the text and does not parse it. A wrong guess costs a
// little space, and nothing else.
func fields(text []byte, only labels) iter.Seq[field] { return fieldsIn(text, 0, len(text), only) }

// fieldsIn is fields, for the keys whose colons lie in text[start:end].
func fieldsIn(text []byte, start, end int, only labels) iter.Seq[field] {
	return func(yield func(field) bool) {
		var endings [1 << endingBits / 64]uint64 // spare nearly all other keys their hash
		for l := range only {
			endings[l/64%label(len(endings))] |= 1 << (l % 64)
		}
		at := len(`"k"`)
		for block := max(0, start); block < end; block += 64 {
			for found := colons(text[block:end]); found != 0; found &= found - 1 {
				colon := block + bits.TrailingZeros64(found)
				if colon < at {
					continue
				}
				if e := keyEnding(text, colon); only != nil && endings[e/64]>>(e%64)&1 == 0 || text[colon-1] != '"' {
					continue
				}
				f := field{label: labelAt(text, colon)}
				if only != nil && !only.has(f.label) && !only.has(f.label|uuidLabel) {
					continue
				}
				if f.start, f.end = reading(text, colon+1); f.end == f.start {
					continue
				}
				if f.end-f.start == uuidLength && text[f.start+8] == '-' {
					f.label |= uuidLabel
				}
				if at = f.end; (only == nil || only.has(f.label)) && !yield(f) {
					return
				}
			}
		}
	}
}

func isAfterKey(text []byte, i int) bool { return i < len(text) && text[i] == ':' && text[i-1] == '"' }

// colons has a bit for each colon in the first 64 bytes of text. JSON has too many
// for a search to pay that stops at each.
func colons(text []byte) (found uint64) {
	if len(text) < 64 {
		var padded [64]byte
		copy(padded[:], text)
		text = padded[:]
	}
	const gather = 0x0002040810204081
	in := func(b []byte) uint64 { return equalBytes(word(b), ':') * gather >> 56 }
	b := (*[64]byte)(text)
	return in(b[:8]) | in(b[8:16])<<8 | in(b[16:24])<<16 | in(b[24:32])<<24 |
		in(b[32:40])<<32 | in(b[40:48])<<40 | in(b[48:56])<<48 | in(b[56:])<<56
}

// reading returns the extent of the value at i if it looks like a number, a
// time or an id, and an empty extent if not.
func reading(text []byte, i int) (start, end int) {
	if i < len(text) && text[i] == ' ' {
		i++
	}
	if i == len(text) || text[i] != '"' {
		end = i
		for end < len(text) && (isDigit(text[end]) || text[end] == '.') {
			end++
		}
		return i, end
	}
	start, runs := i+1, 0
	for end = start; end < len(text) && text[end] != '"'; end++ {
		if text[end] < ' ' || end-start == maxValue || runs > maxSlots && end-start > uuidLength {
			return 0, 0
		}
		if isDigit(text[end]) && !isDigit(text[end-1]) {
			runs++
		}
	}
	if runs == 0 || runs > maxSlots && end-start != uuidLength {
		return 0, 0
	}
	return start, end
}

// slotLabels yields the slots that were cut for their key, with its label.
func (s *Skeleton) slotLabels(yield func(label, mark) bool) {
	for _, m := range s.marks {
		if m.kind == escape || m.hex > 0 {
			continue
		}
		colon := int(m.at) - 1
		for limit := max(len(`"k"`), colon-2*maxValue); colon >= limit; colon-- {
			if !isAfterKey(s.Text, colon) {
				continue
			}
			key := labelAt(s.Text, colon)
			if m.kind == uuidSlot {
				key |= uuidLabel
			}
			if !yield(key, m) {
				return
			}
			break
		}
	}
}
