package codec

import (
	"bytes"
	"hash/maphash"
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
	seed := maphash.MakeSeed()
	all := fields(message, seed)
	var restless map[uint64]bool
	if before != nil {
		restless = before.slotLabels(seed)
		if learn {
			addRestless(restless, fields(before.Text, seed), all)
		}
	}
	text := make([]byte, 0, len(message))
	values := &Values{}
	done := 0
	for _, f := range all {
		if restless[f.label] {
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

// fields goes by the look of the text and does not parse it. A wrong guess
// costs a little space, and nothing else.
func fields(text []byte, seed maphash.Seed) []field {
	found := make([]field, 0, len(text)/48)
	for at := 0; ; {
		colon := bytes.IndexByte(text[at:], ':')
		if colon < 0 {
			return found
		}
		colon += at
		at = colon + 1
		if colon == 0 || text[colon-1] != '"' {
			continue
		}
		if start, end := reading(text, at); end > start {
			found = append(found, field{maphash.Bytes(seed, labelBefore(text, colon)), maphash.Bytes(seed, text[start:end]), start, end})
			at = end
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

func labelBefore(text []byte, colon int) []byte {
	label := text[max(0, colon-1-maxLabel) : colon-1]
	return label[bytes.LastIndexByte(label, '"')+1:]
}

// slotLabels returns the hashes of the keys whose values have slots in s.
func (s *Skeleton) slotLabels(seed maphash.Seed) map[uint64]bool {
	labels := map[uint64]bool{}
	for _, mark := range s.marks {
		quote := mark - 2
		for ; quote >= 0 && mark-quote < 2*maxValue; quote-- {
			if s.Text[quote] == '"' && s.Text[quote+1] == ':' {
				labels[maphash.Bytes(seed, labelBefore(s.Text, quote+1))] = true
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
