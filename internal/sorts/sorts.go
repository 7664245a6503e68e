// Package sorts is for sorting that takes little time. Package slices compiles
// 20 kB of its algorithms again for each type of item, and these share one copy.
package sorts

import "sort"

// By is slices.SortFunc.
func By[S ~[]E, E any](items S, compare func(a, b E) int) {
	if len(items) > 1 {
		sort.Slice(items, func(i, j int) bool { return compare(items[i], items[j]) < 0 })
	}
}

// Stable is slices.SortStableFunc.
func Stable[S ~[]E, E any](items S, compare func(a, b E) int) {
	if len(items) > 1 {
		sort.SliceStable(items, func(i, j int) bool { return compare(items[i], items[j]) < 0 })
	}
}
