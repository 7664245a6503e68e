package kv

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"os"
	"slices"
)

// Remains is what a search of every page of a file has found. A value's
// checksum covers its bucket and number, so it needs no tree to say what it is.
type Remains struct {
	// Memory has the most trustworthy version of each value.
	*Memory
	// Last says that both meta pages could be read, so the last commit is known.
	Last bool
	// Mended counts the values in which a flipped bit was put right.
	Mended int
	// Blank says that the whole file could be read, and is zeros.
	Blank bool

	buckets  []string
	versions map[address][]version
}

type version struct {
	stored []byte
	trust  trust
	mended bool
}

// trust says how likely a page is to be of the last commit.
type trust uint8

const (
	stale   trust = iota // free, or past the end: outdated, or never committed
	unowned              // neither free nor reached from the root
	reached
)

// maxMended keeps the odds of mending the wrong bit of a value that has more
// than one flipped under one in fifty. The message's own checksum then tells.
const maxMended = 8 << 20

// Salvage finds the values of some buckets without bbolt's help.
func (f *File) Salvage(buckets []string) (*Remains, error) {
	file, size, err := openLocked(f.Path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	defer release(file)
	if size == 0 {
		return nil, ErrEmpty
	}
	data, whole := make([]byte, size), true
	for at := 0; at < len(data); at += pageSize {
		// A page that the disk cannot read stays empty, like any other that is lost.
		_, err := file.ReadAt(data[at:min(at+pageSize, len(data))], int64(at))
		if whole = whole && err == nil; errors.Is(err, io.EOF) {
			break
		}
	}
	r := salvage(data, buckets)
	r.Blank = whole && len(bytes.TrimLeft(data, "\x00")) == 0
	return r, nil
}

func salvage(data []byte, buckets []string) *Remains {
	m, sound, _ := readMeta(bytes.NewReader(data), mendMeta) // memory cannot fail
	r := &Remains{Memory: &Memory{values: map[address][]byte{}, serial: m.serial}, Last: sound == 2,
		buckets: buckets, versions: map[address][]version{}}
	for page, trust := range rate(data, m, sound > 0) {
		r.scan(data[page*pageSize:], trust, true)
	}
	for at, versions := range r.versions {
		best := versions[0]
		for _, v := range versions[1:] {
			if v.trust > best.trust || v.trust == best.trust && !v.mended {
				best = v
			}
		}
		if r.values[at] = best.stored; best.mended && best.trust != stale {
			r.Mended++
		}
	}
	return r
}

// rate returns the trust in each page, by as much of the tree and the list of
// free pages as can be read.
func rate(data []byte, m meta, known bool) []trust {
	rating := slices.Repeat([]trust{unowned}, (len(data)+pageSize-1)/pageSize)
	if !known {
		return rating
	}
	whole := m.pages
	m.pages = min(m.pages, uint64(len(rating)))
	clear(rating[m.pages:])
	w := &walk{pages: pages{bytes.NewReader(data), m}, used: make([]bool, m.pages)}
	w.try(func() {
		list := w.pages
		list.pages = whole // a file that is cut off has free pages past its end
		if list.freelist < m.pages && parseHeader(w.read(list.freelist, make([]byte, headerSize))).span <= m.pages {
			free, _ := list.free()
			for _, id := range free {
				if id < m.pages {
					rating[id] = stale
				}
			}
		}
	})
	w.values(func(string, element) {})
	for page, used := range w.used {
		if used {
			rating[page] = reached
		}
	}
	return rating
}

// scan takes b for a leaf, whatever its header says. Where an element starts and
// ends is written twice, in it and in its neighbours, and both are tried.
func (r *Remains) scan(b []byte, t trust, mayHoldBuckets bool) {
	field := func(i, n int) uint64 {
		if at := headerSize + elementSize*i + 4*n; at+4 <= len(b) {
			return uint64(native.Uint32(b[at:]))
		}
		return 0
	}
	start := func(i int) uint64 { return uint64(headerSize+elementSize*i) + field(i, 1) }
	if len(b) < headerSize {
		return
	}
	count := uint64(parseHeader(b).count)
	after := headerSize + elementSize*count // the end of the element before
	for i := range int(min(max(count, field(0, 1)/elementSize), pageSize/elementSize)) {
		flags, keySize, valueSize := field(i, 0), field(i, 2), field(i, 3)
		switch {
		case bits.OnesCount64(flags)+bits.OnesCount64(keySize^4) <= 1 && r.take(b, t, start(i), after, valueSize, start(i+1)):
		case mayHoldBuckets && bits.OnesCount64(flags^bucketFlag) <= 1 && keySize > 0:
			for _, at := range slices.Compact([]uint64{start(i) + keySize, after + keySize, start(i+1) - valueSize}) {
				if at < uint64(len(b)) && at+bucketHeaderSize < uint64(len(b)) && valueSize != bucketHeaderSize {
					r.scan(b[at+bucketHeaderSize:], t, false)
				}
			}
		}
		after = start(i) + keySize + valueSize
	}
}

// take keeps the value that has this size and starts at start, or else at
// otherStart. If one bit of the size has flipped it finds that too, by next, the
// start of the element after.
func (r *Remains) take(b []byte, t trust, start, otherStart, size, next uint64) bool {
	cut := func(start, size uint64) (id uint32, stored []byte) {
		if size < sumSize || start+4+size > uint64(len(b)) {
			return 0, nil
		}
		return binary.BigEndian.Uint32(b[start:]), b[start+4:][:size]
	}
	whole := func(start, size uint64) bool {
		id, stored := cut(start, size)
		i := slices.IndexFunc(r.buckets, func(bucket string) bool { return stored != nil && syndrome(bucket, id, stored) == 0 })
		if i >= 0 {
			at := address{r.buckets[i], id}
			r.versions[at] = append(r.versions[at], version{stored, t, false})
		}
		return i >= 0
	}
	if whole(start, size) || otherStart != start && whole(otherStart, size) {
		return true
	}
	if id, stored := cut(start, size); stored != nil && size <= maxMended {
		if at, mended, ok := mend(r.buckets, id, stored); ok {
			r.versions[at] = append(r.versions[at], version{mended, t, true})
			return true
		}
	}
	for bit := 0; bit < 32 && start+4+size != next && start == otherStart; bit++ {
		if other := size ^ 1<<bit; (start+4+other == next || padded(b, start+4+other)) && whole(start, other) {
			return true
		}
	}
	return false
}

// padded reports whether a value could end at end, being the last of its leaf:
// zeros follow up to the end of a page, or the leaf is inline and small.
func padded(b []byte, end uint64) bool {
	if end > uint64(len(b)) {
		return false
	}
	return end <= pageSize || len(bytes.TrimLeft(b[end:min(uint64(len(b)), (end+pageSize-1)/pageSize*pageSize)], "\x00")) == 0
}

// Versions returns every version that was found of a bucket's values, outdated
// ones too, by number.
func (r *Remains) Versions(bucket string) map[uint32][]string {
	found := map[uint32][]string{}
	for at, versions := range r.versions {
		if at.bucket == bucket {
			for _, v := range versions {
				found[at.id] = append(found[at.id], string(v.stored[:len(v.stored)-sumSize]))
			}
		}
	}
	return found
}
