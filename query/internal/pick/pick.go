// Package pick selects from slices and sequences.
package pick

import "iter"

// All returns the items that keep accepts, in a new slice.
func All[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// First returns the first item that accept takes, or the zero value.
func First[T any](items iter.Seq[T], accept func(T) bool) (none T) {
	for item := range items {
		if accept(item) {
			return item
		}
	}
	return none
}

// Head returns the first item, or the zero value.
func Head[T any](items iter.Seq[T]) T { return First(items, func(T) bool { return true }) }

// Some yields the first n items that keep accepts.
func Some[T any](items iter.Seq[T], n int, keep func(T) bool) iter.Seq[T] {
	return func(yield func(T) bool) {
		taken := 0
		for item := range items {
			if !keep(item) {
				continue
			}
			if taken++; !yield(item) || taken == n {
				return
			}
		}
	}
}
