package content

import (
	"slices"
	"sort"
)

// maxPairs bounds the work of align, which grows with the pairs of equal lines.
const maxPairs = 4 << 20

// align calls same, in order, with each pair of indexes of a longest common
// subsequence of two texts. A line that is "" is unknown, and equals none.
func align(a, b Text, same func(i, j int)) {
	equal := func(i, j int) bool { return a[i] != "" && (a[i] == b[j] || b[j] != "" && Bare(a[i]) == Bare(b[j])) }
	head, tail := 0, 0
	for ; head < min(len(a), len(b)) && equal(head, head); head++ {
		same(head, head)
	}
	for head+tail < min(len(a), len(b)) && equal(len(a)-1-tail, len(b)-1-tail) {
		tail++
	}
	for _, p := range commonLines(a[head:len(a)-tail], b[head:len(b)-tail]) {
		same(head+p.i, head+p.j)
	}
	for ; tail > 0; tail-- {
		same(len(a)-tail, len(b)-tail)
	}
}

// pair is a line that two texts share, with the index of the pair before it, or -1.
type pair struct{ i, j, before int }

// commonLines is the method of Hunt and Szymanski. Unlike one that is quick for few
// changes, it does not settle for less when there are many, which would blame a
// run for lines that it left alone.
func commonLines(a, b Text) []pair {
	places := make(map[string][]int, len(b))
	for j, line := range b {
		if line != "" {
			places[Bare(line)] = append(places[Bare(line)], j)
		}
	}
	var pairs []pair
	var ends []int // for each length, the pair that ends such a subsequence earliest in b
	reach := max(1, maxPairs/2/max(1, len(a)))
	for i, line := range a {
		if line == "" {
			continue
		}
		// Of a line that is repeated very often, only the nearest places count.
		all := places[Bare(line)]
		near := sort.SearchInts(all, i*len(b)/len(a))
		for _, j := range slices.Backward(all[max(0, near-reach):min(len(all), near+reach)]) {
			n := sort.Search(len(ends), func(n int) bool { return pairs[ends[n]].j >= j })
			if n < len(ends) && pairs[ends[n]].j == j {
				continue
			}
			p := pair{i, j, -1}
			if n > 0 {
				p.before = ends[n-1]
			}
			if n == len(ends) {
				ends = append(ends, 0)
			}
			ends[n], pairs = len(pairs), append(pairs, p)
		}
	}
	common := make([]pair, len(ends))
	for n := len(ends) - 1; n >= 0; n-- {
		if common[n] = pairs[ends[n]]; n > 0 {
			ends[n-1] = common[n].before
		}
	}
	return common
}

// Shared returns how many lines two texts have in common, in order.
func Shared(a, b Text) (n int) {
	align(a, b, func(int, int) { n++ })
	return n
}
