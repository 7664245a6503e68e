package jsontext

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"

	"runlog/ingest/internal/frame"
)

// Stencil is a Pattern of a whole text that is small enough to be stored. In place of
// the text around the holes it has its SHA-256, and after that for each hole two
// varints: how many bytes lie before it, and its depth with its two flags.
type Stencil []byte

const (
	hexFlag = 1 << iota
	wantedFlag
	depthUnit
)

// Stencil returns that of Data, which has been walked while Tracing, and counts its
// wanted holes. It matches only under the same salt.
func (w *Walker) Stencil(salt string) (s Stencil, wanted int) {
	s = digest(salt, w.Data, w.passed)
	from := 0
	for _, h := range w.passed {
		form := h.depth * depthUnit
		if h.hex {
			form += hexFlag
		}
		if h.wanted {
			form, wanted = form+wantedFlag, wanted+1
		}
		s, from = binary.AppendUvarint(binary.AppendUvarint(s, uint64(h.start-from)), uint64(form)), h.end
	}
	return s, wanted
}

// Match returns what stands in the wanted holes, if data differs from the stencil's
// text in the holes alone. It is then valid, and means the same but for those.
func (s Stencil) Match(salt string, data []byte) (fillings [][]byte, ok bool) {
	if len(s) < sha256.Size {
		return nil, false
	}
	var holes []hole
	for rest, at := s[sha256.Size:], 0; len(rest) > 0; {
		gap, n := binary.Uvarint(rest)
		form, m := binary.Uvarint(rest[max(n, 0):])
		if n <= 0 || m <= 0 || gap > uint64(len(data)-at) || form/depthUnit > frame.MaxDepth {
			return nil, false
		}
		h := hole{start: at + int(gap), depth: int(form / depthUnit), hex: form&hexFlag != 0}
		if h.end, ok = h.fill(data, h.start); !ok {
			return nil, false
		}
		if form&wantedFlag != 0 {
			fillings = append(fillings, data[h.start:h.end])
		}
		holes, rest, at = append(holes, h), rest[n+m:], h.end
	}
	return fillings, bytes.Equal(digest(salt, data, holes), s[:sha256.Size])
}

func digest(salt string, data []byte, holes []hole) []byte {
	sum, from := sha256.New(), 0
	sum.Write([]byte(salt))
	for _, h := range holes {
		sum.Write(data[from:h.start])
		from = h.end
	}
	sum.Write(data[from:])
	return sum.Sum(nil)
}
