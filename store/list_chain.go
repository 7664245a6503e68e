package store

import (
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// To read a list is to read its base first, and so on back to one that is stored
// whole. That chain stays short because every eighth list passes over the seven
// before it, and every 64th over 63. Most of what those changed has changed back.
const (
	stride = 8
	// maxGeneration makes the longest chain 22 lists.
	maxGeneration = stride * stride * stride
	// passingOver comes before a span of more than one.
	passingOver = "\x04"
)

// link is a stored list as a part of its chain.
type link struct {
	id, base listID
	// span is how many generations it is from its base.
	span int
	// record has been read up to the list's own content.
	record *wire.Reader
}

func (r *Reader) link(id listID) link {
	l := link{id: id, span: 1, record: wire.NewReader(r.tx.Get(listBucket, uint32(id)))}
	if l.base = listID(l.record.UpTo(int(id - 1))); l.record.Skip(passingOver) {
		l.span = l.record.UpTo(maxGeneration)
	}
	kv.Must(l.record.Err(), listBucket, uint32(id))
	return l
}

func (l link) head() (out wire.Writer) {
	if out.Uint(uint64(l.base)); l.span > 1 {
		out = append(out, passingOver...)
		out.Len(l.span)
	}
	return out
}

// spanOf returns how far back a list of that generation has its base.
func spanOf(generation int) int {
	span := 1
	for n := generation - 1; n > 0 && n%stride == 0; n /= stride {
		span *= stride
	}
	return span
}

// ancestor returns the list that is so many generations before id in its chain.
func (r *Reader) ancestor(id listID, generations int) listID {
	for generations > 0 && id != 0 {
		l := r.link(id)
		id, generations = l.base, generations-l.span
	}
	return id
}
