package table

import "slices"

// A block is split by its size only when it is stored. Until then it is kept in
// parts, or each of a transaction's insertions would move all the others.

// maxLoaded is the number of entries from which a block is halved in memory.
const maxLoaded = 1024

func (t *Table) halve(n int) {
	b := &t.blocks[n]
	half := len(b.entries) / 2
	rest := block{first: b.entries[half].key, entries: slices.Clone(b.entries[half:]), loaded: true, dirty: true, sequel: true}
	b.entries = slices.Clone(b.entries[:half])
	t.blocks = slices.Insert(t.blocks, n+1, rest)
}

// rejoin undoes every halve.
func (t *Table) rejoin() {
	whole := t.blocks[:0]
	for _, b := range t.blocks {
		if !b.sequel {
			whole = append(whole, b)
			continue
		}
		last := &whole[len(whole)-1]
		last.entries, last.inserted = append(last.entries, b.entries...), last.inserted || b.inserted
	}
	t.blocks = whole
}
