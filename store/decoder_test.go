package store

import (
	"slices"
	"testing"
)

// The sizes cross several rooms, and one is larger than any.
func TestSlabsGiveZeroesThatNothingElseHas(t *testing.T) {
	var s slab[int]
	var taken [][]int
	for i, n := range []int{3, 0, 500, 20, 1, 4000, 2 * mostSlab, 7} {
		room := s.take(n)
		if len(room) != n || slices.ContainsFunc(room, func(v int) bool { return v != 0 }) {
			t.Fatalf("take(%d) gave %d values, or some were not zero", n, len(room))
		}
		for k := range room {
			room[k] = i + 1
		}
		taken = append(taken, append(room, i+1)) // which must not reach into the next
	}
	for i, room := range taken {
		if slices.Min(room) != i+1 || slices.Max(room) != i+1 {
			t.Errorf("piece %d was written over", i)
		}
	}
}
