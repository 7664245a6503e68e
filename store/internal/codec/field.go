package codec

import (
	"bytes"
	"iter"
)

const (
	maxLabel = 64
	maxValue = 80
	maxSlots = 8 // in one value: more runs of digits make a checksum, not a reading
)

// label stands for a JSON key. Its low byte follows from the key's last two.
type label uint32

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
	return label(hash*scramble>>41)<<8 | label(keyEnding(text, colon))
}

func keyEnding(text []byte, colon int) byte { return text[colon-2]*37 + text[colon-3] }

// field is a short value with digits in it, after a JSON key.
type field struct {
	label      label
	start, end int
}

// fields yields the fields of text: all, or those with the labels in only. It
// goes by the look of the text and does not parse it. A wrong guess costs a
// little space, and nothing else.
func fields(text []byte, only labels) iter.Seq[field] {
	var sieve [256]bool // spares most keys their hash
	for l := range only {
		sieve[byte(l)] = true
	}
	return func(yield func(field) bool) {
		for at := min(len(`"k"`), len(text)); ; {
			colon := bytes.IndexByte(text[at:], ':')
			if colon < 0 {
				return
			}
			colon += at
			if at = colon + 1; text[colon-1] != '"' || only != nil && !sieve[keyEnding(text, colon)] {
				continue
			}
			f := field{label: labelAt(text, colon)}
			if only != nil && !only.has(f.label) && !only.has(f.label|uuidLabel) {
				continue
			}
			if f.start, f.end = reading(text, at); f.end == f.start {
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
			if s.Text[colon] != ':' || s.Text[colon-1] != '"' {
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
