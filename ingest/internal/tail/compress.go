package tail

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// A compressor is one of the programs that logrotate is set to use.
type compressor struct {
	name, extension, magic string
	open                   func(io.Reader) (io.Reader, error)
}

const (
	gzipMagic = "\x1f\x8b"
	magicSize = 6 // of the longest
	// maxDictionary is the most memory that a header may ask for: twice what xz -9
	// does, and as much as zstd --long or --ultra -22.
	maxDictionary = 128 << 20
)

var compressors = []compressor{
	{"gzip", ".gz", gzipMagic, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"xz", ".xz", "\xfd7zXZ\x00", openXZ},
	{"bzip2", ".bz2", "BZh", func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	// With a concurrency of 1 it starts no goroutine, and so needs no Close.
	{"zstd", ".zst", "\x28\xb5\x2f\xfd", func(r io.Reader) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxDictionary))
	}},
}

// compressorOf returns what wrote data that starts with head, or nil.
func compressorOf(head []byte) *compressor {
	for i, c := range compressors {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return &compressors[i]
		}
	}
	return nil
}

// cutExtension returns name without a compressor's extension, and whether it had one.
func cutExtension(name string) (string, bool) {
	for _, c := range compressors {
		if plain, ok := strings.CutSuffix(name, c.extension); ok {
			return plain, true
		}
	}
	return name, false
}

// An inflater reads compressed data, and leaves every error, the header's too, to Read.
type inflater struct {
	*compressor
	src  io.Reader
	skip int64
	z    io.Reader
}

// An inflateError is damage in compressed data, as against a failure to read it.
type inflateError struct {
	error
	format string
}

func (e inflateError) Unwrap() error { return e.error }

func (e inflateError) fault() string {
	const advice = " the limit of 128 MiB: decompress it, and pipe that to runlog ingest -"
	switch size, tooLarge := errors.AsType[dictionaryError](e.error); {
	case tooLarge:
		return "the xz data " + size.Error() + ", over" + advice
	case errors.Is(e.error, zstd.ErrWindowSizeExceeded), errors.Is(e.error, zstd.ErrDecoderSizeExceeded):
		return "the zstd data needs a window size over" + advice
	case errors.Is(e.error, io.ErrUnexpectedEOF):
		return "the " + e.format + " data is cut off, and what followed is lost"
	}
	return "the " + e.format + " data is damaged (" + e.Error() + "), and what followed is lost"
}

func (f *inflater) Read(p []byte) (n int, err error) {
	if f.z == nil {
		var z io.Reader
		if z, err = f.open(bufio.NewReaderSize(f.src, 32<<10)); err == nil {
			f.z = z
			_, err = io.CopyN(io.Discard, z, f.skip)
		}
	}
	if err == nil {
		n, err = f.z.Read(p)
	}
	if _, failed := errors.AsType[*fs.PathError](err); err != nil && err != io.EOF && !failed {
		err = inflateError{err, f.name}
	}
	return n, err
}

// inflated returns r's text, which is r itself unless that is compressed. It
// waits for no more bytes than it needs to tell, as r may be a live pipe.
func inflated(r io.Reader) (io.Reader, error) {
	var head []byte
	for _, c := range compressors {
		for len(head) < len(c.magic) && strings.HasPrefix(c.magic, string(head)) {
			var b [1]byte
			if _, err := io.ReadFull(r, b[:]); err == io.EOF {
				return bytes.NewReader(head), nil
			} else if err != nil {
				return nil, err
			}
			head = append(head, b[0])
		}
	}
	r = io.MultiReader(bytes.NewReader(head), r)
	if c := compressorOf(head); c != nil {
		r = &inflater{compressor: c, src: r}
	}
	return r, nil
}
