package tail

import (
	"hash/crc32"
	"io"
)

const (
	headSize = 4 << 10
	stride   = 256 << 10
)

// A digest identifies the first length bytes of a file's content. A CRC can be
// continued from any earlier value, so keeping a few lets both ends of a large
// file be checked without reading its middle.
type digest struct {
	length    int64
	sum       uint32 // of all of them
	head      uint32 // of the first headSize, once there are as many
	near, far uint32 // up to the last multiple of stride, and to the one before
}

func (d *digest) Write(p []byte) (int, error) {
	total := len(p)
	for len(p) > 0 {
		stop := stride - d.length%stride
		if d.length < headSize {
			stop = headSize - d.length
		}
		n := min(int64(len(p)), stop)
		d.sum, p = crc32.Update(d.sum, crc32.IEEETable, p[:n]), p[n:]
		if d.length += n; d.length == headSize {
			d.head = d.sum
		} else if d.length%stride == 0 {
			d.far, d.near = d.near, d.sum
		}
	}
	return total, nil
}

// extend reads from r until d covers length bytes, and reports whether it does.
func (d *digest) extend(r io.Reader, length int64) bool {
	if length > d.length {
		// An error only means that the content does not match. Reading it meets the error again.
		_, _ = io.CopyN(d, r, length-d.length)
	}
	return d.length == length
}

// endsMatch reports whether h has the head of d and its last one or two strides.
func (d digest) endsMatch(h io.ReaderAt) bool {
	var end digest
	if from := (d.length/stride - 1) * stride; from > 0 {
		if !d.headMatches(h) {
			return false
		}
		end = digest{length: from, sum: d.far}
	}
	return end.extend(io.NewSectionReader(h, end.length, d.length-end.length), d.length) && end.sum == d.sum
}

func (d digest) headMatches(h io.ReaderAt) bool {
	want := d.head
	if d.length < headSize {
		want = d.sum
	}
	var got digest
	return got.extend(io.NewSectionReader(h, 0, headSize), min(d.length, headSize)) && got.sum == want
}

// A tracker keeps a digest up to date with the content that is read through it.
type tracker struct {
	r      io.Reader
	offset int64
	seen   *digest
	spoilt func(digest) bool // asked after each read, about what came before it
	err    error
	ended  bool // err was handed on
}

func (t *tracker) Read(p []byte) (n int, err error) {
	if t.err == nil {
		if n, t.err = t.r.Read(p); t.spoilt(*t.seen) {
			n, t.err = 0, errRotated
		}
	}
	if t.offset += int64(n); t.offset > t.seen.length {
		_, _ = t.seen.Write(p[n-int(t.offset-t.seen.length) : n])
	}
	if n > 0 || t.err == nil {
		return n, nil // the end comes by itself, to tell which frames depend on it
	}
	t.ended = true
	return 0, t.err
}
