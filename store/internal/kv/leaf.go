package kv

// Leaf is how many bytes the entries of a bucket's last page take, as bbolt will lay
// them out. It is only a guide to the sizes that waste least.
type Leaf int

// entrySize is what a value takes in a leaf beside its own bytes.
const entrySize = elementSize + 4 + sumSize

// Leaf returns the page in which last, a bucket's highest number, lies.
func (tx *Tx) Leaf(bucket string, last uint32) Leaf {
	leaf, known := tx.leaves[bucket]
	if known || tx.guard == nil {
		return leaf
	}
	if root := tx.guard.bucket(bucket); root != 0 {
		for _, e := range tx.guard.descend(root, key(last), true).elements {
			leaf = leaf.With(len(e.value) - sumSize)
		}
	}
	tx.leaves[bucket] = leaf
	return leaf
}

// Room returns the size of the value that would fill the leaf.
func (l Leaf) Room() int { return pageSize - headerSize - entrySize - int(l) }

// With returns the last leaf once a value has been appended.
func (l Leaf) With(size int) Leaf {
	if size > l.Room() {
		l = 0
	}
	return l + Leaf(entrySize+size)
}
