package codec

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"runlog/store/internal/wire"
)

const (
	anchorSize   = 16   // the shortest run of bytes that is looked up in the base
	anchorStride = 16   // the base is indexed at every so many bytes
	leastJump    = 32   // zstd stores a shorter match in fewer bytes than a step takes
	longMatch    = 1024 // one so long is no repeat
	// scramble spreads a number's bits upwards: it is 2^64 over the golden ratio.
	scramble = 0x9e3779b97f4a7c15
)

// Delta describes target as pieces of base and literal bytes. Each step is a
// literal, a jump from where the last copy ended, and the length to copy there.
func Delta(base, target []byte) []byte {
	if len(base) == 0 {
		return whole(target)
	}
	var out wire.Writer
	var anchors *anchorIndex
	next := match{length: commonPrefix(base, target)}
	for from, done := 0, 0; ; {
		out.Len(next.target - done)
		out = append(out, target[done:next.target]...)
		out.Int(int64(next.base - from))
		out.Len(next.length)
		from, done = next.base+next.length, next.target+next.length
		if done == len(target) {
			return out
		}
		if next = nearMatch(base, target, from, done); next.length > 0 {
			continue
		}
		if anchors == nil {
			anchors = spareAnchors.Get().(*anchorIndex)
			defer spareAnchors.Put(anchors)
			anchors.index(base)
		}
		next = anchors.nextMatch(target, done, from)
	}
}

// whole is the Delta from nothing.
func whole(target []byte) []byte {
	out := make(wire.Writer, 0, len(target)+binary.MaxVarintLen64+2)
	out.Len(len(target))
	return append(append(out, target...), 0, 0)
}

// Patch appends to dst the target that delta describes.
func Patch(dst, base []byte, delta string) ([]byte, error) {
	r := wire.NewReader(delta)
	for from := int64(0); r.More(); {
		dst = append(dst, r.Text()...)
		from += r.Int()
		if from < 0 || from > int64(len(base)) || len(dst) > MaxSize {
			return nil, wire.ErrMalformed
		}
		length := int64(r.UpTo(len(base) - int(from)))
		dst = append(dst, base[from:from+length]...)
		from += length
	}
	return dst, r.Err()
}

// Patched returns the target that delta describes, in no more memory than it takes.
func Patched(base []byte, delta string) (string, error) {
	target, err := Patch(make([]byte, 0, PatchedSize(base, delta)), base, delta)
	return unsafe.String(unsafe.SliceData(target), len(target)), err
}

// PatchedSize returns the length of the target that a sound delta describes.
func PatchedSize(base []byte, delta string) (size int) {
	for r := wire.NewReader(delta); r.More() && size < MaxSize; {
		size += len(r.Text())
		r.Int()
		size += r.UpTo(len(base))
	}
	return min(size, MaxSize)
}

// match is a run of bytes that base and target share.
type match struct{ base, target, length int }

// nearMatch finds where base and target go on alike after a few bytes have changed, as
// when a line number moves. That is the usual edit, and needs no index.
func nearMatch(base, target []byte, from, done int) match {
	const reach, slack, enough = 4, 2, 12
	for n := 0; n <= reach && done+n+enough <= len(target); n++ {
		wanted := word(target[done+n:])
		for at, last := from+max(0, n-slack), min(from+n+slack, len(base)-enough); at <= last; at++ {
			if word(base[at:at+8]) != wanted {
				continue
			}
			if length := commonPrefix(base[at:], target[done+n:]); length >= enough {
				return match{at, done + n, length}
			}
		}
	}
	return match{}
}

// anchorIndex lists, for each hash, the ascending places in base that have it.
type anchorIndex struct {
	base   []byte
	shift  int
	starts []int32 // hash h has places[starts[h]:starts[h+1]]
	places []int32
	// sieve has a bit for each hash with sieveBits more. New text is looked up at
	// every byte, and this turns nearly all of those away.
	sieve  []uint64
	hashes []uint32 // of the anchors, while they are filed
}

const sieveBits = 4

var spareAnchors = sync.Pool{New: func() any { return new(anchorIndex) }}

func (x *anchorIndex) index(base []byte) {
	n := max(0, (len(base)-anchorSize)/anchorStride)
	width := bits.Len(uint(n))
	x.base, x.shift = base, 64-width-sieveBits
	starts, sieve := append(x.starts[:0], make([]int32, 1<<width+1)...), append(x.sieve[:0], make([]uint64, 1<<(width+sieveBits)/64+1)...)
	places, hashes := slices.Grow(x.places[:0], n)[:n], slices.Grow(x.hashes[:0], n)[:n]
	for i := range hashes {
		h := hash(base[i*anchorStride:], x.shift)
		sieve[h/64] |= 1 << (h % 64)
		hashes[i] = uint32(h >> sieveBits)
		starts[h>>sieveBits]++
	}
	sum := int32(0)
	for h, count := range starts {
		sum += count
		starts[h] = sum
	}
	for i, h := range slices.Backward(hashes) {
		starts[h]--
		places[starts[h]] = int32(i * anchorStride)
	}
	x.starts, x.sieve, x.places, x.hashes = starts, sieve, places, hashes
}

func hash(b []byte, shift int) uint64 {
	b = b[:anchorSize]
	return (word(b)*scramble ^ word(b[8:])) * scramble >> (shift & 63)
}

// nextMatch finds the first good match in target[done:]. JSON repeats itself, so
// it tries the places nearest to from, where the last match ended, and it looks
// a little past the first hit, which is often a repeat and not the counterpart.
func (x *anchorIndex) nextMatch(target []byte, done, from int) match {
	best := match{base: from, target: len(target)}
	sieve, shift := x.sieve, x.shift
	for at, stop := done, len(target)-anchorSize; at <= stop; at++ {
		h := hash(target[at:], shift)
		if sieve[h/64]&(1<<(h%64)) == 0 {
			continue
		}
		h >>= sieveBits
		places := x.places[x.starts[h]:x.starts[h+1]]
		if len(places) > 3 {
			near, _ := slices.BinarySearch(places, int32(from))
			places = places[max(0, near-1):min(len(places), near+2)]
		}
		for _, place := range places {
			if word(x.base[place:]) != word(target[at:]) || best.length > 0 && int(place)-at == best.base-best.target {
				continue
			}
			if m := x.grow(target, done, int(place), at); m.length > best.length {
				best, stop = m, min(stop, at+anchorStride)
			}
			if best.length >= longMatch {
				return best
			}
		}
	}
	return best
}

// grow extends a match in both directions, but not back beyond done.
func (x *anchorIndex) grow(target []byte, done, place, at int) match {
	m := match{place, at, commonPrefix(x.base[place:], target[at:])}
	if m.length < leastJump {
		return match{}
	}
	for m.base > 0 && m.target > done && x.base[m.base-1] == target[m.target-1] {
		m = match{m.base - 1, m.target - 1, m.length + 1}
	}
	return m
}

func commonPrefix(a, b []byte) int {
	const block = 256
	n, limit := 0, min(len(a), len(b))
	for n+block <= limit && bytes.Equal(a[n:n+block], b[n:n+block]) {
		n += block
	}
	for ; n+8 <= limit; n += 8 {
		if differs := word(a[n:]) ^ word(b[n:]); differs != 0 {
			return n + bits.TrailingZeros64(differs)/8
		}
	}
	for n < limit && a[n] == b[n] {
		n++
	}
	return n
}

func word(b []byte) uint64 { return binary.LittleEndian.Uint64(b) }
