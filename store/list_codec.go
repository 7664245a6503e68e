package store

import (
	"slices"

	"runlog/internal/sorts"
	"runlog/store/internal/codec"
	"runlog/store/internal/wire"
)

// step copies a range of the base list, and then adds so many new items.
type step struct{ start, copied, added int }

// patcher has room for a packed value, for the items that a list drops, and for
// those that it adds. Fresh memory is much of what a short process costs.
type patcher struct{ packed, dropped, added wire.Writer }

// emptied returns b without its bytes, or more room if it has less than size.
// Unlike append, it does not touch the room that it adds.
func emptied(b []byte, size int) []byte {
	if cap(b) < size {
		return make([]byte, 0, max(size, 2*cap(b)))
	}
	return b[:0]
}

// readCells reverses writeCells. It also says how many bytes the new cells hold.
func readCells[T comparable](in *wire.Reader, base []*cell[T], p *patcher) (cells []*cell[T], size int) {
	count := in.Len()
	steps, copied, added := make([]step, count, count+1), 0, 0
	for i := range steps {
		start := in.UpTo(len(base))
		steps[i] = step{start, in.UpTo(len(base) - start), in.UpTo(codec.MaxSize)}
		copied, added = copied+steps[i].copied, added+steps[i].added
	}
	fresh := in.Rest()
	if p.dropped = dropped(p.dropped, base, steps); len(p.dropped) > 0 && added > 0 {
		var err error
		if fresh, err = codec.Patched(p.dropped, fresh); err != nil {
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
func (c itemCodec[T]) readFormat1Cells(in *decoder, base []*cell[T]) (cells []*cell[T]) {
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

// writeCells encodes the steps, and then the new items. Most of those are an old
// item with a few bytes changed, so they are a delta from the ones that go.
func writeCells[T comparable](p *patcher, cells, base []*cell[T], places []int) (out wire.Writer) {
	var steps []step
	size := 0
	for i, c := range cells {
		if places[i] < 0 {
			size += len(c.text) + lengthRoom
		}
	}
	p.added = emptied(p.added, size)
	for i := 0; i < len(cells); {
		s := step{start: max(0, places[i])}
		for ; i < len(cells) && places[i] == s.start+s.copied; i++ {
			s.copied++
		}
		for ; i < len(cells) && places[i] < 0; i++ {
			s.added++
			p.added.Text(cells[i].text)
		}
		steps = append(steps, s)
	}
	out.Len(len(steps))
	for _, s := range steps {
		out.Len(s.start)
		out.Len(s.copied)
		out.Len(s.added)
	}
	if p.dropped = dropped(p.dropped, base, steps); len(p.dropped) > 0 && len(p.added) > 0 {
		return append(out, codec.Delta(p.dropped, p.added)...)
	}
	return append(out, p.added...)
}

// dropped returns the items of base that no step copies, in the room of out.
func dropped[T comparable](out wire.Writer, base []*cell[T], steps []step) wire.Writer {
	byStart := func(a, b step) int { return a.start - b.start }
	if !slices.IsSortedFunc(steps, byStart) {
		steps = slices.Clone(steps)
		sorts.By(steps, byStart)
	}
	each := func(yield func(*cell[T])) {
		from := 0
		for _, s := range append(steps, step{start: len(base)}) {
			for ; from < s.start; from++ {
				yield(base[from])
			}
			from = max(from, s.start+s.copied)
		}
	}
	size := 0
	each(func(c *cell[T]) { size += len(c.text) + lengthRoom })
	out = emptied(out, size)
	each(func(c *cell[T]) { out.Text(c.text) })
	return out
}

// lengthRoom is enough for the length of most items.
const lengthRoom = 2
