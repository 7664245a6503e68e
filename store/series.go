package store

import (
	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// series says where one number for each action of a run is: their durations,
// say. These differ on every run and are half of a message's bytes, so where the
// message has them in a row, the series points there and stores nothing.
type series struct {
	id        uint32 // in messageBucket or numberBucket; zero for no numbers
	inMessage bool
	start, n  int
}

// carrier is the message that a version of a run, or a record, came in.
type carrier struct {
	id     uint32
	values *codec.Values
	sum    uint32
	raw    []byte
	// searched is how far raw has been searched for copies.
	searched int
	// like is the message that it repeats, or nil.
	like *precedent
	// finish gives id and values, if the message is still being stored.
	finish func() (uint32, *codec.Values)
}

// store waits until the message is stored.
func (c *carrier) store() {
	if c.finish != nil {
		c.id, c.values = c.finish()
		c.finish = nil
	}
}

func (w *Writer) addSeries(numbers []int64, from *carrier) series {
	if len(numbers) == 0 {
		return series{}
	}
	if from.store(); from.values != nil {
		if start := from.values.Index(numbers); start >= 0 {
			return series{from.id, true, start, len(numbers)}
		}
	}
	return series{id: w.append(numberBucket, codec.AppendNumbers(nil, numbers, nil))}
}

func (r *Reader) series(s series) []int64 {
	switch {
	case s.id == 0:
		return nil
	case s.inMessage:
		_, values := r.values(s.id)
		if s.start+s.n > len(values.Numbers) {
			kv.Must(wire.ErrMalformed, messageBucket, s.id)
		}
		return values.Numbers[s.start:][:s.n]
	}
	in := wire.NewReader(r.tx.Get(numberBucket, s.id))
	numbers := codec.ReadNumbers(in, nil)
	kv.Must(in.Err(), numberBucket, s.id)
	return numbers
}

func (s series) write(w *wire.Writer) {
	w.Uint(uint64(s.id))
	if s.id != 0 {
		w.Flags(s.inMessage)
		w.Len(s.start)
		w.Len(s.n)
	}
}

func readSeries(r *wire.Reader) (s series) {
	if s.id = uint32(r.Uint()); s.id != 0 {
		r.Flags(&s.inMessage)
		s.start, s.n = r.UpTo(codec.MaxSize), r.UpTo(codec.MaxSize)
	}
	return s
}
