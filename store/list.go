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

// patchedList comes before the packed steps of a list, but not in format 1.
const patchedList = "\x02"

// listID numbers a stored list. Zero is the empty list.
type listID uint32

type list[T comparable] struct {
	cells []*cell[T]
	items []T // nil until they are asked for
	base  listID
	depth int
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
	read  func(*wire.Reader) T
}

var texts = itemCodec[string]{func(w *wire.Writer, s string) { w.Text(s) }, (*wire.Reader).Text}

// step copies a range of the base list, and then adds so many new items.
type step struct{ start, copied, added int }

// load returns the items of a list.
func (c itemCodec[T]) load(r *Reader, id listID) []T {
	if id == 0 {
		return nil
	}
	l := c.list(r, id)
	if l.items == nil {
		l.items = c.decode(l.cells, id)
	}
	return l.items
}

func (c itemCodec[T]) decode(cells []*cell[T], id listID) []T {
	items, in := make([]T, len(cells)), wire.NewReader("")
	for i, cell := range cells {
		if !cell.decoded {
			*in = *wire.NewReader(cell.text)
			cell.item = c.read(in)
			kv.Must(in.Err(), listBucket, uint32(id))
			cell.decoded = true
		}
		items[i] = cell.item
	}
	return items
}

func (c itemCodec[T]) list(r *Reader, id listID) *list[T] {
	if id == 0 {
		return &list[T]{}
	}
	if cached, _ := r.cache.lists.get(uint32(id)); cached != nil {
		if l, ok := cached.(*list[T]); ok {
			return l
		}
	}
	record := wire.NewReader(r.tx.Get(listBucket, uint32(id)))
	baseID := listID(record.UpTo(int(id - 1)))
	base := c.list(r, baseID)
	patched := record.Skip(patchedList)
	body := r.unpack(listBucket, uint32(id), record)
	in := wire.NewReader(body)
	l, size := &list[T]{base: baseID, depth: base.depth + 1}, len(body)
	if patched {
		l.cells, size = readCells(in, base.cells)
	} else {
		l.cells = c.readFormat1Cells(in, base.cells)
	}
	kv.Must(in.Err(), listBucket, uint32(id))
	l.remember(r, id, size)
	return l
}

// readCells reverses appendCells, and says how many bytes the new cells hold.
func readCells[T comparable](in *wire.Reader, base []*cell[T]) (cells []*cell[T], size int) {
	steps, copied, added := make([]step, in.Len()), 0, 0
	for i := range steps {
		start := in.UpTo(len(base))
		steps[i] = step{start, in.UpTo(len(base) - start), in.UpTo(codec.MaxSize)}
		copied, added = copied+steps[i].copied, added+steps[i].added
	}
	fresh := in.Rest()
	if dropped := droppedCells(base, steps); len(dropped) > 0 && added > 0 {
		patched, err := codec.Patch(nil, joinCells(dropped), fresh)
		if fresh = string(patched); err != nil {
			in.Fail()
		}
	}
	if in.Err() != nil || added > len(fresh) || copied > len(base) {
		in.Fail()
		return nil, 0
	}
	*in = *wire.NewReader(fresh)
	cells, unused := make([]*cell[T], 0, copied+added), make([]cell[T], added)
	for _, s := range steps {
		cells = append(cells, base[s.start:][:s.copied]...)
		for range s.added {
			unused[0].text = in.Text()
			cells, unused = append(cells, &unused[0]), unused[1:]
		}
	}
	return cells, len(fresh)
}

// readFormat1Cells reads steps that are each followed by their items.
func (c itemCodec[T]) readFormat1Cells(in *wire.Reader, base []*cell[T]) (cells []*cell[T]) {
	for in.More() {
		start := in.UpTo(len(base))
		cells = append(cells, base[start:][:in.UpTo(len(base)-start)]...)
		for range in.Len() {
			rest := in.Peek()
			item := c.read(in)
			cells = append(cells, &cell[T]{rest[:len(rest)-len(in.Peek())], item, true})
		}
	}
	return cells
}

// appendCells encodes the steps, and then the new items. Most of those are an old
// item with a few bytes changed, so they are a delta from the ones that go.
func appendCells[T comparable](out wire.Writer, cells, base []*cell[T], places []int) wire.Writer {
	var steps []step
	var added []*cell[T]
	for i := 0; i < len(cells); {
		s := step{start: max(0, places[i])}
		for ; i < len(cells) && places[i] == s.start+s.copied; i++ {
			s.copied++
		}
		for ; i < len(cells) && places[i] < 0; i++ {
			s.added, added = s.added+1, append(added, cells[i])
		}
		steps = append(steps, s)
	}
	out.Len(len(steps))
	for _, s := range steps {
		out.Len(s.start)
		out.Len(s.copied)
		out.Len(s.added)
	}
	fresh := joinCells(added)
	if dropped := droppedCells(base, steps); len(dropped) > 0 && len(added) > 0 {
		fresh = codec.Delta(joinCells(dropped), fresh)
	}
	return append(out, fresh...)
}

// droppedCells returns those of base that no step copies.
func droppedCells[T comparable](base []*cell[T], steps []step) (dropped []*cell[T]) {
	from := 0
	byStart := slices.SortedFunc(slices.Values(steps), func(a, b step) int { return a.start - b.start })
	for _, s := range append(byStart, step{start: len(base)}) {
		dropped = append(dropped, base[from:max(from, s.start)]...)
		from = max(from, s.start+s.copied)
	}
	return dropped
}

func joinCells[T comparable](cells []*cell[T]) wire.Writer {
	size := 0
	for _, c := range cells {
		size += len(c.text) + 3
	}
	out := make(wire.Writer, 0, size)
	for _, c := range cells {
		out.Text(c.text)
	}
	return out
}

func (l *list[T]) remember(r *Reader, id listID, bytes int) {
	r.cache.lists.put(uint32(id), l, 64+16*len(l.cells)+3*bytes)
}

// store stores items as their difference from the list baseID. It returns the
// new list, and the items that the base lacks.
func (c itemCodec[T]) store(w *Writer, items []T, baseID listID) (id listID, fresh []T) {
	if len(items) == 0 {
		return 0, nil
	}
	base := c.list(w.Reader, baseID)
	if slices.Equal(items, base.items) {
		return baseID, nil
	}
	// The cache takes the caller's items, which it is likely to bring again.
	cells, places := c.align(items, base.cells)
	same, size := len(items) == len(base.cells), 0
	for i, place := range places {
		if same = same && place == i; place < 0 {
			fresh, size = append(fresh, items[i]), size+len(cells[i].text)
		}
	}
	if same {
		base.items = items
		return baseID, nil
	}
	defer w.cache.lists.drop(uint32(base.base)) // the base stays, as the run is compared with it
	l := &list[T]{cells, items, baseID, base.depth + 1}
	body := appendCells(nil, cells, base.cells, places)
	if base.base != 0 && hasGrown(len(base.cells), len(items)) {
		older := c.list(w.Reader, base.base)
		cells, places := c.align(items, older.cells)
		if other := appendCells(nil, cells, older.cells, places); len(other) < len(body) {
			l, body = &list[T]{cells, items, base.base, older.depth + 1}, other
		}
	}
	if l.base != 0 && (l.depth > maxListDepth || len(fresh) == len(items) && len(body) > size/2) {
		l.base, l.depth, body = 0, 1, appendCells(nil, cells, nil, slices.Repeat([]int{-1}, len(items)))
	}
	var record wire.Writer
	record.Uint(uint64(l.base))
	id = listID(w.appendPacked(listBucket, append(record, patchedList...), body))
	l.remember(w.Reader, id, size)
	return id, fresh
}

// align returns a cell for each item, and its index in base, or -1 for a new one.
// It encodes only the items that are not the very same as one in base.
func (c itemCodec[T]) align(items []T, base []*cell[T]) (cells []*cell[T], places []int) {
	const reach = 16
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
