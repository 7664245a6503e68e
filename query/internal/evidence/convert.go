package evidence

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// spellings are what templates print for false and true.
var spellings = [...][2]string{{"off", "on"}, {"no", "yes"}, {"disabled", "enabled"}, {"disable", "enable"}}

// units are the factors between units of size and of time.
var units = []float64{60, 1000, 1 << 10, 3600, 86400, 1e6, 1 << 20, 1e9, 1 << 30}

// converted looks for a single value's change in another spelling or unit.
func (e *Edit) converted(before, after string) (best Strength, lines []int) {
	for i, line := range e.Lines {
		strength := max(respelled(line, before, after), rescaled(line, before, after))
		if strength > best {
			best, lines = strength, nil
		}
		if strength == best && best > None {
			lines = append(lines, i)
		}
	}
	return best, lines
}

func respelled(line Line, before, after string) Strength {
	from, to := slices.Index([]string{"false", "true"}, before), slices.Index([]string{"false", "true"}, after)
	if from < 0 || to < 0 {
		return None
	}
	for _, words := range spellings {
		if count(line.Old, words[from]) > count(line.New, words[from]) && count(line.New, words[to]) > count(line.Old, words[to]) {
			return Converted
		}
	}
	return None
}

// rescaled looks for a number in the line that moved in step with the value.
func rescaled(line Line, before, after string) Strength {
	from, to := numbers(before), numbers(after)
	if len(from) != 1 || len(to) != 1 || !isDigit(before[0]) || from[0] == 0 || to[0] == 0 {
		return None
	}
	best := None
	for _, moved := range line.MovedNumbers() {
		old, current := moved[0]/from[0], moved[1]/to[0]
		switch {
		case old == current && (slices.Contains(units, old) || slices.Contains(units, from[0]/moved[0])):
			return Converted
		case math.Abs(old-current) <= 0.01*old, moved[1]-moved[0] == to[0]-from[0]:
			best = Hint
		}
	}
	return best
}

// MovedNumbers returns the old and new value of each number that the line changed.
func (l Line) MovedNumbers() [][2]float64 {
	old, current := numbers(l.Old), numbers(l.New)
	var moved [][2]float64
	for i := range min(len(old), len(current)) {
		if old[i] != current[i] {
			moved = append(moved, [2]float64{old[i], current[i]})
		}
	}
	return moved
}

// numbers returns the numbers that start a word.
func numbers(text string) []float64 {
	var all []float64
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r < 0x80 && r != '.' && !isLetter(byte(r)) && !isDigit(byte(r)) }) {
		digits := strings.TrimRightFunc(word, func(r rune) bool { return r > '9' || r == '.' })
		if n, err := strconv.ParseFloat(digits, 64); err == nil && isDigit(digits[0]) {
			all = append(all, n)
		}
	}
	return all
}
