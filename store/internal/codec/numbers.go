package codec

import (
	"math/bits"
	"slices"

	"runlog/store/internal/wire"
)

// AppendNumbers appends numbers as their distances from a guess. Numbers of like
// size move by like amounts, so each size class has its own width: the median bit
// length of its distances. ref may have any length.
func AppendNumbers(dst []byte, numbers, ref []int64) []byte {
	head := wire.Writer(slices.Grow(dst, 16+2*len(numbers)))
	// Series that climb are worth the byte that marks them.
	follow := len(numbers) >= minFollowed
	if follow {
		head.Len(0)
	}
	head.Len(len(numbers))
	var lengths [classes][65]int32
	for i, n := range numbers {
		expected, class := guess(numbers, ref, i, follow)
		lengths[class][bits.Len64(zigzag(n-expected))]++
	}
	out := bitWriter{out: head}
	var widths [classes]int // plus one, and zero until the class is first used
	for i, n := range numbers {
		expected, class := guess(numbers, ref, i, follow)
		if widths[class] == 0 {
			widths[class] = median(&lengths[class]) + 1
			out.write(uint64(widths[class]-1), widthBits)
		}
		out.number(zigzag(n-expected), widths[class]-1)
	}
	return out.flush()
}

// ReadNumbers reverses AppendNumbers, and takes all that is left of r.
func ReadNumbers(r *wire.Reader, ref []int64) []int64 {
	n := r.UpTo(MaxSize)
	follow := n == 0 && r.More()
	if follow {
		n = r.UpTo(MaxSize)
	}
	in := bitReader{in: r.Rest()}
	if n > 8*len(in.in) {
		r.Fail()
		return nil
	}
	numbers := make([]int64, n)
	var widths [classes]int
	for i := range numbers {
		expected, class := guess(numbers, ref, i, follow)
		if widths[class] == 0 {
			widths[class] = min(int(in.read(widthBits)), 64) + 1
		}
		d := in.number(widths[class] - 1)
		numbers[i] = expected + (int64(d>>1) ^ -int64(d&1))
	}
	if in.bad {
		r.Fail()
	}
	return numbers
}

const (
	widthBits = 7
	// classes has one for each bit length, and as many for the numbers that follow another.
	classes     = 2 * 65
	minFollowed = 8
	// large is the bit length from which a number may follow the one before it.
	large = 9
)

// guess says what numbers[i] is likely to be, going by those before it and by ref.
// With follow, a large number that lay close to the one before it is taken to
// move with that one, as the times within a run and the addresses in a heap do.
func guess(numbers, ref []int64, i int, follow bool) (expected int64, class int) {
	var before int64
	if i > 0 {
		before = numbers[i-1]
	}
	if i >= len(ref) {
		if class = bits.Len64(uint64(before)); follow && class >= large {
			return before, class
		}
		return 0, class
	}
	if class = bits.Len64(uint64(ref[i])); follow && class >= large && i > 0 {
		step := ref[i] - ref[i-1]
		if length := bits.Len64(zigzag(step)); length < class {
			return before + step, classes/2 + length
		}
	}
	return ref[i], class
}

// zigzag moves the sign to the lowest bit.
func zigzag(n int64) uint64 { return uint64(n<<1 ^ n>>63) }

func median(counts *[65]int32) int {
	length, total := 0, int32(0)
	for _, n := range counts {
		total += n
	}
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
