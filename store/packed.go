package store

import (
	"slices"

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
	// inParts comes before the count of further parts.
	inParts = "\x03"
)

// appendPacked stores a head and then data, packed.
func (w *Writer) appendPacked(bucket string, head wire.Writer, data []byte) uint32 {
	packed := codec.Pack(nil, data)
	const room = partSize - 16 // beside the head
	if len(packed) <= room {
		return w.append(bucket, append(head, packed...))
	}
	head = append(head, inParts...)
	head.Len((len(packed) - room + partSize - 1) / partSize)
	id := w.append(bucket, append(head, packed[:room]...))
	for part := range slices.Chunk(packed[room:], partSize) {
		w.append(bucket, part)
	}
	return id
}

// unpack reverses appendPacked, for a record that has been read up to its data.
func (r *Reader) unpack(bucket string, id uint32, record *wire.Reader) string {
	var parts int
	if record.Skip(inParts) {
		parts = record.UpTo(codec.MaxSize / partSize)
	}
	kv.Must(record.Err(), bucket, id)
	data, err := codec.Unpack(r.tx.Join(record.Rest(), bucket, id+1, parts))
	kv.Must(err, bucket, id)
	return data
}

// putAside files long data under a key. It lies among the lists, and the table has
// only its number, so that a block of the table stays small.
func (w *Writer) putAside(table, key string, data []byte) {
	if _, known := w.table(table).Get(key); !known {
		var number wire.Writer
		number.Uint(uint64(w.appendPacked(listBucket, nil, data)))
		w.table(table).Put(key, string(number))
	}
}

// aside returns the data for a value that putAside wrote.
func (r *Reader) aside(value string) string {
	id := uint32(wire.NewReader(value).Uint())
	return r.unpack(listBucket, id, wire.NewReader(r.tx.Get(listBucket, id)))
}
