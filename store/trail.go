package store

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Reason is one entry of a reason trail.
type Reason struct {
	Source, Text string
	// Nanos is when it was added, in nanoseconds since 1970.
	Nanos int64
}

// Note is an entry that someone added to a run's trail afterwards.
type Note struct {
	RunID string
	Reason
}

// trailTable: run id, part, encoded entries -> nothing. The entries are in the key,
// so none can ever replace another. A note can arrive before its run. Since format 2
// an origin's texts are the value, which the next run's can repeat at no cost.
const trailTable = "trails"

const (
	originPart = "0"
	notePart   = "1" // followed by the note's time
)

// Trail returns what the run's own messages say about its origin.
func (r *Reader) Trail(run *Run) []Reason { return r.reasons(idKey(run.ID)+originPart, 0) }

// Notes returns the notes on a run, oldest first.
func (r *Reader) Notes(run *Run) []Reason { return r.reasons(idKey(run.ID)+notePart, 8) }

func (r *Reader) reasons(prefix string, skip int) []Reason {
	var all []Reason
	for key, value := range r.table(trailTable).Ascend(prefix, "") {
		all = append(all, decodeTrail(key[skip:], value)...)
	}
	return all
}

func decodeTrail(key, value string) (trail []Reason) {
	in, texts := wire.NewReader(key), wire.NewReader(value)
	if value == "" {
		trail = readTrail(in)
	}
	for texts.More() {
		trail = append(trail, Reason{texts.Text(), texts.Text(), in.Int()})
	}
	kv.Must(cmp.Or(in.Err(), texts.Err()), trailTable, 0)
	return trail
}

// originEntry has the times in the key, and a checksum in place of the texts.
func originEntry(runID string, trail []Reason) (key, value string) {
	out, texts := wire.Writer(idKey(runID)+originPart), wire.Writer(nil)
	for _, reason := range trail {
		out.Int(reason.Nanos)
		texts.Text(reason.Source, reason.Text)
	}
	out.Uint32(crc32.ChecksumIEEE(texts))
	return string(out), string(texts)
}

func (w *Writer) addTrail(runID string, trail []Reason) {
	if len(trail) > 0 {
		w.table(trailTable).Put(originEntry(runID, trail))
	}
}

func (n *Note) add(w *Writer, _ *carrier) {
	key := wire.Writer(binary.BigEndian.AppendUint64([]byte(idKey(n.RunID)+notePart), uint64(n.Nanos)))
	writeTrail(&key, []Reason{n.Reason})
	w.table(trailTable).Put(string(key), "")
}

func writeTrail(w *wire.Writer, trail []Reason) {
	w.Len(len(trail))
	for _, reason := range trail {
		w.Text(reason.Source, reason.Text)
		w.Int(reason.Nanos)
	}
}

func readTrail(r *wire.Reader) []Reason {
	var trail []Reason
	for range r.Len() {
		trail = append(trail, Reason{r.Text(), r.Text(), r.Int()})
	}
	return trail
}
