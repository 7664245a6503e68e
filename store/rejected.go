package store

import (
	"iter"
	"time"

	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Rejection is input that ingest could not take.
type Rejection struct {
	Time  time.Time
	Place string // the file and line
	Cause string
	Data  []byte
}

const (
	// rejectedTable: number -> Rejection, and "" -> the last number and their size.
	rejectedTable = "rejected"
	// maxRejected is how many bytes of rejections, compressed, are kept. The
	// oldest make way.
	maxRejected = 4 << 20
)

// Reject keeps rejected input.
func (w *Writer) Reject(r Rejection) {
	t := w.table(rejectedTable)
	head, _ := t.Get("")
	in := wire.NewReader(head)
	last, size := uint32(in.Uint())+1, int(in.Uint())
	var record wire.Writer
	record.Int(r.Time.Unix())
	record.Text(r.Place, r.Cause)
	record = codec.Pack(record, r.Data)
	size += len(record)
	var old []string
	for key, value := range t.Ascend("", numberKey(0)) {
		if size <= maxRejected {
			break
		}
		old, size = append(old, key), size-len(value)
	}
	for _, key := range old {
		t.Delete(key)
	}
	t.Put(numberKey(last), string(record))
	var out wire.Writer
	out.Uint(uint64(last))
	out.Len(size)
	t.Put("", string(out))
}

// Rejected yields the rejected input that is still kept, oldest first.
func (r *Reader) Rejected() iter.Seq[Rejection] {
	return func(yield func(Rejection) bool) {
		for key, value := range r.table(rejectedTable).Ascend("", numberKey(0)) {
			in := wire.NewReader(value)
			rejection := Rejection{Time: time.Unix(in.Int(), 0).UTC(), Place: in.Text(), Cause: in.Text()}
			data, err := codec.Unpack([]byte(in.Rest()), nil)
			kv.Must(err, rejectedTable, parseNumber(key))
			if rejection.Data = []byte(data); !yield(rejection) {
				return
			}
		}
	}
}
