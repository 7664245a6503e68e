package kv

import (
	"encoding/binary"
	"hash/fnv"
	"io"
)

// native is bbolt's byte order: that of the machine.
var native = binary.NativeEndian

const (
	metaMagic   = 0xED0CDAED
	metaVersion = 2
	metaSize    = 64 // with its checksum
)

// meta is one of bbolt's two meta pages, each of which names a commit.
type meta struct {
	root, freelist uint64
	pages          uint64 // in use, free ones included
	serial         uint64
}

func parseMeta(b []byte) (m meta, ok bool) {
	sum := fnv.New64a()
	sum.Write(b[:metaSize-8])
	ok = native.Uint32(b) == metaMagic && native.Uint32(b[4:]) == metaVersion && native.Uint32(b[8:]) == pageSize &&
		native.Uint64(b[metaSize-8:]) == sum.Sum64()
	return meta{native.Uint64(b[16:]), native.Uint64(b[32:]), native.Uint64(b[40:]), native.Uint64(b[48:])}, ok
}

// mendMeta is parseMeta for a page that may have one flipped bit.
func mendMeta(b []byte) (meta, bool) {
	m, ok := parseMeta(b)
	for bit := 0; !ok && bit < 8*metaSize; bit++ {
		b[bit/8] ^= 1 << (bit % 8)
		m, ok = parseMeta(b)
		b[bit/8] ^= 1 << (bit % 8)
	}
	return m, ok
}

// readMeta returns the later commit, as bbolt would choose it, and how many of
// the two pages parse accepts.
func readMeta(file io.ReaderAt, parse func([]byte) (meta, bool)) (latest meta, sound int, err error) {
	for page := range int64(2) {
		var b [metaSize]byte
		if _, err := file.ReadAt(b[:], page*pageSize+headerSize); err != nil && err != io.EOF {
			return meta{}, 0, err
		}
		if m, ok := parse(b[:]); ok {
			if sound++; sound == 1 || m.serial > latest.serial {
				latest = m
			}
		}
	}
	return latest, sound, nil
}
