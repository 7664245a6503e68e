package store

import (
	"cmp"
	"slices"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Origins is stored at the end of the trace's inputs, one record for each series of
// writes, file and checkout, so that a run stores only those that differ from the last
// run's. These are the records' names.
const (
	walksRecord    = "o" // always there, and first
	writesRecord   = "s"
	fileRecord     = "f"
	checkoutRecord = "c"
)

// SetOrigins gives a trace its origins before it is stored. On a copy of an earlier
// trace it is quick, as it keeps the records of the writes and files that the two share.
func (t *Trace) SetOrigins(o *Origins) {
	old, known := cmp.Or(t.origins, &Origins{}), t.records[min(1, len(t.records)):]
	type recorded struct {
		writes []*Write
		record *Input
	}
	knownWrites, knownFiles := map[*Write]recorded{}, map[*LoadedFile]*Input{}
	for _, writes := range seriesOf(old.Writes) {
		knownWrites[writes[0]], known = recorded{writes, known[0]}, known[1:]
	}
	for i, f := range old.Files {
		knownFiles[f] = known[i]
	}

	var w wire.Writer
	t.origins, t.records = o, nil
	add := func(record *Input, name string, write func()) {
		if record == nil {
			w = w[:0]
			write()
			record = &Input{Kind: originRecord, Name: name, Value: string(w)}
		}
		t.records = append(t.records, record)
	}
	add(nil, walksRecord, func() { writeEach(&w, o.Walks, writePlace) })
	for _, writes := range seriesOf(o.Writes) {
		same := knownWrites[writes[0]]
		if !slices.Equal(same.writes, writes) {
			same.record = nil
		}
		add(same.record, writesRecord, func() { writeWrites(&w, writes) })
	}
	for _, f := range o.Files {
		add(knownFiles[f], fileRecord, func() { writeLoadedFile(&w, f) })
	}
	for _, c := range o.Checkouts {
		add(nil, checkoutRecord, func() { writeCheckout(&w, c) })
	}
}

// seriesOf cuts writes where their level, their source, their file or their moment changes.
func seriesOf(writes []*Write) (all [][]*Write) {
	for len(writes) > 0 {
		first := writes[0]
		n := slices.IndexFunc(writes, func(w *Write) bool {
			return w.Level != first.Level || w.Source != first.Source || w.At.File != first.At.File || w.Loading != first.Loading || w.Step != first.Step
		})
		if n < 0 {
			n = len(writes)
		}
		all, writes = append(all, writes[:n]), writes[n:]
	}
	return all
}

// Origins returns nil for a nil trace, and for one of an older drop-in or another
// tool. Each Trace decodes them on the first call, so keep the Trace.
func (t *Trace) Origins() *Origins {
	if t == nil || len(t.records) == 0 {
		return nil
	}
	if t.origins == nil {
		t.origins = t.decoded.of(t.records)
	}
	return t.origins
}

// decodedOrigins keeps what was made of records, as runs share nearly all of theirs.
type decodedOrigins struct {
	writes  map[*Input][]Write
	files   map[*Input]*LoadedFile
	decoder decoder
}

func (d *decodedOrigins) of(records Inputs) *Origins {
	const traces = 4 // whose records it has room for
	if d.writes == nil || len(d.writes)+len(d.files) > traces*len(records) {
		d.writes, d.files = map[*Input][]Write{}, map[*Input]*LoadedFile{}
	}
	o := &Origins{}
	var series [][]Write
	count := 0
	for _, record := range records {
		r := d.decoder.on(record.Value)
		switch record.Name {
		case walksRecord:
			o.Walks = readEach(r, nil, readPlace)
		case writesRecord:
			writes := readOnce(d.writes, record, r, readWrites)
			series, count = append(series, writes), count+len(writes)
		case fileRecord:
			o.Files = append(o.Files, readOnce(d.files, record, r, readLoadedFile))
		case checkoutRecord:
			o.Checkouts = append(o.Checkouts, readCheckout(r))
		default:
			r.Fail()
		}
		kv.Must(r.Err(), listBucket, 0)
	}
	o.Writes = slices.Grow(o.Writes, count)
	for _, writes := range series {
		for i := range writes {
			o.Writes = append(o.Writes, &writes[i])
		}
	}
	return o
}

func readOnce[T any](known map[*Input]T, record *Input, r *decoder, read func(*decoder) T) T {
	item, found := known[record]
	if !found {
		if item = read(r); r.Err() == nil {
			known[record] = item
		}
	}
	return item
}
