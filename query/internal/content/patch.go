package content

import (
	"slices"
	"strings"
)

// patch returns the text that hunks make of base, if one passes the trial. With
// no hunks it tries other line endings, a change that Chef gives no diff for.
func patch(base Text, hunks []hunk, t *trial) (Text, bool) {
	if text, ok := withEndings(base, hunks, t); ok {
		return text, true
	}
	readings := make([][][]op, len(hunks))
	for i := range hunks {
		if readings[i] = hunks[i].readings(base); len(readings[i]) == 0 {
			return nil, false
		}
	}
	for choice := make([]int, len(hunks)); len(hunks) > 0 && !t.exhausted(); {
		for i := range hunks {
			hunks[i].ops = readings[i][choice[i]]
		}
		if text, ok := withEndings(base, hunks, t); ok {
			return text, true
		}
		if !advance(choice, readings) {
			break
		}
	}
	return nil, false
}

// advance goes on to the next choice of one reading for each hunk, if there is one.
func advance(choice []int, readings [][][]op) bool {
	for i := range choice {
		if choice[i]++; choice[i] < len(readings[i]) {
			return true
		}
		choice[i] = 0
	}
	return false
}

// apply returns base with the hunks' changes, and the indexes of the lines that
// have no ending yet. It fails where base is not as the hunks have it.
func apply(base Text, hunks []hunk) (text Text, open []int, ok bool) {
	size, at := len(base), 0
	for _, h := range hunks {
		size += len(h.ops)
	}
	text = make(Text, 0, size)
	for _, h := range hunks {
		if h.start < at || h.start > len(base) {
			return nil, nil, false
		}
		text, at = append(text, base[at:h.start]...), h.start
		for _, o := range h.ops {
			if o.role == added {
				text, open = append(text, o.text), append(open, len(text))
				continue
			}
			if at == len(base) || Bare(base[at]) != Bare(o.text) {
				return nil, nil, false
			}
			if o.role == kept {
				if text = append(text, base[at]); !strings.HasSuffix(base[at], "\n") {
					open = append(open, len(text)-1)
				}
			}
			at++
		}
	}
	if text = append(text, base[at:]...); at < len(base) && !strings.HasSuffix(base[len(base)-1], "\n") {
		open = append(open, len(text)-1)
	}
	return text, open, true
}

// maxMixed is for how many new lines every mix of endings is tried.
const maxMixed = 8

var endings = [...]string{"\n", "\r\n"}

// withEndings applies one reading of the hunks, and tries the line endings that
// they leave open: for the new lines, and then for all.
func withEndings(base Text, hunks []hunk, t *trial) (Text, bool) {
	text, open, ok := apply(base, hunks)
	if !ok {
		t.spent += len(base)
		return nil, false
	}
	var fresh []string
	for _, i := range open {
		fresh = append(fresh, text[i])
	}
	last := text[max(0, len(text)-1):]
	lastAsItWas := slices.Clone(last)
	passes := func(ending func(n int) string) bool {
		copy(last, lastAsItWas)
		for n, i := range open {
			text[i] = fresh[n] + ending(n)
		}
		return t.passesSomehow(text)
	}
	for _, ending := range endings {
		if passes(func(int) string { return ending }) {
			return text, true
		}
	}
	if len(open) <= maxMixed && isMixed(base) {
		for bits := 1; bits < 1<<len(open)-1 && !t.exhausted(); bits++ {
			if passes(func(n int) string { return endings[bits>>n&1] }) {
				return text, true
			}
		}
	}
	for _, ending := range endings {
		for i, line := range text {
			text[i] = Bare(line) + ending
		}
		if t.passesSomehow(text) {
			return text, true
		}
	}
	return nil, false
}

func isMixed(text Text) bool {
	var plain, dos bool
	for _, line := range text {
		isDOS := strings.HasSuffix(line, "\r\n")
		plain, dos = plain || !isDOS && strings.HasSuffix(line, "\n"), dos || isDOS
	}
	return plain && dos
}
