// Package codec makes similar messages small. A message is cut into a skeleton
// and the values that change on every run. A skeleton is stored as its
// difference from the one before, and values as their distance from those of an
// earlier message. Every step is lossless for any bytes.
package codec

import (
	"sync"
	"unsafe"

	"github.com/klauspost/compress/zstd"

	"runlog/store/internal/wire"
)

// MaxSize bounds anything that is decoded, so that a damaged length cannot
// exhaust memory. It is well above the largest message that ingest accepts.
const MaxSize = 1 << 28

// The first byte of a packed value. The store gives its own meaning to those between.
const (
	stored     = 0
	compressed = 1
	primed     = 5 // compressed with a Dictionary
)

// worthCompressing is the size below which zstd's framing eats the gain.
const worthCompressing = 128

// The options are constant and valid, so no constructor can fail.
var (
	encoder = sync.OnceValue(newEncoder)
	decoder = sync.OnceValue(func() *primedDecoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(MaxSize))
		return &primedDecoder{Decoder: d}
	})
)

// newEncoder takes the fastest level. The next saves 2% of a short log's archive, and
// adds 5% to its ingest.
func newEncoder() *zstd.Encoder {
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false),
		zstd.WithWindowSize(1<<19), zstd.WithLowerEncoderMem(true), zstd.WithAllLitEntropyCompression(true))
	return e
}

// Pack appends data to dst, compressed if that makes it smaller.
func Pack(dst, data []byte) []byte {
	if len(data) >= worthCompressing {
		if out := encoder().EncodeAll(data, append(dst, compressed)); len(out) <= len(dst)+len(data) {
			return out
		}
	}
	return append(append(dst, stored), data...)
}

// Unpack reverses Pack, and that of d.
func Unpack(packed []byte, d *Dictionary) (string, error) {
	switch {
	case len(packed) > 0 && packed[0] == stored:
		return string(packed[1:]), nil
	case len(packed) == 0 || packed[0] != compressed && (packed[0] != primed || d == nil):
		return "", wire.ErrMalformed
	}
	z := decoder()
	z.Lock()
	defer z.Unlock()
	if packed[0] == compressed {
		d = nil // which is quicker
	}
	if err := z.prime(d); err != nil {
		return "", err
	}
	// Nothing else has the decoder's output, and a copy would be fresh memory.
	data, err := z.DecodeAll(packed[1:], nil)
	return unsafe.String(unsafe.SliceData(data), len(data)), err
}
