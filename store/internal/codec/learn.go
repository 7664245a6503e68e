package codec

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"runlog/store/internal/wire"
)

const (
	// A slot costs a little in every message, so a key must keep changing to get
	// them: in two new skeletons in a row if it has few values, and else in three.
	fewValues   = 16
	fewStreak   = 2
	manyStreak  = 3
	maxSuspects = 256
	// restlessShare says that one in so many of a key's values must have changed.
	restlessShare = 32
)

// Learner finds out which JSON keys of one sender's messages have values that keep
// changing. So nothing here knows which keys a format has. Its zero value is ready.
type Learner struct {
	streaks map[label]streak
}

// streak counts the last skeletons in which a key without slots changed.
type streak struct {
	length int
	least  int // the fewest of its values that changed in one
}

// Write appends the learner's state.
func (l *Learner) Write(w *wire.Writer) {
	suspects := slices.Sorted(maps.Keys(l.streaks))
	for _, suspect := range suspects[:min(len(suspects), maxSuspects)] {
		w.Uint32(uint32(suspect))
		w.Len(l.streaks[suspect].length)
		w.Len(l.streaks[suspect].least)
	}
}

// ReadLearner reverses Write, and takes all that is left of r.
func ReadLearner(r *wire.Reader) Learner {
	l := Learner{map[label]streak{}}
	for r.More() {
		suspect := label(r.Uint32())
		l.streaks[suspect] = streak{r.UpTo(manyStreak), r.UpTo(MaxSize)}
	}
	return l
}

// Cut splits message into a skeleton and its values, and returns the Delta to that
// skeleton from before, the last one. With no such skeleton the delta is nil.
func (l *Learner) Cut(message []byte, before *Skeleton) (s *Skeleton, v *Values, delta []byte) {
	if before == nil {
		s, v = cut(message, nil)
		return s, v, nil
	}
	restless := labels{}
	for key, m := range before.slotLabels {
		restless[key] = max(restless[key], m.column)
	}
	s, v = cut(message, restless)
	delta = Delta(before.Text, s.Text)
	known := len(restless)
	if l.learn(restless, s.Text, changedFields(before.Text, s.Text, delta)); len(restless) > known {
		s.Discard()
		s, v = cut(message, restless)
		delta = Delta(before.Text, s.Text)
	}
	return s, v, delta
}

// learn adds to restless the keys that have changed once too often.
func (l *Learner) learn(restless labels, text []byte, changed map[label]int) {
	streaks, suspects := map[label]streak{}, labels{}
	for key, n := range changed {
		before := l.streaks[key]
		streaks[key] = streak{min(before.length+1, manyStreak), min(n, cmp.Or(before.least, n))}
		if streaks[key].length >= fewStreak {
			suspects[key] = 0
		}
	}
	if l.streaks = streaks; len(suspects) == 0 {
		return
	}
	totals := map[label]int{}
	for f := range fields(text, suspects) {
		totals[f.label]++
	}
	for _, key := range slices.Sorted(maps.Keys(totals)) {
		switch total := totals[key]; {
		case restless.has(key):
		case total <= fewValues:
			restless[key] = 0
		case streaks[key].least*restlessShare < total:
			streaks[key] = streak{1, changed[key]}
		case streaks[key].length == manyStreak:
			restless[key] = restless.freeColumn()
		}
	}
}

// changedFields counts by key the values that a delta replaces with others. What
// it inserts or removes says nothing about a key.
func changedFields(base, target, delta []byte) map[label]int {
	changed := map[label]int{}
	var old, current []field
	r := wire.NewReader(string(delta))
	for from, done := 0, 0; r.More(); {
		literal, jump, length := len(r.Text()), int(r.Int()), r.UpTo(len(base))
		if jump >= 0 && jump <= 2*literal+maxValue && literal <= 2*jump+maxValue {
			old = appendFieldsAt(old[:0], base, from, from+jump)
			current = appendFieldsAt(current[:0], target, done, done+literal)
			for i, f := range current[:min(len(old), len(current))] {
				if o := old[i]; o.label == f.label && !bytes.Equal(base[o.start:o.end], target[f.start:f.end]) {
					changed[f.label]++
				}
			}
		}
		from, done = from+jump+length, done+literal+length
	}
	return changed
}

// appendFieldsAt appends the fields that touch text[start:end].
func appendFieldsAt(all []field, text []byte, start, end int) []field {
	colon := start
	for limit := max(1, start-maxValue-len(`: "`)); colon >= limit && !isAfterKey(text, colon); colon-- {
	}
	for f := range fieldsIn(text, colon, min(len(text), end), nil) {
		if f.end >= start && f.start <= end {
			all = append(all, f)
		}
	}
	return all
}

// Settle cuts a message that matched s again, if some column of its values v is as
// in the much older ref. That key was restless only for a while. Settle returns a
// nil skeleton if there is none.
func (s *Skeleton) Settle(message []byte, v, ref *Values) (*Skeleton, *Values) {
	restless, moved := labels{}, map[byte]bool{0: true}
	for key, m := range s.slotLabels {
		restless[key] = max(restless[key], m.column)
		if m.column != 0 && v.Numbers[m.number] != ref.Numbers[m.number] {
			moved[m.column] = true
		}
	}
	known := len(restless)
	if maps.DeleteFunc(restless, func(_ label, column byte) bool { return !moved[column] }); len(restless) == known {
		return nil, nil
	}
	return cut(message, restless)
}
