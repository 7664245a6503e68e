package table

import (
	"slices"
	"strings"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

const (
	manifestID = 0
	// blockSize lets two blocks, with their keys and checksums, fill a 4 KiB page.
	blockSize = 2016
	// withDittos starts a block in which a value can stand for the one before. One
	// of format 1 starts with a zero.
	withDittos = "\x01"
)

// Open reads the manifest of a table that was stored with the checksum sum.
func Open(tx *kv.Tx, bucket string, sum uint32) *Table {
	t := &Table{tx: tx, bucket: bucket}
	r := wire.NewReader(t.fetch(manifestID, sum))
	t.lastID = uint32(r.Uint())
	t.blocks = make([]block, r.Len())
	for i := range t.blocks {
		t.blocks[i] = block{first: r.Text(), id: uint32(r.Uint()), sum: r.Uint32()}
	}
	if len(t.blocks) == 0 || t.blocks[0].first != "" {
		r.Fail()
	}
	kv.Must(r.Err(), bucket, manifestID)
	return t
}

// New returns an empty table.
func New(tx *kv.Tx, bucket string) *Table {
	return &Table{tx: tx, bucket: bucket, blocks: []block{{loaded: true}}}
}

func (t *Table) fetch(id, sum uint32) string {
	value, stored := t.tx.GetWithSum(t.bucket, id)
	if stored != sum {
		panic(&kv.Damage{Bucket: t.bucket, ID: id, Cause: "is not the version that was written last"})
	}
	return value
}

func (t *Table) load(n int) []entry {
	b := &t.blocks[n]
	if !b.loaded {
		var err error
		b.entries, err = decodeBlock(t.fetch(b.id, b.sum))
		kv.Must(err, t.bucket, b.id)
		b.loaded = true
	}
	return b.entries
}

// decodeBlock builds all keys in one string, which makes loading a block cheap.
func decodeBlock(value string) ([]entry, error) {
	count, size := 0, 0
	err := scanBlock(value, func(shared int, rest, _ string) { count, size = count+1, size+shared+len(rest) })
	var keys strings.Builder
	keys.Grow(size)
	entries, key := make([]entry, 0, count+1), ""
	_ = scanBlock(value, func(shared int, rest, value string) {
		start := keys.Len()
		keys.WriteString(key[:shared])
		keys.WriteString(rest)
		key = keys.String()[start:]
		entries = append(entries, entry{key, value})
	})
	return entries, err
}

// scanBlock gives visit each entry, with how much of its key is that of the one before.
func scanBlock(block string, visit func(shared int, rest, value string)) error {
	r := wire.NewReader(block)
	dittos, value := r.Skip(withDittos), ""
	for keySize := 0; r.More(); {
		shared, rest := r.UpTo(keySize), r.Text()
		if keySize = shared + len(rest); !dittos {
			value = r.Text()
		} else if n := r.UpTo(len(block)); n > 0 {
			value = r.Take(n - 1)
		}
		visit(shared, rest, value)
	}
	return r.Err()
}

// Flush stores what has changed, and returns the checksum to Open it with.
func (t *Table) Flush() (sum uint32, changed bool) {
	if !t.dirty {
		return 0, false
	}
	t.rejoin()
	blocks := t.storeBlocks()
	t.blocks, t.dirty = blocks, false
	var w wire.Writer
	w.Uint(uint64(t.lastID))
	w.Len(len(blocks))
	for _, b := range blocks {
		w.Text(b.first)
		w.Uint(uint64(b.id))
		w.Uint32(b.sum)
	}
	return t.tx.Put(t.bucket, manifestID, w), true
}

// storeBlocks writes the blocks that have changed. New ones take over the numbers
// of those that were emptied, so that a table used as a queue does not grow.
func (t *Table) storeBlocks() []block {
	var emptied []uint32
	for _, b := range t.blocks[1:] {
		if b.loaded && len(b.entries) == 0 {
			emptied = append(emptied, b.id)
		}
	}
	reused := map[uint32]bool{}
	newID := func() (id uint32) {
		if len(emptied) == 0 {
			t.lastID++
			return t.lastID
		}
		id, emptied = emptied[0], emptied[1:]
		reused[id] = true
		return id
	}
	blocks := make([]block, 0, len(t.blocks)+1)
	for _, b := range t.blocks {
		if b.dirty && (len(b.entries) > 0 || b.id == 0) {
			blocks = t.store(blocks, b, newID)
		} else {
			blocks = append(blocks, b)
		}
	}
	blocks = slices.DeleteFunc(blocks, func(b block) bool { return b.loaded && reused[b.id] })
	for i, b := range blocks {
		if b.dirty {
			blocks[i] = block{first: b.first, id: b.id, sum: t.tx.Put(t.bucket, b.id, nil)}
		}
	}
	return blocks
}

// store writes b as one block or several, and appends them to blocks.
func (t *Table) store(blocks []block, b block, newID func() uint32) []block {
	limit := blockSize
	if b.inserted {
		// Equal parts leave room in each for the insertions to come.
		whole, _ := encodeBlock(b.entries, 1<<31-1)
		if parts := (len(whole) + blockSize - 1) / blockSize; parts > 1 {
			limit = min(blockSize, len(whole)/parts+blockSize/16)
		}
	}
	for first, id, rest := b.first, b.id, b.entries; ; id = 0 {
		if id == 0 {
			id = newID()
		}
		value, n := encodeBlock(rest, limit)
		blocks = append(blocks, block{first: first, id: id, sum: t.tx.Put(t.bucket, id, value)})
		if n == len(rest) {
			return blocks
		}
		first = rest[n].key[:sharedPrefix(rest[n-1].key, rest[n].key)+1]
		rest = rest[n:]
	}
}

// encodeBlock encodes as many entries as fit in limit, and at least one.
func encodeBlock(entries []entry, limit int) (value []byte, n int) {
	w := append(make(wire.Writer, 0, 2*blockSize), withDittos...)
	var last entry
	for i, e := range entries {
		size, shared := len(w), sharedPrefix(last.key, e.key)
		w.Len(shared)
		w.Text(e.key[shared:])
		if e.value == last.value {
			w.Len(0)
		} else {
			w.Len(len(e.value) + 1)
			w = append(w, e.value...)
		}
		if len(w) > limit && i > 0 {
			return w[:size], i
		}
		last = e
	}
	return w, len(entries)
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
