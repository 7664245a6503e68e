package evidence

import (
	"slices"
	"strings"
)

// Wording is the words that an edit of source code took out and put in.
type Wording struct{ Lost, Gained []string }

// Reword returns the words by which two texts differ.
func Reword(before, after string) Wording {
	old, current := codeWords(before), codeWords(after)
	return Wording{without(old, current), without(current, old)}
}

// codeWords reads 10_240 as a file would have it.
func codeWords(text string) []string {
	joined := []byte(text)
	for i := len(joined) - 2; i > 0; i-- {
		if joined[i] == '_' && isDigit(joined[i-1]) && isDigit(joined[i+1]) {
			joined = slices.Delete(joined, i, i+1)
		}
	}
	return tokens(strings.ToLower(string(joined)))
}

// Makes reports whether the edit accounts for one of lines: it put in every word
// that the line gained, or else took out every word that the line only lost.
func (w Wording) Makes(lines []Line) bool {
	if len(w.Lost)+len(w.Gained) == 0 {
		return false
	}
	return slices.ContainsFunc(lines[:min(len(lines), maxConverted)], func(l Line) bool {
		line := Reword(l.Old, l.New)
		if len(line.Gained) > 0 {
			return len(without(line.Gained, w.Gained)) == 0
		}
		return len(line.Lost) > 0 && len(without(line.Lost, w.Lost)) == 0
	})
}

// Shares reports whether the edit put in one of the words that a text gained, or
// took out one that it lost.
func (w Wording) Shares(other Wording) bool {
	return len(without(other.Gained, w.Gained)) < len(other.Gained) || len(without(other.Lost, w.Lost)) < len(other.Lost)
}
