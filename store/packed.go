package store

import (
	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// bbolt fills its pages badly with values of a page's size or half of it, and a
// commit copies a long one anew for as long as it is in the last leaf. So skeletons
// and lists are stored in parts, under numbers that follow one another.
const (
	// partSize lets six parts, with their keys and checksums, fill a page.
	partSize = 656
	// longPartSize lets two fill it. bbolt splits its last four entries badly, so
	// these stop where no more than shortEnd is left.
	longPartSize, shortEnd = 2016, 8 * partSize
	// leastPart is the smallest that is worth its key and checksum.
	leastPart = 48
	// countRoom is enough for the count of most parts.
	countRoom = 1
	// inParts comes before the count of further parts.
	inParts = "\x03"
)

// appendPacked stores a head and then what codec.Pack has made.
func (w *Writer) appendPacked(bucket string, head wire.Writer, packed []byte) uint32 {
	leaf := w.tx.Leaf(bucket, w.root.lastIDs[bucket])
	if len(head)+len(packed) <= partRoom(leaf, 0) {
		return w.append(bucket, append(head, packed...))
	}
	head = append(head, inParts...)
	var parts [][]byte
	for taken := len(head) + countRoom; len(packed) > 0; taken = 0 {
		size := min(len(packed), partRoom(leaf, len(packed))-taken)
		parts, packed, leaf = append(parts, packed[:size]), packed[size:], leaf.With(taken+size)
	}
	head.Len(len(parts) - 1)
	id := w.append(bucket, append(head, parts[0]...))
	for _, part := range parts[1:] {
		w.append(bucket, part)
	}
	return id
}

// partRoom returns the size of the next part, which may be one that fills the leaf.
func partRoom(leaf kv.Leaf, left int) int {
	size := partSize
	if left > shortEnd {
		size = longPartSize
	}
	if room := leaf.Room(); room >= leastPart && room < size+2*leastPart {
		return room
	}
	return size
}

// unpack reverses appendPacked, for a record that has been read up to its data.
func (r *Reader) unpack(bucket string, id uint32, record *wire.Reader, words *codec.Dictionary) string {
	var parts int
	if record.Skip(inParts) {
		parts = record.UpTo(codec.MaxSize / leastPart)
	}
	kv.Must(record.Err(), bucket, id)
	room := &r.cache.patcher
	room.packed = append(emptied(room.packed, min(parts+1, 128)*longPartSize), record.Rest()...)
	room.packed = r.tx.Append(room.packed, bucket, id+1, parts)
	data, err := codec.Unpack(room.packed, words)
	kv.Must(err, bucket, id)
	return data
}

// putAside stores long data among the lists, and returns its number. A table then has
// only that, so that its blocks stay small.
func (w *Writer) putAside(data []byte) (number wire.Writer) {
	number.Uint(uint64(w.appendPacked(listBucket, nil, codec.Pack(nil, data))))
	return number
}

// aside reads a number that putAside returned, and returns the data.
func (r *Reader) aside(number *wire.Reader) string {
	id := uint32(number.Uint())
	return r.unpack(listBucket, id, wire.NewReader(r.tx.Get(listBucket, id)), nil)
}
