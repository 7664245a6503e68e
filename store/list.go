package store

import (
	"slices"

	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// A run's actions, its inputs and so on are lists that seldom differ from those
// of the run before. An unchanged list is stored once. A changed one is stored
// as pieces of the one before and new items, and when read it shares the items
// that are the same, which makes two lists quick to compare.

// maxListDepth bounds the chain back to a list that is stored whole.
const maxListDepth = 64

// listID numbers a stored list. Zero is the empty list.
type listID uint32

type list[T comparable] struct {
	items []T
	depth int
}

// itemCodec stores one kind of item.
type itemCodec[T comparable] struct {
	write func(*wire.Writer, T)
	read  func(*wire.Reader) T
}

var texts = itemCodec[string]{func(w *wire.Writer, s string) { w.Text(s) }, (*wire.Reader).Text}

func (c itemCodec[T]) load(r *Reader, id listID) *list[T] {
	if id == 0 {
		return &list[T]{}
	}
	if cached, _ := r.cache.lists.get(uint32(id)); cached != nil {
		if l, ok := cached.(*list[T]); ok {
			return l
		}
	}
	record := wire.NewReader(r.tx.Get(listBucket, uint32(id)))
	base := c.load(r, listID(record.UpTo(int(id-1))))
	steps, err := codec.Unpack(record.Rest())
	kv.Must(err, listBucket, uint32(id))
	in := wire.NewReader(steps)
	l := &list[T]{make([]T, 0, len(base.items)+1), base.depth + 1}
	for in.More() {
		start := in.UpTo(len(base.items))
		l.items = append(l.items, base.items[start:][:in.UpTo(len(base.items)-start)]...)
		for range in.Len() {
			l.items = append(l.items, c.read(in))
		}
	}
	kv.Must(in.Err(), listBucket, uint32(id))
	l.items = slices.Clip(l.items)
	l.remember(r, id, len(steps))
	return l
}

func (l *list[T]) remember(r *Reader, id listID, bytes int) {
	r.cache.lists.put(uint32(id), l, 64+8*len(l.items)+3*bytes)
}

// store stores items as their difference from the list baseID. It returns the
// new list, and the items that the base lacks.
func (c itemCodec[T]) store(w *Writer, items []T, baseID listID) (id listID, fresh []T) {
	if len(items) == 0 {
		return 0, nil
	}
	base := c.load(w.Reader, baseID)
	if slices.Equal(items, base.items) {
		return baseID, nil
	}
	places := c.align(items, base.items)
	same := len(items) == len(base.items)
	for i, place := range places {
		if same = same && place == i; place < 0 {
			fresh = append(fresh, items[i])
		}
	}
	// The cache takes the caller's items, which it is likely to bring again.
	w.cache.lists.drop(uint32(baseID))
	if same {
		(&list[T]{items, base.depth}).remember(w.Reader, baseID, 0)
		return baseID, nil
	}
	l := &list[T]{items, base.depth + 1}
	if l.depth > maxListDepth || len(fresh) == len(items) {
		baseID, l.depth, places = 0, 1, slices.Repeat([]int{-1}, len(items))
	}
	var record wire.Writer
	record.Uint(uint64(baseID))
	steps := c.steps(items, places)
	id = listID(w.append(listBucket, codec.Pack(record, steps)))
	l.remember(w.Reader, id, len(steps))
	return id, fresh
}

// align returns for each item the index of an equal one in base, or -1. It
// encodes only the items that are not the very same as one in base.
func (c itemCodec[T]) align(items, base []T) []int {
	places := make([]int, len(items))
	taken := make([]bool, len(base))
	shift := len(base) - len(items)
	for i, item := range items {
		places[i] = -1
		for _, place := range [...]int{i, i + shift} {
			if places[i] < 0 && place >= 0 && place < len(base) && base[place] == item {
				places[i], taken[place] = place, true
			}
		}
	}
	var scratch wire.Writer
	encoded := func(item T) []byte {
		scratch = scratch[:0]
		c.write(&scratch, item)
		return scratch
	}
	free := map[string][]int{}
	for place, item := range base {
		if !taken[place] {
			key := string(encoded(item))
			free[key] = append(free[key], place)
		}
	}
	for i, item := range items {
		if places[i] < 0 && len(free) > 0 {
			if equal := free[string(encoded(item))]; len(equal) > 0 {
				places[i], free[string(scratch)] = equal[0], equal[1:]
			}
		}
	}
	return places
}

// steps encodes a list. Each step copies a range of the base, then adds items.
func (c itemCodec[T]) steps(items []T, places []int) []byte {
	var out wire.Writer
	for i := 0; i < len(items); {
		start, copied := max(0, places[i]), 0
		for i < len(items) && places[i] == start+copied {
			i, copied = i+1, copied+1
		}
		first := i
		for i < len(items) && places[i] < 0 {
			i++
		}
		out.Len(start)
		out.Len(copied)
		out.Len(i - first)
		for _, item := range items[first:i] {
			c.write(&out, item)
		}
	}
	return out
}
