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

// patchedList comes before the packed steps of a list, but not in format 1.
const patchedList = "\x02"

// listID numbers a stored list. Zero is the empty list.
type listID uint32

type list[T comparable] struct {
	cells []*cell[T]
	items []T // nil until they are asked for
	base  listID
	// generation counts the lists since one that is stored whole, which is the first.
	generation int
	// followed is the list that was last when this one was stored, if by this process.
	followed listID
	words    *codec.Dictionary // of its chain
}

// cell is an item and its encoding. An item is decoded when it is first needed.
type cell[T comparable] struct {
	text    string
	item    T
	decoded bool
}

// itemCodec stores one kind of item.
type itemCodec[T comparable] struct {
	write func(*wire.Writer, T)
	read  func(*decoder) T
}

var texts = itemCodec[string]{func(w *wire.Writer, s string) { w.Text(s) }, (*decoder).Text}

// load returns the items of a list.
func (c itemCodec[T]) load(r *Reader, id listID) []T {
	if id == 0 {
		return nil
	}
	l := c.list(r, id)
	if l.items == nil {
		items := make([]T, len(l.cells))
		for i, cell := range l.cells {
			items[i] = c.item(r, cell, id)
		}
		l.items = items
	}
	return l.items
}

// item decodes a cell of a list, unless that has been done.
func (c itemCodec[T]) item(r *Reader, cell *cell[T], id listID) T {
	if !cell.decoded {
		in := r.cache.decoder.on(cell.text)
		cell.item = c.read(in)
		kv.Must(in.Err(), listBucket, uint32(id))
		cell.decoded = true
	}
	return cell.item
}

// cached returns a list that need not be read, or nil.
func (c itemCodec[T]) cached(r *Reader, id listID) *list[T] {
	if id == 0 {
		return &list[T]{}
	}
	cached, _ := r.cache.lists.get(uint32(id))
	l, _ := cached.(*list[T])
	return l
}

// list reads a list and those that lead to it.
func (c itemCodec[T]) list(r *Reader, id listID) *list[T] {
	var chain []link
	l := c.cached(r, id)
	for ; l == nil; l = c.cached(r, id) {
		chain = append(chain, r.link(id))
		id = chain[len(chain)-1].base
	}
	for _, link := range slices.Backward(chain) {
		base := l
		l = &list[T]{base: link.base, generation: base.generation + link.span, words: base.words}
		patched := link.record.Skip(patchedList)
		in := r.cache.decoder.on(r.unpack(listBucket, uint32(link.id), link.record, l.words))
		added := len(in.Peek())
		if l.base == 0 {
			l.words = codec.NewDictionary(in.Peek())
		}
		if patched {
			l.cells, added = readCells(&in.Reader, base.cells, &r.cache.patcher)
		} else {
			l.cells = c.readFormat1Cells(in, base.cells)
		}
		kv.Must(in.Err(), listBucket, uint32(link.id))
		l.remember(r, link.id, added)
	}
	return l
}

func (l *list[T]) remember(r *Reader, id listID, bytes int) {
	r.cache.lists.put(uint32(id), l, 64+16*len(l.cells)+3*bytes)
}

// store stores items as the list that follows lastID. It returns the new list, and
// the items that the last one lacks.
func (c itemCodec[T]) store(w *Writer, items []T, lastID listID) (id listID, fresh []T) {
	if len(items) == 0 {
		return 0, nil
	}
	last := c.list(w.Reader, lastID)
	if slices.Equal(items, last.items) {
		return lastID, nil
	}
	// The cache takes the caller's items, which it is likely to bring again.
	cells, places := c.align(items, last)
	same, size := len(items) == len(last.cells), 0
	for i, place := range places {
		if same = same && place == i; place < 0 {
			fresh, size = append(fresh, items[i]), size+len(cells[i].text)
		}
	}
	if same {
		last.items = items
		return lastID, nil
	}
	// The last list stays, as the run is compared with it, and so does one that a span will lead to.
	if (last.generation-1)%stride != 1 {
		defer w.cache.lists.drop(uint32(last.base))
		defer w.cache.lists.drop(uint32(last.followed))
	}
	l := &list[T]{cells, items, lastID, last.generation + 1, lastID, last.words}
	body := writeCells(&w.cache.patcher, cells, last.cells, places)
	from := func(id listID) ([]*cell[T], wire.Writer) {
		base := c.list(w.Reader, id)
		cells, places := c.align(items, base)
		return cells, writeCells(&w.cache.patcher, cells, base.cells, places)
	}
	if last.base != 0 && hasGrown(len(last.cells), len(items)) {
		if cells, other := from(last.base); len(other) < len(body) {
			l, body = &list[T]{cells, items, last.base, c.list(w.Reader, last.base).generation + 1, lastID, last.words}, other
		}
	}
	span := spanOf(l.generation)
	if l.base != 0 && (l.generation > maxGeneration || len(fresh) == len(items) && len(body) > size/2) {
		l.base, l.generation, span = 0, 1, 1
		l.cells, body = from(0)
	} else if span > 1 {
		l.base = w.ancestor(l.base, span-1)
		l.cells, body = from(l.base)
	}
	var packed []byte
	if l.base == 0 {
		packed, l.words = codec.Pack(nil, body), codec.NewDictionary(string(body))
	} else {
		packed = l.words.Pack(body)
	}
	id = listID(w.appendPacked(listBucket, append(link{base: l.base, span: span}.head(), patchedList...), packed))
	l.remember(w.Reader, id, size)
	return id, fresh
}

// align returns a cell for each item, and its index in base, or -1 for a new one.
// It encodes only the items that are not the very same as one in base.
func (c itemCodec[T]) align(items []T, to *list[T]) (cells []*cell[T], places []int) {
	const reach = 16
	base := to.cells
	cells, places = make([]*cell[T], len(items)), make([]int, len(items))
	taken := make([]bool, len(base))
	take := func(i, place int) {
		cells[i], places[i], taken[place] = base[place], place, true
		if cells[i].item != items[i] || !cells[i].decoded {
			cells[i].item, cells[i].decoded = items[i], true
		}
	}
	// near looks after the last place taken, and at the same distance from the end.
	next := 0
	near := func(i int, is func(*cell[T]) bool) bool {
		for n := range reach + 1 {
			place := next + n
			if n == reach {
				place = i + len(base) - len(items)
			}
			if place >= 0 && place < len(base) && !taken[place] && is(base[place]) {
				take(i, place)
				next = place + 1
				return true
			}
		}
		return false
	}
	var text wire.Writer
	var strays []int
	for i, item := range items {
		// The cells lie all over memory, and this touches none.
		if next < len(to.items) && to.items[next] == item && !taken[next] {
			cells[i], places[i], taken[next], next = base[next], next, true, next+1
			continue
		}
		if near(i, func(old *cell[T]) bool { return old.decoded && old.item == item }) {
			continue
		}
		text = text[:0]
		c.write(&text, item)
		if !near(i, func(old *cell[T]) bool { return old.text == string(text) }) {
			cells[i], places[i], strays = &cell[T]{string(text), item, true}, -1, append(strays, i)
		}
	}
	free := map[string][]int{}
	for place := 0; place < len(base) && len(strays) > 0; place++ {
		if !taken[place] {
			free[base[place].text] = append(free[base[place].text], place)
		}
	}
	for _, i := range strays {
		if equal := free[cells[i].text]; len(equal) > 0 {
			take(i, equal[0])
			free[cells[i].text] = equal[1:]
		}
	}
	return cells, places
}
