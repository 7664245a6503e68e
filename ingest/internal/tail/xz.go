package tail

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// The xz reader allocates whatever dictionary a block's header asks for, anew for
// each block, and takes a cut between two blocks for the end. So its input passes
// through xzInput, which follows the container's structure without decoding it.
// What is damaged passes too, for the reader to say so.

func openXZ(r io.Reader) (io.Reader, error) {
	x := &xzInput{r: bufio.NewReader(r)}
	x.next = x.stream
	return xz.ReaderConfig{DictCap: lzma.MinDictCap}.NewReader(x)
}

// A dictionaryError is the size of a dictionary that is over maxDictionary.
type dictionaryError int64

func (e dictionaryError) Error() string {
	return fmt.Sprintf("needs a dictionary size of %d MiB", int64(e)>>20)
}

type xzInput struct {
	r *bufio.Reader
	// A part is head, which stands for as many bytes of r, or else left bytes of r.
	head []byte
	left int
	// next looks at the part that follows.
	next func() error
	// inPart counts the bytes of the block or index so far, which is padded to four.
	inPart    int
	checkSize int
	numbers   uint64 // that are still to come in the index
}

const xzEndSize = 12 // of a stream's header, and of its footer

func (x *xzInput) Read(p []byte) (n int, err error) {
	for len(x.head) == 0 && x.left == 0 {
		if err := x.next(); err != nil {
			return 0, err
		}
	}
	if len(x.head) > 0 {
		n = copy(p, x.head)
		x.head = x.head[n:]
	} else {
		n, err = x.r.Read(p[:min(len(p), x.left)])
		x.left -= n
	}
	x.inPart += n
	return n, cutOff(err)
}

func cutOff(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// stream is the only place at which the data may end.
func (x *xzInput) stream() error {
	if b, err := x.r.Peek(4); len(b) == 0 {
		return err
	} else if string(b) == "\x00\x00\x00\x00" {
		x.left = len(b)
		return nil
	}
	b, err := x.r.Peek(xzEndSize)
	if err != nil {
		return cutOff(err)
	}
	if x.checkSize = 0; b[7]&0x0f != 0 {
		x.checkSize = 4 << ((b[7]&0x0f - 1) / 3)
	}
	x.left, x.next = xzEndSize, x.block
	return nil
}

func (x *xzInput) block() error {
	b, err := x.r.Peek(1)
	if x.inPart = 0; err != nil {
		return cutOff(err)
	}
	if b[0] == 0 {
		return x.index()
	}
	if b, err = x.r.Peek(4 * (int(b[0]) + 1)); err != nil {
		return cutOff(err)
	}
	x.head, x.next = bytes.Clone(b), x.chunk
	_, _ = x.r.Discard(len(b)) // they are in the buffer
	return x.fitDictionary(x.head[:len(b)-4], x.head[len(b)-4:])
}

// fitDictionary refuses a header whose dictionary is too large, and rewrites one
// whose block is short, so that a file of many small blocks is cheap too.
func (x *xzInput) fitDictionary(header, sum []byte) error {
	if crc32.ChecksumIEEE(header) != binary.LittleEndian.Uint32(sum) {
		return nil
	}
	// The flags tell of two optional sizes. The filter's id and its length follow.
	at := 2
	for _, present := range [...]byte{header[1] & 0x40, header[1] & 0x80, 1, 1} {
		if present != 0 {
			_, n := binary.Uvarint(header[at:])
			at += max(n, 0)
		}
	}
	if hasOtherFilters := header[1]&0x03 != 0; hasOtherFilters || at == len(header) {
		return nil
	}
	size, err := lzma.DecodeDictCap(header[at])
	if err != nil {
		return nil
	}
	if size > maxDictionary {
		return dictionaryError(size)
	}
	rest, _ := x.r.Peek(x.r.Buffered())
	for needed := int64(0); len(rest) >= chunkHeaderSize; {
		if rest[0] == 0 {
			header[at] = min(header[at], lzma.EncodeDictCap(needed))
			binary.LittleEndian.PutUint32(sum, crc32.ChecksumIEEE(header))
			break
		}
		packed, unpacked := chunkSizes(rest)
		needed, rest = needed+int64(unpacked), rest[min(packed, len(rest)):]
	}
	return nil
}

// chunkHeaderSize is as much as chunkSizes needs. At least an index follows a
// block's last chunk, so there is always that much.
const chunkHeaderSize = 5

// chunkSizes returns the length of the LZMA2 chunk that starts b, and of its content.
func chunkSizes(b []byte) (packed, unpacked int) {
	unpacked = int(binary.BigEndian.Uint16(b[1:])) + 1
	switch {
	case b[0] == 0:
		return 1, 0
	case b[0] < 0x80:
		return 3 + unpacked, unpacked
	case b[0] >= 0xc0:
		packed = 1 // new properties
	}
	return packed + chunkHeaderSize + int(binary.BigEndian.Uint16(b[3:])) + 1, int(b[0]&0x1f)<<16 + unpacked
}

func (x *xzInput) chunk() error {
	b, err := x.r.Peek(chunkHeaderSize)
	if err != nil {
		return cutOff(err)
	}
	if x.left, _ = chunkSizes(b); b[0] == 0 {
		x.left, x.next = 1+-(x.inPart+1)&3+x.checkSize, x.block
	}
	return nil
}

// index passes the count of blocks. Two numbers follow for each.
func (x *xzInput) index() error {
	b, err := x.r.Peek(1 + binary.MaxVarintLen64)
	if err != nil {
		return cutOff(err)
	}
	count, n := binary.Uvarint(b[1:])
	x.left, x.numbers, x.next = 1+max(n, 0), 2*count, x.record
	return nil
}

func (x *xzInput) record() error {
	if x.numbers == 0 {
		x.left, x.next = -x.inPart&3+crc32.Size+xzEndSize, x.stream
		return nil
	}
	b, err := x.r.Peek(1)
	if err != nil {
		return cutOff(err)
	}
	if x.left = 1; b[0] < 0x80 {
		x.numbers--
	}
	return nil
}
