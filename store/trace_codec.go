package store

import "runlog/store/internal/wire"

func writeEach[T any](w *wire.Writer, items []T, write func(*wire.Writer, T)) {
	w.Len(len(items))
	for _, item := range items {
		write(w, item)
	}
}

// readEach takes its room from a slab, which may be nil.
func readEach[T any](r *decoder, room *slab[T], read func(*decoder) T) []T {
	const most = 1 << 10 // that a damaged count may reserve
	n := r.Len()
	items := room.take(min(n, most))[:0]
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

func readInts(r *decoder, numbers ...*int) {
	for _, n := range numbers {
		*n = int(r.Int())
	}
}

func writePlace(w *wire.Writer, p Place) {
	w.Text(p.File)
	writeInts(w, p.Line)
}

func readPlace(r *decoder) Place { return Place{r.Text(), int(r.Int())} }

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

func readReads(r *decoder) []Read {
	var before Read
	return readEach(r, &r.reads, func(r *decoder) Read {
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

func readTouch(r *decoder) Touch {
	return Touch{TouchKind(r.UpTo(int(touchKinds - 1))), int(r.Int()), readPlace(r), readReads(r)}
}

// writeWrites encodes one of seriesOf. Each line is counted from the one before, so
// that an edit above changes one number.
func writeWrites(w *wire.Writer, writes []*Write) {
	first, line := writes[0], 0
	w.Text(first.Level, first.Source, first.At.File, first.Loading)
	writeInts(w, first.Step)
	writeEach(w, writes, func(w *wire.Writer, write *Write) {
		w.Len(int(write.Kind))
		w.Text(write.Path)
		writeInts(w, write.At.Line-line)
		line = write.At.Line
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
	})
}

func readWrites(r *decoder) []Write {
	var write Write
	r.Into(&write.Level, &write.Source, &write.At.File, &write.Loading)
	readInts(r, &write.Step)
	return readEach(r, &r.writes, func(r *decoder) Write {
		write.Kind, write.Path = WriteKind(r.UpTo(int(writeKinds-1))), r.Text()
		write.At.Line += int(r.Int())
		write.Via = readPlace(r)
		write.Leaves = readEach(r, &r.leaves, func(r *decoder) Leaf {
			leaf, own := Leaf{Path: write.Path}, false
			r.Flags(&leaf.Lazy, &own)
			leaf.Value, leaf.Digest = r.Text(), r.Text()
			if !own {
				leaf.Path = r.Text()
			}
			return leaf
		})
		write.Reads = readReads(r)
		return write
	})
}

func writeLoadedFile(w *wire.Writer, f *LoadedFile) {
	w.Text(f.File, f.Recipe, f.IncludedBy)
	writePlace(w, f.IncludedAt)
	writeReads(w, f.Reads)
}

func readLoadedFile(r *decoder) *LoadedFile {
	f := &LoadedFile{}
	r.Into(&f.File, &f.Recipe, &f.IncludedBy)
	f.IncludedAt, f.Reads = readPlace(r), readReads(r)
	return f
}

func writeCheckout(w *wire.Writer, c *Checkout) {
	w.Text(c.Dir, c.Commit)
	writeEach(w, c.Holds, func(w *wire.Writer, h Holding) { w.Text(h.Name, h.Path) })
}

func readCheckout(r *decoder) *Checkout {
	return &Checkout{r.Text(), r.Text(), readEach(r, nil, func(r *decoder) Holding { return Holding{r.Text(), r.Text()} })}
}
