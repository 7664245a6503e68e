package store

import (
	"unsafe"

	"runlog/store/internal/wire"
)

// decoder reads items. A question needs some thousands, and to allocate them one by
// one takes a new process as long as to decode them.
type decoder struct {
	wire.Reader
	actions    slab[Action]
	properties slab[Property]
	inputs     slab[Input]
	writes     slab[Write]
	leaves     slab[Leaf]
	reads      slab[Read]
}

// on starts at the first field of text.
func (d *decoder) on(text string) *decoder {
	d.Reader = *wire.NewReader(text)
	return d
}

// slab is room for values that are made together, and mostly dropped together.
type slab[T any] struct {
	room []T
	size int // of the last room, in bytes
}

// A slab starts small, and ends above Go's size classes, each of which has its own set-up.
const leastSlab, mostSlab = 4 << 10, 40 << 10

// take returns n zero values. A nil slab allocates just those.
func (s *slab[T]) take(n int) []T {
	switch {
	case n == 0:
		return nil
	case s == nil:
		return make([]T, n)
	case n > len(s.room):
		s.size = min(max(leastSlab, 10*s.size), mostSlab)
		s.room = make([]T, max(n, s.size/int(unsafe.Sizeof(s.room[0]))))
	}
	taken := s.room[:n:n]
	s.room = s.room[n:]
	return taken
}
