package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"slices"
	"sort"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Each message has a serial: its place in the order of arrival. Unlike its
// number, the serial stays the same when a prune, a repair or an upgrade writes
// the archive anew. Until then the two are equal.

const (
	// serialTable: "" -> the lineage; message number -> its serial, where that does
	// not follow from the one before.
	serialTable = "serials"
	// cursorTable: name -> Cursor.
	cursorTable = "cursors"
)

// Cursor is a place in the order in which an archive's messages arrived. Its
// zero value is before the first.
type Cursor struct {
	// lineage is the identity of the first file of those that replaced each other.
	lineage uint64
	// serial and sum are those of the last message before the place.
	serial uint64
	sum    uint32
}

const cursorFormat = "%016x-%d-%08x"

// String gives the text that ParseCursor reads.
func (c Cursor) String() string { return fmt.Sprintf(cursorFormat, c.lineage, c.serial, c.sum) }

// ParseCursor reads what Cursor.String wrote.
func ParseCursor(text string) (c Cursor, err error) {
	if _, err := fmt.Sscanf(text, cursorFormat, &c.lineage, &c.serial, &c.sum); err != nil || c.String() != text {
		return Cursor{}, errors.New("not a cursor that runlog wrote")
	}
	return c, nil
}

// numbering relates one file's message numbers to serials.
type numbering struct {
	lineage uint64
	// jumps is never empty, and both fields ascend. The last may be for the next message.
	jumps []jump
}

type jump struct {
	number uint32
	serial uint64
}

func (r *Reader) numbering() numbering {
	n := numbering{lineage: r.root.identity, jumps: []jump{{0, 0}}}
	for key, value := range r.table(serialTable).Ascend("", "") {
		in := wire.NewReader(value)
		if key == "" {
			n.lineage = in.Uint()
		} else {
			n.jumps = append(n.jumps, jump{parseNumber(key), in.Uint()})
		}
		kv.Must(in.Err(), serialTable, 0)
	}
	return n
}

func (n numbering) serial(number uint32) uint64 {
	from := n.jumps[sort.Search(len(n.jumps), func(i int) bool { return n.jumps[i].number > number })-1]
	return from.serial + uint64(number-from.number)
}

// passed returns how many messages lie before a cursor, and whether it is a place
// in this archive at all.
func (r *Reader) passed(n numbering, c Cursor) (count uint32, known bool) {
	total := r.root.lastIDs[messageBucket]
	if c.lineage != n.lineage || c.serial >= n.serial(total+1) {
		return 0, c == Cursor{}
	}
	count = uint32(sort.Search(int(total), func(i int) bool { return n.serial(uint32(i+1)) > c.serial }))
	// A copy that was restored has given the cursor's serial to another message.
	if count > 0 && n.serial(count) == c.serial && crc32.ChecksumIEEE(r.message(count)) != c.sum {
		return 0, false
	}
	return count, true
}

// Knows reports whether a cursor is a place in this archive. One of another
// archive is not, nor one from after the copy that this one was restored from.
func (r *Reader) Knows(c Cursor) bool {
	_, known := r.passed(r.numbering(), c)
	return known
}

// Arrivals yields the messages that arrived after a cursor, in that order, each
// with the cursor that follows it. For a cursor that the archive does not know
// it yields them all, so that none is ever missed.
func (r *Reader) Arrivals(after Cursor) iter.Seq2[Cursor, []byte] {
	return func(yield func(Cursor, []byte) bool) {
		n := r.numbering()
		passed, _ := r.passed(n, after)
		for number := passed + 1; number <= r.root.lastIDs[messageBucket]; number++ {
			raw := r.message(number)
			if !yield(Cursor{n.lineage, n.serial(number), crc32.ChecksumIEEE(raw)}, raw) {
				return
			}
		}
	}
}

// Cursor returns the cursor that is kept under a name, or the zero one.
func (r *Reader) Cursor(name string) Cursor {
	text, _ := r.table(cursorTable).Get(name)
	c, _ := ParseCursor(text)
	return c
}

// SetCursor keeps a cursor in the archive, also across a rewrite.
func (w *Writer) SetCursor(name string, c Cursor) { w.table(cursorTable).Put(name, c.String()) }

// heritage is what a file hands on to the one that replaces it.
type heritage struct {
	numbering
	count   uint32
	numbers map[uint32][]uint32 // of the messages with each checksum
	cursors map[string]string
}

// heritage returns nil if the file is too damaged to tell. The new one then
// knows no cursor.
func (a *Archive) heritage() *heritage {
	h := &heritage{numbers: map[uint32][]uint32{}, cursors: map[string]string{}}
	list := func(key, _ string) {
		if e := entry(key); len(e) == groupSize+8 {
			h.numbers[e.sum()] = append(h.numbers[e.sum()], e.id())
		}
	}
	read := func(r *Reader) error {
		h.numbering, h.count = r.numbering(), r.root.lastIDs[messageBucket]
		for name, text := range r.table(cursorTable).Ascend("", "") {
			h.cursors[name] = text
		}
		return nil
	}
	err := a.View(func(r *Reader) error {
		for key, value := range r.table(orderTable).Ascend("", "") {
			list(key, value)
		}
		return read(r)
	})
	if err != nil {
		remains, err := a.Salvage()
		if err != nil || remains.View(read) != nil {
			return nil
		}
		remains.entries(orderTable, list)
	}
	return h
}

// following returns the first number after last that a message with this checksum had.
func (h *heritage) following(last, sum uint32) (number uint32, found bool) {
	later := slices.DeleteFunc(h.numbers[sum], func(n uint32) bool { return n <= last || n > h.count })
	if h.numbers[sum] = later; len(later) == 0 {
		return 0, false
	}
	return slices.Min(later), true
}

// inherit gives a draft's messages the serials that they had. A rebuild keeps
// their order and adds its own at the end. From the first that the old file did
// not have in that order, they all count as newly arrived.
func (w *Writer) inherit(h *heritage) {
	if h == nil {
		return
	}
	put := func(key string, n uint64) {
		var value wire.Writer
		value.Uint(n)
		w.table(serialTable).Put(key, string(value))
	}
	put("", h.lineage)
	sums := make([]uint32, w.root.lastIDs[messageBucket])
	for key := range w.table(orderTable).Ascend("", "") {
		sums[entry(key).id()-1] = entry(key).sum()
	}
	var number, old uint32
	var last uint64
	assign := func(serial uint64) {
		if number++; serial != last+1 {
			put(numberKey(number), serial)
		}
		last = serial
	}
	for _, sum := range sums {
		var found bool
		if old, found = h.following(old, sum); !found {
			break
		}
		assign(h.serial(old))
	}
	assign(h.serial(h.count + 1))
	for name, text := range h.cursors {
		w.table(cursorTable).Put(name, text)
	}
}
