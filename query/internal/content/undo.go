package content

import (
	"iter"
	"slices"
)

// undoEdit looks for the version before an outside edit, which next came across.
// shown has the lines of that version that the diffs show.
func (l *Library) undoEdit(sum string, shown Text, next Change) {
	const mostFailures = 8
	if sum == "" || sum == next.From || l.notUndone >= mostFailures || l.rebuild(sum) || !l.rebuild(next.From) {
		return
	}
	edited, t := l.texts[next.From], l.trial(sum)
	t.spent = maxTried - maxTried/8 // these are long shots
	guesses := []iter.Seq[Text]{withLinesBack(edited, shown), withoutInsertion(edited)}
	if l.rebuild(next.To) {
		guesses = slices.Insert(guesses, 0, mixtures(edited, l.texts[next.To]))
	}
	for _, texts := range guesses {
		for text := range texts {
			if t.passes(text) {
				l.keep(sum, Split(text.String()))
				return
			} else if t.exhausted() {
				break
			}
		}
	}
	l.notUndone++
}

// withLinesBack yields the edited text with the shown lines in their places.
func withLinesBack(edited, shown Text) iter.Seq[Text] {
	return func(yield func(Text) bool) {
		text := slices.Clone(edited)
		for i, line := range shown[:min(len(shown), len(text))] {
			if line != "" && Bare(line) != Bare(text[i]) {
				text[i] = line
			}
		}
		yield(text)
	}
}

// withoutInsertion yields the text without each span of lines, the last and shortest first.
func withoutInsertion(edited Text) iter.Seq[Text] {
	const longest = 16
	return func(yield func(Text) bool) {
		for n := 1; n <= min(longest, len(edited)); n++ {
			if !yield(edited[:len(edited)-n]) {
				return
			}
		}
		for n := 1; n <= longest; n++ {
			for i := range len(edited) - n {
				if !yield(slices.Concat(edited[:i], edited[i+n:])) {
					return
				}
			}
		}
	}
}

// mixtures yields each selection from the lines in which two texts differ, if those
// are few. A change that follows an edit has the undoing and its own news in one diff.
func mixtures(a, b Text) iter.Seq[Text] {
	const most = 10
	return func(yield func(Text) bool) {
		rows, choices := sideBySide(a, b)
		text := make(Text, len(rows))
		for i, row := range rows {
			text[i] = row[0]
		}
		for bits := 1; len(choices) <= most && bits < 1<<len(choices); bits++ {
			for n, i := range choices {
				text[i] = rows[i][bits>>n&1]
			}
			if !yield(text) {
				return
			}
		}
	}
}

// sideBySide pairs the lines of two texts, with "" where one has none, and returns
// the indexes of the pairs that differ.
func sideBySide(a, b Text) (rows [][2]string, differing []int) {
	i, j := 0, 0
	upTo := func(endA, endB int) {
		for i < endA || j < endB {
			var row [2]string
			if i < endA {
				row[0], i = a[i], i+1
			}
			if j < endB {
				row[1], j = b[j], j+1
			}
			if row[0] != row[1] {
				differing = append(differing, len(rows))
			}
			rows = append(rows, row)
		}
	}
	align(a, b, func(sameA, sameB int) {
		upTo(sameA, sameB)
		upTo(sameA+1, sameB+1)
	})
	upTo(len(a), len(b))
	return rows, differing
}
