package codec

import (
	"math/bits"

	"runlog/store/internal/wire"
)

// AppendNumbers appends numbers as their distances from ref, which is either
// nil or as long as numbers. Numbers of like size move by like amounts, so each
// size class has its own width: the median bit length of its distances.
func AppendNumbers(dst []byte, numbers, ref []int64) []byte {
	var lengths [65][65]int32
	var totals [65]int32
	for i := range numbers {
		class := sizeClass(numbers, ref, i)
		lengths[class][bits.Len64(distance(numbers, ref, i))]++
		totals[class]++
	}
	head := wire.Writer(dst)
	head.Len(len(numbers))
	out := bitWriter{out: head}
	var widths [65]int // plus one, and zero until the class is first used
	for i := range numbers {
		class := sizeClass(numbers, ref, i)
		if widths[class] == 0 {
			widths[class] = median(&lengths[class], totals[class]) + 1
			out.write(uint64(widths[class]-1), widthBits)
		}
		out.number(distance(numbers, ref, i), widths[class]-1)
	}
	return out.flush()
}

// ReadNumbers reverses AppendNumbers, and takes all that is left of r.
func ReadNumbers(r *wire.Reader, ref []int64) []int64 {
	n := r.UpTo(MaxSize)
	in := bitReader{in: r.Rest()}
	if n > 8*len(in.in) || ref != nil && n != len(ref) {
		r.Fail()
		return nil
	}
	numbers := make([]int64, n)
	var widths [65]int
	for i := range numbers {
		class := sizeClass(numbers, ref, i)
		if widths[class] == 0 {
			widths[class] = min(int(in.read(widthBits)), 64) + 1
		}
		d := in.number(widths[class] - 1)
		numbers[i] = int64(d>>1) ^ -int64(d&1)
		if ref != nil {
			numbers[i] += ref[i]
		}
	}
	if in.bad {
		r.Fail()
	}
	return numbers
}

const widthBits = 7

// sizeClass is the bit length of the reference, or else of the number before.
func sizeClass(numbers, ref []int64, i int) int {
	switch {
	case ref != nil:
		return bits.Len64(uint64(ref[i]))
	case i > 0:
		return bits.Len64(uint64(numbers[i-1]))
	}
	return 0
}

// distance is the difference from the reference, with its sign in the lowest bit.
func distance(numbers, ref []int64, i int) uint64 {
	d := numbers[i]
	if ref != nil {
		d -= ref[i]
	}
	return uint64(d<<1 ^ d>>63)
}

func median(counts *[65]int32, total int32) int {
	length := 0
	for seen := counts[0]; 2*seen < total; seen += counts[length] {
		length++
	}
	return length
}

// bitWriter packs bits into bytes, lowest first.
type bitWriter struct {
	out     []byte
	pending uint64
	count   int
}

func (w *bitWriter) write(value uint64, n int) {
	if n > 32 {
		w.write(value, 32)
		value, n = value>>32, n-32
	}
	w.pending |= value & (1<<n - 1) << w.count
	for w.count += n; w.count >= 8; w.count -= 8 {
		w.out = append(w.out, byte(w.pending))
		w.pending >>= 8
	}
}

// number writes a one for each bit by which value is longer than width, a zero,
// and then the value, without its top bit where the length implies it.
func (w *bitWriter) number(value uint64, width int) {
	extra := max(0, bits.Len64(value)-width)
	if n := width + max(0, extra-1); extra+1+n <= 32 {
		w.write(value<<(extra+1)|(1<<extra-1), extra+1+n)
		return
	}
	w.write(1<<64-1, extra)
	w.write(0, 1)
	w.write(value, width+max(0, extra-1))
}

func (w *bitWriter) flush() []byte {
	w.write(0, 7)
	return w.out
}

type bitReader struct {
	in      string
	pending uint64
	count   int
	bad     bool
}

func (r *bitReader) read(n int) uint64 {
	if n > 32 {
		return r.read(32) | r.read(n-32)<<32
	}
	for ; r.count < n; r.count += 8 {
		if r.in == "" {
			r.bad = true
			return 0
		}
		r.pending |= uint64(r.in[0]) << r.count
		r.in = r.in[1:]
	}
	value := r.pending & (1<<n - 1)
	r.pending >>= n
	r.count -= n
	return value
}

func (r *bitReader) number(width int) uint64 {
	length := width
	for r.read(1) == 1 {
		length++
	}
	switch {
	case length > 64:
		r.bad = true
		return 0
	case length == width:
		return r.read(width)
	}
	return r.read(length-1) | 1<<(length-1)
}
