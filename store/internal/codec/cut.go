package codec

import (
	"bytes"
	"hash/maphash"
	"iter"
	"slices"
)

const (
	maxLabel      = 64
	maxValue      = 80
	maxSlots      = 8  // in one value: more runs of digits make a checksum, not a reading
	restlessShare = 32 // a label is restless when one in so many of its values changed
)

// Cut splits message into a skeleton and its values. It cuts out the values of
// the JSON keys that had slots in before, which may be nil. With learn, before
// is the same sender's last skeleton, and keys whose values have changed since
// then are cut out too. So nothing here knows which keys a format has.
func Cut(message []byte, before *Skeleton, learn bool) (*Skeleton, *Values) {
	var restless map[uint64]bool
	if before != nil {
		restless = before.slotLabels()
		if learn {
			addRestless(restless, slices.Collect(fields(before.Text, nil)), slices.Collect(fields(message, nil)))
		}
	}
	text := make([]byte, 0, len(message))
	values := &Values{}
	done := 0
	if len(restless) > 0 {
		for f := range fields(message, restless) {
			text = appendEscaped(text, message[done:f.start])
			text = values.cut(text, message[f.start:f.end])
			done = f.end
		}
	}
	return NewSkeleton(appendEscaped(text, message[done:])), values
}

// cut appends value to text with slots in it, and moves what fills them to v.
func (v *Values) cut(text, value []byte) []byte {
	if _, ok := ParseUUID(value); ok {
		v.take(uuidSlot, value)
		return append(text, uuidSlot)
	}
	if _, ok := parseTime(value); ok {
		v.take(timeSlot, value)
		return append(text, timeSlot)
	}
	for len(value) > 0 {
		if isDigit(value[0]) {
			value, _ = v.take(numberSlot, value)
			text = append(text, numberSlot)
		} else {
			text, value = append(text, value[0]), value[1:]
		}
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

// field is a short value with digits in it, after a JSON key.
type field struct {
	label, value uint64 // hashes
	start, end   int
}

// fields yields the fields of text: all, or those with the labels in only. It
// goes by the look of the text and does not parse it. A wrong guess costs a
// little space, and nothing else.
func fields(text []byte, only map[uint64]bool) iter.Seq[field] {
	var sieve [1 << 10]bool // spares most keys the look-up in only
	for label := range only {
		sieve[label>>54], sieve[^label>>54] = true, true
	}
	return func(yield func(field) bool) {
		for at := 0; ; {
			colon := bytes.IndexByte(text[at:], ':')
			if colon < 0 {
				return
			}
			colon += at
			if at = colon + 1; colon == 0 || text[colon-1] != '"' {
				continue
			}
			f := field{label: labelHash(text, colon)}
			if only != nil && !sieve[f.label>>54] {
				continue
			}
			if f.start, f.end = reading(text, at); f.end == f.start {
				continue
			}
			// A key with a UUID counts as another key: the one "id" of a Chef run
			// would be lost among those of its resources.
			if f.end-f.start == uuidLength && text[f.start+8] == '-' {
				f.label = ^f.label
			}
			if f.value, at = maphash.Bytes(seed, text[f.start:f.end]), f.end; (only == nil || only[f.label]) && !yield(f) {
				return
			}
		}
	}
}

var seed = maphash.MakeSeed()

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

// labelHash hashes the key before a colon, from its last byte to its quote.
func labelHash(text []byte, colon int) (hash uint64) {
	for i := colon - 2; i >= max(0, colon-maxLabel) && text[i] != '"'; i-- {
		hash = hash*31 + uint64(text[i])
	}
	return hash * scramble
}

// slotLabels returns the hashes of the keys whose values have slots in s.
func (s *Skeleton) slotLabels() map[uint64]bool {
	labels := map[uint64]bool{}
	for _, mark := range s.marks {
		quote := mark - 2
		for ; quote >= 0 && mark-quote < 2*maxValue; quote-- {
			if s.Text[quote] == '"' && s.Text[quote+1] == ':' {
				label := labelHash(s.Text, quote+1)
				if s.Text[mark] == uuidSlot {
					label = ^label
				}
				labels[label] = true
				break
			}
		}
	}
	return labels
}

// addRestless adds the labels that lost old values and gained new ones. It
// counts values and ignores their order, so that an insertion changes nothing.
func addRestless(restless map[uint64]bool, old, current []field) {
	type pair struct{ label, value uint64 }
	balance := map[pair]int{}
	for _, f := range current {
		switch {
		case restless[f.label]:
		case len(old) > 0 && old[0].label == f.label && old[0].value == f.value:
			old = old[1:]
		default:
			balance[pair{f.label, f.value}]++
			if len(old) > 0 {
				balance[pair{old[0].label, old[0].value}]--
				old = old[1:]
			}
		}
	}
	for _, f := range old {
		balance[pair{f.label, f.value}]--
	}
	gained, lost := map[uint64]int{}, map[uint64]int{}
	for p, n := range balance {
		gained[p.label] += max(0, n)
		lost[p.label] += max(0, -n)
	}
	totals := map[uint64]int{}
	for _, f := range current {
		if lost[f.label] > 0 {
			totals[f.label]++
		}
	}
	for label, total := range totals {
		if min(gained[label], lost[label])*restlessShare >= total {
			restless[label] = true
		}
	}
}
