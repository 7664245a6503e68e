package store

import (
	"encoding/binary"
	"encoding/json"
	"iter"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Event is something that happened beside the runs: a change on a Chef server,
// a merged patch, or any payload that came over MQTT.
type Event struct {
	// Identity is the same for one event in every form of capture.
	Identity [12]byte
	Time     time.Time // zero when unknown
	Topic    string
	Summary  string
	// RunID names the run that the event belongs to, or is "".
	RunID string
	// Merge marks a change that was merged.
	Merge bool
	// Guessed says that the topic was worked out from the payload.
	Guessed bool
	// The payload is Raw[From:To] of its message. With Quoted that is a JSON
	// string, whose text may be JSON in turn.
	From, To int
	Quoted   bool

	message uint32
}

const (
	// eventTable: second, nanosecond, identity -> Event.
	eventTable = "events"
	// eventIndexTable: kind, for a run's event its id, then the event's key -> nothing.
	// Of the kind timedEvent, the identity alone follows.
	eventIndexTable = "eventindex"
)

// The kinds of entry in eventIndexTable.
const (
	runEvent   = "r"
	mergeEvent = "m"
	timedEvent = "t"
)

func eventKey(t time.Time, identity [12]byte) string {
	return secondKey(t) + numberKey(uint32(t.Nanosecond())) + string(identity[:])
}

// add lists an event once however many captures have it, and with a time if any
// of them gives one.
func (e *Event) add(w *Writer, from *carrier) {
	events, index := w.table(eventTable), w.table(eventIndexTable)
	stored := *e
	stored.message = from.id
	w.addSecrets("", string(w.Payload(&stored)))
	timed := timedEvent + string(e.Identity[:])
	if !e.Time.IsZero() {
		index.Put(timed, "")
		events.Delete(eventKey(time.Time{}, e.Identity))
	} else if _, superseded := index.Get(timed); superseded {
		return
	}
	key := eventKey(e.Time, e.Identity)
	if old := w.event(key); old != nil && (e.Guessed && !old.Guessed || e.Guessed == old.Guessed && old.Topic <= e.Topic) {
		return
	}
	events.Put(key, stored.encode())
	if e.RunID != "" {
		index.Put(runEvent+idKey(e.RunID)+key, "")
	}
	if e.Merge && !e.Time.IsZero() {
		index.Put(mergeEvent+key, "")
	}
}

func (e *Event) encode() string {
	var out wire.Writer
	out.Flags(e.Merge, e.Guessed, e.Quoted)
	out.Text(e.Topic, e.Summary, e.RunID)
	out.Uint(uint64(e.message))
	out.Len(e.From)
	out.Len(e.To)
	return string(out)
}

func decodeEvent(key, value string) *Event {
	e, in := &Event{}, wire.NewReader(value)
	e.Time = parseSecond(key).Add(time.Duration(binary.BigEndian.Uint32([]byte(key[secondSize:]))))
	copy(e.Identity[:], key[secondSize+4:])
	in.Flags(&e.Merge, &e.Guessed, &e.Quoted)
	in.Into(&e.Topic, &e.Summary, &e.RunID)
	e.message, e.From, e.To = uint32(in.Uint()), int(in.Uint()), int(in.Uint())
	kv.Must(in.Err(), eventTable, 0)
	return e
}

func (r *Reader) event(key string) *Event {
	if value, ok := r.table(eventTable).Get(key); ok {
		return decodeEvent(key, value)
	}
	return nil
}

// Events yields events, newest first, from the second of until back, and last
// those that have no time. The zero time is no limit.
func (r *Reader) Events(until time.Time) iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		for key, value := range r.table(eventTable).Descend("", afterSecond(until)) {
			if !yield(decodeEvent(key, value)) {
				return
			}
		}
	}
}

// Merges yields the events of merged changes, newest first, from the second of
// until back.
func (r *Reader) Merges(until time.Time) iter.Seq[*Event] {
	return r.indexedEvents(r.table(eventIndexTable).Descend(mergeEvent, afterSecond(until)))
}

// RunEvents yields the events that name a run, oldest first.
func (r *Reader) RunEvents(run *Run) iter.Seq[*Event] {
	return r.indexedEvents(r.table(eventIndexTable).Ascend(runEvent+idKey(run.ID), ""))
}

func (r *Reader) indexedEvents(keys iter.Seq2[string, string]) iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		for key := range keys {
			if e := r.event(key); e != nil && !yield(e) {
				return
			}
		}
	}
}

// Payload returns an event's payload as JSON. One that was not JSON is a string.
func (r *Reader) Payload(e *Event) []byte {
	raw := r.message(e.message)
	if e.From > e.To || e.To > len(raw) {
		kv.Must(wire.ErrMalformed, eventTable, 0)
	}
	payload, text := raw[e.From:e.To], ""
	if e.Quoted && json.Unmarshal(payload, &text) == nil && json.Valid([]byte(text)) {
		return []byte(text)
	}
	return payload
}
