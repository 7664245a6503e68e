package store

import (
	"bytes"
	"hash/crc32"
	"runtime"
	"time"

	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Message is one message as it arrived, with the records that derive from it.
// Every field must follow from Raw alone.
type Message struct {
	Raw []byte
	// Time, Subject and Phase give the message its place in an export. Subject
	// keeps the messages of one run together, and Phase orders them.
	Time    time.Time
	Subject string
	Phase   uint8
	// Messages of one Kind from one Sender are alike, and are stored as such.
	Kind, Sender string

	Runs    []*Version
	Records []Record
	// Repeats is nil for a message that has all its records.
	Repeats *Repetition
}

// Record is something other than a run that a message says, such as a *Note.
type Record interface{ add(*Writer, *carrier) }

const (
	// orderTable: second, subject's hash, phase, checksum, message number -> nothing.
	orderTable = "order"
	// streamTable: kind, sender -> its last skeleton and reference message.
	streamTable = "streams"
	// maxReferrers bounds how far values drift from their reference, and how
	// many messages depend on one.
	maxReferrers = 48
)

// Add stores a message and its records, and reports false for a duplicate.
// It keeps the records, which must not be modified afterwards, but not Raw.
func (w *Writer) Add(m *Message) bool {
	place := secondKey(m.Time) + hashKey(m.Subject) + string([]byte{m.Phase}) + numberKey(crc32.ChecksumIEEE(m.Raw))
	for id := range w.table(orderTable).Ascend(place, "") {
		if bytes.Equal(w.message(parseNumber(id)), m.Raw) {
			return false
		}
	}
	var like *precedent
	if m.Repeats != nil {
		if like = w.precedentOf(m); like == nil {
			m = m.Repeats.Whole(m.Raw)
		}
	}
	defer w.cutting.Wait() // after damage too, as Raw is only lent
	from := &carrier{sum: parseNumber(place[len(place)-4:]), like: like, raw: m.Raw, finish: w.addRaw(m)}
	for _, v := range m.Runs {
		w.addVersion(v, from)
	}
	from.store()
	w.table(orderTable).Put(place+numberKey(from.id), "")
	for _, record := range m.Records {
		record.add(w, from)
	}
	return true
}

// stream is where a sender's messages of one kind have got to.
type stream struct {
	skeleton  uint32
	reference uint32 // the message that the next one's values are measured from
	referrers int
	learner   codec.Learner
}

// stream returns the sender's stream. A new sender starts from another's
// skeleton, because nodes are alike too.
func (w *Writer) stream(kind, sender string) (s stream, own bool) {
	value, own := w.table(streamTable).Get(kind + "\x00" + sender)
	if !own {
		for _, value = range w.table(streamTable).Ascend(kind+"\x00", "") {
			break
		}
	}
	in := wire.NewReader(value)
	s.skeleton = uint32(in.Uint())
	if own {
		s.reference, s.referrers, s.learner = uint32(in.Uint()), in.UpTo(maxReferrers), codec.ReadLearner(in)
	}
	return s, own
}

// addRaw starts to store a message's bytes, and returns the function that finishes.
func (w *Writer) addRaw(m *Message) (finish func() (uint32, *codec.Values)) {
	s, own := w.stream(m.Kind, m.Sender)
	var reference *codec.Values
	if s.reference != 0 {
		reference = w.reference(s.reference)
	}
	before := s.skeleton
	fitted := w.fit(&s, m.Raw, own, reference)
	return func() (uint32, *codec.Values) {
		values := fitted()
		return w.addValues(m, &s, values, reference, s.skeleton == before), values
	}
}

func (w *Writer) addValues(m *Message, s *stream, values, reference *codec.Values, steady bool) uint32 {
	// A reference that no longer fits may be of use until the messages are steady again.
	if s.referrers == maxReferrers || !values.Fits(reference) && (steady || !values.Gains(reference)) {
		reference, s.reference, s.referrers = nil, 0, 0
	}
	var record wire.Writer
	record.Uint(uint64(s.skeleton))
	record.Uint(uint64(s.reference))
	id := w.append(messageBucket, values.Append(record, reference))
	if s.referrers++; s.reference == 0 {
		s.reference = id
	}
	var head wire.Writer
	head.Uint(uint64(s.skeleton))
	head.Uint(uint64(s.reference))
	head.Len(s.referrers)
	s.learner.Write(&head)
	w.table(streamTable).Put(m.Kind+"\x00"+m.Sender, string(head))
	return id
}

// worthSharing is the size from which a message is cut on another core, while this
// one stores the lists of its run.
const worthSharing = 32 << 10

// fit returns a function that gives the values of raw, and gives s a new skeleton if raw needs one.
func (w *Writer) fit(s *stream, raw []byte, own bool, reference *codec.Values) func() *codec.Values {
	var values *codec.Values
	base, matches := &skeleton{}, false
	if s.skeleton != 0 {
		base, values, matches = w.match(s, raw)
	}
	var next *packedSkeleton
	var words *codec.Dictionary
	if !matches {
		words = w.words(base.first)
	}
	cut := func() {
		made, its, delta := s.learner.Cut(raw, base.Skeleton)
		next, values = packSkeleton(made, delta, s.skeleton, base, words), its
	}
	switch {
	case !matches && len(raw) >= worthSharing:
		w.cutting.Go(cut)
		runtime.Gosched() // the cut takes longer than the lists, so it is these that wait for a core
	case !matches:
		cut()
	case s.referrers == maxReferrers && values.Fits(reference):
		if settled, fewer := base.Settle(raw, values, reference); settled != nil {
			next, values = packSkeleton(settled, codec.Delta(base.Text, settled.Text), s.skeleton, base, w.words(base.first)), fewer
		}
	}
	return func() *codec.Values {
		if w.cutting.Wait(); next != nil {
			// After a short message, the next may well be like the one before.
			if own && !hasGrown(len(next.Text), len(base.Text)) {
				w.cache.skeletons.drop(s.skeleton)
				base.Discard()
			}
			s.skeleton = w.addSkeleton(next)
		}
		return values
	}
}

// match holds raw against the stream's skeleton, or moves s back to the one before if
// that is the better start.
func (w *Writer) match(s *stream, raw []byte) (base *skeleton, values *codec.Values, matches bool) {
	base = w.skeleton(s.skeleton)
	values, matches = base.Match(raw)
	if !matches && base.base != 0 && hasGrown(len(base.Text), len(raw)) {
		if older := w.skeleton(base.base); hasGrown(len(base.Text), len(older.Text)) {
			w.cache.skeletons.drop(s.skeleton)
			s.skeleton, base = base.base, older
			values, matches = base.Match(raw)
		}
	}
	return base, values, matches
}

// hasGrown reports whether something is clearly larger than before. After a run
// that failed or was partial, the next is more like the one before that.
func hasGrown(before, now int) bool { return now > before+before/8 }

// message returns the bytes of a message.
func (r *Reader) message(id uint32) []byte {
	skeletonID, values := r.values(id)
	s := r.skeleton(skeletonID)
	raw, err := s.Fill(make([]byte, 0, len(s.Text)+8*len(values.Numbers)+128), values)
	kv.Must(err, messageBucket, id)
	return raw
}

func (r *Reader) values(id uint32) (skeleton uint32, values *codec.Values) {
	in := wire.NewReader(r.tx.Get(messageBucket, id))
	skeleton = uint32(in.Uint())
	var reference *codec.Values
	if referenceID := in.UpTo(int(id - 1)); referenceID != 0 {
		reference = r.reference(uint32(referenceID))
	}
	values = codec.ReadValues(in, reference)
	kv.Must(in.Err(), messageBucket, id)
	return skeleton, values
}

func (r *Reader) reference(id uint32) *codec.Values {
	values, ok := r.cache.values.get(id)
	if !ok {
		_, values = r.values(id)
		r.cache.values.put(id, values, 128+8*len(values.Numbers))
	}
	return values
}
