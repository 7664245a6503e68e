package store

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// They fill several asides, and the second run repeats half of the first's.
func TestEditsComeBackFromAmongTheirNeighbours(t *testing.T) {
	var all []*Edit
	for n := range 90 {
		all = append(all, &Edit{File: fmt.Sprint("app/recipes/", n), From: "old", To: "new", Diff: strings.Repeat(fmt.Sprint("+", n, "\n"), 3*n),
			Hunks: []Hunk{{Old: Lines{Line: n}, New: Lines{Line: n, Count: 3 * n}}}})
	}
	a := Memory()
	for n, edits := range [][]*Edit{all[:60], all[30:], all} {
		m := converge(n)
		m.Runs[0].Trace = &Trace{Edits: edits}
		add(t, a, m)
	}
	view(t, a, func(r *Reader) {
		for _, want := range all {
			if got := r.Edits(want.File, "old", "new"); len(got) != 1 || !reflect.DeepEqual(got[0], want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}
