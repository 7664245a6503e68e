// Package table keeps sorted key-value entries in blocks, under a manifest that
// holds each block's checksum.
//
// bbolt could keep the entries itself, but it has no checksums: after a flipped
// bit in one of its own pages, a cursor can skip entries without a sign. Here
// every block is fetched by number and checked against the manifest, so that
// the absence of a key is proven. Blocks also share the prefixes of their keys
// and spare bbolt's sixteen bytes an entry.
package table

import (
	"iter"
	"slices"
	"sort"
	"strings"

	"runlog/store/internal/kv"
)

// Table is one bucket's entries within one transaction. Like kv.Tx, it panics
// with a *kv.Damage when what it reads is not what was written.
type Table struct {
	tx     *kv.Tx
	bucket string
	blocks []block // never empty; the first one starts at ""
	lastID uint32
	dirty  bool
}

type block struct {
	first   string // no key in the block is smaller
	id, sum uint32 // id is 0 until the block is stored
	entries []entry
	loaded  bool
	dirty   bool
	// inserted says that a key went in before the end. A block that only ever
	// grows at its end can be left full when it splits.
	inserted bool
	// sequel says that halve cut it from the block before.
	sequel bool
}

type entry struct{ key, value string }

// Get returns the value of key.
func (t *Table) Get(key string) (string, bool) {
	b, i, found := t.find(key)
	if !found {
		return "", false
	}
	return t.blocks[b].entries[i].value, true
}

// Put sets the value of key.
func (t *Table) Put(key, value string) {
	n, i, found := t.find(key)
	b := &t.blocks[n]
	switch {
	case !found:
		b.inserted = b.inserted || i < len(b.entries)
		b.entries = slices.Insert(b.entries, i, entry{key, value})
	case b.entries[i].value == value:
		return
	default:
		b.entries[i].value = value
	}
	b.dirty, t.dirty = true, true
	if len(b.entries) > maxLoaded {
		t.halve(n)
	}
}

// Delete removes key, if it is there.
func (t *Table) Delete(key string) {
	if n, i, found := t.find(key); found {
		b := &t.blocks[n]
		b.entries = slices.Delete(b.entries, i, i+1)
		b.dirty, t.dirty = true, true
	}
}

// Ascend yields the entries that start with prefix, from prefix+from on. It
// yields keys without the prefix. The table must not change meanwhile.
func (t *Table) Ascend(prefix, from string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		b, i, _ := t.find(prefix + from)
		for ; b < len(t.blocks); b, i = b+1, 0 {
			for _, e := range t.load(b)[i:] {
				if rest, ok := strings.CutPrefix(e.key, prefix); !ok || !yield(rest, e.value) {
					return
				}
			}
		}
	}
}

// Descend is Ascend in reverse, over the entries that are less than prefix+before.
func (t *Table) Descend(prefix, before string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		b, i, _ := t.find(prefix + before)
		for entries := t.load(b)[:i]; ; entries = t.load(b) {
			for _, e := range slices.Backward(entries) {
				if rest, ok := strings.CutPrefix(e.key, prefix); !ok || !yield(rest, e.value) {
					return
				}
			}
			if b--; b < 0 {
				return
			}
		}
	}
}

// find returns the block and the index at which key is, or would be.
func (t *Table) find(key string) (b, i int, found bool) {
	b = sort.Search(len(t.blocks), func(b int) bool { return t.blocks[b].first > key }) - 1
	i, found = slices.BinarySearchFunc(t.load(b), key, func(e entry, key string) int { return strings.Compare(e.key, key) })
	return b, i, found
}
