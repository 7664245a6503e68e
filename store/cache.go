package store

import "runlog/store/internal/codec"

// cache keeps decoded values between transactions. A numbered value never
// changes, so it stays right for as long as the file is the same one.
type cache struct {
	identity, serial uint64
	lists            bounded[any] // *list[T]
	skeletons        bounded[*skeleton]
	words            bounded[*codec.Dictionary] // by the first skeleton of a chain
	values           bounded[*codec.Values]     // of messages that others refer to
	copiers          bounded[[]byte]            // messages that hold copies
	patcher          patcher
	decoder          decoder
}

// The room for lists. A question about every file goes over a year's changes twice,
// and a writer needs only the last few.
const readerLists, writerLists = 32 << 20, 8 << 20

func (c *cache) validFor(identity, serial uint64) *cache {
	if c == nil || c.identity != identity || serial < c.serial {
		c = &cache{identity: identity}
		c.lists.limit, c.skeletons.limit, c.values.limit = readerLists, 64<<20, 2<<20
		c.words.limit, c.copiers.limit = 8<<20, 4*maxCopier
		c.lists.least = 16 // a question goes back and forth among a few runs
	}
	c.serial = serial
	return c
}

// bounded is a map that forgets everything when it outgrows limit bytes.
type bounded[V any] struct {
	entries     map[uint32]sized[V]
	size, limit int
	// It always has room for least values as large as the largest so far.
	least, largest int
}

type sized[V any] struct {
	value V
	size  int
}

func (b *bounded[V]) get(id uint32) (V, bool) {
	e, ok := b.entries[id]
	return e.value, ok
}

func (b *bounded[V]) put(id uint32, value V, size int) {
	b.drop(id)
	if b.largest = max(b.largest, size); b.entries == nil || b.size+size > max(b.limit, b.least*b.largest) {
		b.entries, b.size = map[uint32]sized[V]{}, 0
	}
	b.entries[id] = sized[V]{value, size}
	b.size += size
}

func (b *bounded[V]) drop(id uint32) {
	b.size -= b.entries[id].size
	delete(b.entries, id)
}
