package store

import (
	"cmp"
	"slices"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Origins is stored at the end of the trace's inputs, one record for each write,
// file and checkout, so that a run stores only those that differ from the last
// run's. These are the records' names.
const (
	walksRecord    = "o" // always there, and first
	writeRecord    = "w"
	fileRecord     = "f"
	checkoutRecord = "c"
)

// SetOrigins gives a trace its origins before it is stored. On a copy of an earlier
// trace it is quick, as it keeps the records of the writes and files that the two share.
func (t *Trace) SetOrigins(o *Origins) {
	old, known := cmp.Or(t.origins, &Origins{}), t.records[min(1, len(t.records)):]
	t.origins, t.records = o, make(Inputs, 0, 1+len(o.Writes)+len(o.Files)+len(o.Checkouts))
	addRecords(t, walksRecord, []*Origins{o}, nil, nil, func(w *wire.Writer, o *Origins) { writeEach(w, o.Walks, writePlace) })
	addRecords(t, writeRecord, o.Writes, old.Writes, known, writeWrite)
	addRecords(t, fileRecord, o.Files, old.Files, known[len(old.Writes):], writeLoadedFile)
	addRecords(t, checkoutRecord, o.Checkouts, nil, nil, writeCheckout)
}

// addRecords encodes items, but for those in old, whose records start known.
func addRecords[T comparable](t *Trace, name string, items, old []T, known Inputs, write func(*wire.Writer, T)) {
	records := make(map[T]*Input, len(old))
	for i, item := range old {
		records[item] = known[i]
	}
	var w wire.Writer
	for _, item := range items {
		record := records[item]
		if record == nil {
			w = w[:0]
			write(&w, item)
			record = &Input{Kind: originRecord, Name: name, Value: string(w)}
		}
		t.records = append(t.records, record)
	}
}

// Origins returns nil for a nil trace, and for one of an older drop-in or another
// tool. Each Trace decodes them on the first call, so keep the Trace.
func (t *Trace) Origins() *Origins {
	if t == nil || len(t.records) == 0 {
		return nil
	}
	if t.origins != nil {
		return t.origins
	}
	o := &Origins{}
	for _, record := range t.records {
		r := wire.NewReader(record.Value)
		switch record.Name {
		case walksRecord:
			o.Walks = readEach(r, readPlace)
		case writeRecord:
			o.Writes = append(o.Writes, readWrite(r))
		case fileRecord:
			o.Files = append(o.Files, readLoadedFile(r))
		case checkoutRecord:
			o.Checkouts = append(o.Checkouts, readCheckout(r))
		}
		kv.Must(r.Err(), listBucket, 0)
	}
	t.origins = o
	return o
}

func writeEach[T any](w *wire.Writer, items []T, write func(*wire.Writer, T)) {
	w.Len(len(items))
	for _, item := range items {
		write(w, item)
	}
}

func readEach[T any](r *wire.Reader, read func(*wire.Reader) T) []T {
	const most = 1 << 10 // that a damaged count may reserve
	n := r.Len()
	items := slices.Grow([]T(nil), min(n, most))
	for range n {
		items = append(items, read(r))
	}
	return items
}

func writeInts(w *wire.Writer, numbers ...int) {
	for _, n := range numbers {
		w.Int(int64(n))
	}
}

func readInts(r *wire.Reader, numbers ...*int) {
	for _, n := range numbers {
		*n = int(r.Int())
	}
}

func writePlace(w *wire.Writer, p Place) {
	w.Text(p.File)
	writeInts(w, p.Line)
}

func readPlace(r *wire.Reader) Place { return Place{r.Text(), int(r.Int())} }

// writeReads leaves out what a read has in common with the one before.
func writeReads(w *wire.Writer, reads []Read) {
	var before Read
	writeEach(w, reads, func(w *wire.Writer, read Read) {
		moved := read.At.File != before.At.File
		rare := read.Kind != AttributeRead || read.Key != "" || read.Def != 0
		w.Flags(moved, read.Seen != before.Seen, rare)
		w.Text(read.Name)
		writeInts(w, read.At.Line)
		if moved {
			w.Text(read.At.File)
		}
		if read.Seen != before.Seen {
			writeInts(w, read.Seen)
		}
		if rare {
			w.Len(int(read.Kind))
			w.Text(read.Key)
			writeInts(w, read.Def)
		}
		before = read
	})
}

func readReads(r *wire.Reader) []Read {
	var before Read
	return readEach(r, func(r *wire.Reader) Read {
		var moved, later, rare bool
		r.Flags(&moved, &later, &rare)
		read := Read{Name: r.Text(), At: Place{before.At.File, int(r.Int())}, Seen: before.Seen}
		if moved {
			read.At.File = r.Text()
		}
		if later {
			read.Seen = int(r.Int())
		}
		if rare {
			read.Kind, read.Key, read.Def = ReadKind(r.UpTo(int(readKinds-1))), r.Text(), int(r.Int())
		}
		before = read
		return read
	})
}

func writeTouch(w *wire.Writer, t Touch) {
	w.Len(int(t.Kind))
	writeInts(w, t.Step)
	writePlace(w, t.At)
	writeReads(w, t.Reads)
}

func readTouch(r *wire.Reader) Touch {
	return Touch{TouchKind(r.UpTo(int(touchKinds - 1))), int(r.Int()), readPlace(r), readReads(r)}
}

func writeWrite(w *wire.Writer, write *Write) {
	w.Len(int(write.Kind))
	w.Text(write.Path, write.Level, write.Source, write.Loading)
	writeInts(w, write.Step)
	writePlace(w, write.At)
	writePlace(w, write.Via)
	writeEach(w, write.Leaves, func(w *wire.Writer, leaf Leaf) {
		own := leaf.Path == write.Path
		w.Flags(leaf.Lazy, own)
		w.Text(leaf.Value, leaf.Digest)
		if !own {
			w.Text(leaf.Path)
		}
	})
	writeReads(w, write.Reads)
}

func readWrite(r *wire.Reader) *Write {
	write := &Write{Kind: WriteKind(r.UpTo(int(writeKinds - 1)))}
	r.Into(&write.Path, &write.Level, &write.Source, &write.Loading)
	readInts(r, &write.Step)
	write.At, write.Via = readPlace(r), readPlace(r)
	write.Leaves = readEach(r, func(r *wire.Reader) Leaf {
		leaf, own := Leaf{Path: write.Path}, false
		r.Flags(&leaf.Lazy, &own)
		r.Into(&leaf.Value, &leaf.Digest)
		if !own {
			leaf.Path = r.Text()
		}
		return leaf
	})
	write.Reads = readReads(r)
	return write
}

func writeLoadedFile(w *wire.Writer, f *LoadedFile) {
	w.Text(f.File, f.Recipe, f.IncludedBy)
	writePlace(w, f.IncludedAt)
	writeReads(w, f.Reads)
}

func readLoadedFile(r *wire.Reader) *LoadedFile {
	f := &LoadedFile{}
	r.Into(&f.File, &f.Recipe, &f.IncludedBy)
	f.IncludedAt, f.Reads = readPlace(r), readReads(r)
	return f
}

func writeCheckout(w *wire.Writer, c *Checkout) {
	w.Text(c.Dir, c.Commit)
	writeEach(w, c.Holds, func(w *wire.Writer, h Holding) { w.Text(h.Name, h.Path) })
}

func readCheckout(r *wire.Reader) *Checkout {
	return &Checkout{r.Text(), r.Text(), readEach(r, func(r *wire.Reader) Holding { return Holding{r.Text(), r.Text()} })}
}
