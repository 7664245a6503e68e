package store

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"runlog/store/internal/kv"
	"runlog/store/internal/table"
	"runlog/store/internal/wire"
)

// FormatVersion is the version of the archives that this release writes.
const FormatVersion = 2

// The buckets of numbered values. Only meta's are ever replaced.
const (
	metaBucket     = "meta"
	messageBucket  = "messages"
	skeletonBucket = "skeletons"
	listBucket     = "lists"
	numberBucket   = "numbers"
)

// The values in metaBucket.
const (
	versionID = 0
	rootID    = 1
)

// root vouches for everything that can be replaced. bbolt's meta page has a
// checksum and names the commit, the root names the same commit and the
// checksum of each table's manifest, and a manifest those of its blocks.
type root struct {
	version  uint64            // of the format; it is stored apart
	identity uint64            // random: tells this file from one that replaced it
	lastIDs  map[string]uint32 // by bucket
	tables   map[string]uint32 // manifest checksums, by bucket
}

func initialize(tx *kv.Tx) {
	var version wire.Writer
	version.Uint(FormatVersion)
	tx.Put(metaBucket, versionID, version)
	(&root{identity: rand.Uint64()}).write(tx)
}

func readRoot(tx *kv.Tx) (*root, error) {
	if !tx.HasBucket(metaBucket) {
		return nil, kv.ErrForeign
	}
	version := wire.NewReader(tx.Get(metaBucket, versionID)).Uint()
	if version > FormatVersion {
		return nil, newerFormat(version)
	}
	in := wire.NewReader(tx.Get(metaBucket, rootID))
	if in.Uint() != tx.Serial {
		return nil, &kv.Damage{Bucket: metaBucket, ID: rootID, Cause: "is not from the last commit"}
	}
	r := &root{version: version, identity: in.Uint(), lastIDs: map[string]uint32{}, tables: map[string]uint32{}}
	for _, byName := range []map[string]uint32{r.lastIDs, r.tables} {
		for range in.Len() {
			name := in.Text()
			byName[name] = in.Uint32()
		}
	}
	kv.Must(in.Err(), metaBucket, rootID)
	return r, nil
}

func (r *root) write(tx *kv.Tx) {
	var out wire.Writer
	out.Uint(tx.Serial + 1)
	out.Uint(r.identity)
	for _, byName := range []map[string]uint32{r.lastIDs, r.tables} {
		out.Len(len(byName))
		for _, name := range slices.Sorted(maps.Keys(byName)) {
			out.Text(name)
			out.Uint32(byName[name])
		}
	}
	tx.Put(metaBucket, rootID, out)
}

// Reader reads the archive within one transaction.
type Reader struct {
	tx        *kv.Tx
	root      *root
	cache     *cache
	tables    map[string]*table.Table
	timelines *timelines
	changed   map[listID]*changedSet
	origins   decodedOrigins
	// searched is its Writer's, which must stay comparable.
	searched map[Property]bool
}

// Format returns the version of the archive's format. One that is older than
// FormatVersion is read as it is, and should be upgraded before it is written to.
func (r *Reader) Format() int { return int(r.root.version) }

// Writer adds to the archive within one transaction, and sees its own writes.
type Writer struct {
	*Reader
	cutting sync.WaitGroup
}

func newReader(tx *kv.Tx, root *root, cache *cache) *Reader {
	return &Reader{tx: tx, root: root, cache: cache, tables: map[string]*table.Table{}}
}

// table opens a table. One that was never written is empty.
func (r *Reader) table(name string) *table.Table {
	t := r.tables[name]
	if t == nil {
		if sum, stored := r.root.tables[name]; stored {
			t = table.Open(r.tx, name, sum)
		} else {
			t = table.New(r.tx, name)
		}
		r.tables[name] = t
	}
	return t
}

// append stores a value under the bucket's next number, from 1.
func (w *Writer) append(bucket string, value []byte) uint32 {
	w.root.lastIDs[bucket]++
	id := w.root.lastIDs[bucket]
	w.tx.Put(bucket, id, value)
	return id
}

func (w *Writer) commit() {
	w.flushTimelines()
	for name, t := range w.tables {
		if sum, changed := t.Flush(); changed {
			w.root.tables[name] = sum
		}
	}
	if w.tx.Wrote() {
		w.root.write(w.tx)
	}
}
