package codec

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/zstd"
)

// Dictionary is the start of a chain's first value. The later ones are too short to
// compress well alone, and have most of their words from it. A nil one has no words.
type Dictionary struct {
	words string
	used  bool // by an encoder
}

const (
	// A shorter dictionary is not worth an encoder, and a longer one outgrows its tables.
	leastDictionary, maxDictionary = 2 << 10, 256 << 10
	// noID is the only id with which zstd's own library takes raw words.
	noID = 0
	// Data gains from a dictionary if it has a size between these.
	leastPrimed, mostPrimed = 48, 128 << 10
	// maxPrimed is enough encoders for the chains of one node.
	maxPrimed = 8
)

// NewDictionary keeps first, or as much of it as it needs.
func NewDictionary(first string) *Dictionary {
	switch {
	case len(first) < leastDictionary:
		return nil
	case len(first) > maxDictionary:
		first = strings.Clone(first[:maxDictionary])
	}
	return &Dictionary{words: first}
}

// Size returns the bytes that d holds.
func (d *Dictionary) Size() int {
	if d == nil {
		return 0
	}
	return len(d.words)
}

func (d *Dictionary) bytes() []byte { return unsafe.Slice(unsafe.StringData(d.words), len(d.words)) }

// Pack is the package's Pack, for data that only d will unpack.
func (d *Dictionary) Pack(data []byte) []byte {
	if d == nil || len(data) < leastPrimed || len(data) >= mostPrimed {
		return Pack(nil, data)
	}
	e, out := takeEncoder(d), bytes.NewBuffer(append(make([]byte, 0, len(data)+1), primed))
	defer e.release()
	// EncodeAll would index the words a second time. A bytes.Buffer gives no error.
	if e.dictionary == d {
		e.Reset(out)
	} else {
		_ = e.ResetWithOptions(out, zstd.WithEncoderDictRaw(noID, d.bytes()))
		e.dictionary = d
	}
	_, _ = e.Write(data)
	if _ = e.Close(); out.Len() > len(data) {
		return append([]byte{stored}, data...)
	}
	return out.Bytes()
}

// primedEncoder has the words of a dictionary in its tables.
type primedEncoder struct {
	*zstd.Encoder
	dictionary *Dictionary
}

// idleEncoders has the one that was used last at its end.
var idleEncoders struct {
	sync.Mutex
	all []*primedEncoder
}

// takeEncoder prefers d's own. An encoder is a megabyte of fresh memory, so d gets a
// new one only when it comes back, which it does not in a call from cron.
func takeEncoder(d *Dictionary) *primedEncoder {
	idle := &idleEncoders
	idle.Lock()
	defer idle.Unlock()
	i, again := slices.IndexFunc(idle.all, func(e *primedEncoder) bool { return e.dictionary == d }), d.used
	if d.used = true; i < 0 && (len(idle.all) == 0 || again && len(idle.all) < maxPrimed) {
		return &primedEncoder{Encoder: newEncoder()}
	}
	i = max(i, 0)
	e := idle.all[i]
	idle.all = slices.Delete(idle.all, i, i+1)
	return e
}

func (e *primedEncoder) release() {
	idleEncoders.Lock()
	defer idleEncoders.Unlock()
	idleEncoders.all = append(idleEncoders.all, e)
}

// primedDecoder has the dictionary that was needed last, which may be nil.
type primedDecoder struct {
	sync.Mutex
	*zstd.Decoder
	dictionary *Dictionary
}

func (z *primedDecoder) prime(d *Dictionary) error {
	if d == z.dictionary {
		return nil
	}
	if z.dictionary = d; d == nil {
		return z.ResetWithOptions(nil, zstd.WithDecoderDictDelete())
	}
	return z.ResetWithOptions(nil, zstd.WithDecoderDictRaw(noID, d.bytes()))
}
