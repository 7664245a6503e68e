package store

import (
	"cmp"
	"hash/crc32"
	"slices"
	"time"

	"runlog/store/internal/kv"
)

const (
	// groupSize is the length of the part of an order key that the messages of
	// one second, subject and phase share.
	groupSize = secondSize + 4 + 1
	// chunkSize is how many bytes of messages are read under one lock.
	chunkSize = 2 << 20
)

// entry is a key of orderTable.
type entry string

func (e entry) time() time.Time { return parseSecond(string(e)) }
func (e entry) subject() string { return string(e[secondSize:][:4]) }
func (e entry) group() string   { return string(e[:groupSize]) }
func (e entry) sum() uint32     { return parseNumber(string(e[groupSize:])) }
func (e entry) id() uint32      { return parseNumber(string(e[groupSize+4:])) }

// checkedMessage returns the bytes of a message, proven to be those that arrived.
func (r *Reader) checkedMessage(e entry) []byte {
	raw := r.message(e.id())
	if crc32.ChecksumIEEE(raw) != e.sum() {
		panic(&kv.Damage{Bucket: messageBucket, ID: e.id(), Cause: "is not the message that was stored"})
	}
	return raw
}

// Span narrows Messages. Its zero value is every message.
type Span struct {
	// Since and Until are both included. The zero time is no limit.
	Since, Until time.Time
	// Subjects are wanted at any time. So are the messages that have no time. A
	// subject is known by its hash, so a few others may come too.
	Subjects []string
}

// Holds reports whether the second of t is from Since to Until.
func (s Span) Holds(t time.Time) bool {
	return (s.Since.IsZero() || t.Unix() >= s.Since.Unix()) && (s.Until.IsZero() || t.Unix() <= s.Until.Unix())
}

// Messages gives emit the messages of a span, oldest first. It reads them in
// chunks, and holds no lock while emit runs.
func (a *Archive) Messages(s Span, emit func(raw []byte) error) error {
	c := &cursor{span: s, subjects: map[string]bool{}, given: map[uint32]int{}}
	for _, subject := range s.Subjects {
		c.subjects[hashKey(subject)] = true
	}
	for more := true; more; {
		c.chunk, c.size = nil, 0
		if err := a.View(func(r *Reader) error { more = c.advance(r); return nil }); err != nil {
			return err
		}
		for _, raw := range c.chunk {
			if err := emit(raw); err != nil {
				return err
			}
		}
	}
	return nil
}

// cursor is a place among the messages. It holds no message's number, because a
// prune between two chunks renumbers them.
type cursor struct {
	span     Span
	subjects map[string]bool // by hash
	group    string
	given    map[uint32]int // how many of the group's messages are done, by checksum
	chunk    [][]byte
	size     int
}

// advance fills the chunk, and reports whether there may be more.
func (c *cursor) advance(r *Reader) bool {
	var group []entry
	for key := range r.table(orderTable).Ascend("", c.group) {
		e := entry(key)
		if len(group) > 0 && e.group() != group[0].group() {
			if !c.take(r, group) {
				return true
			}
			group = group[:0]
		}
		if t := e.time(); t.IsZero() || c.span.Holds(t) || c.subjects[e.subject()] {
			group = append(group, e)
		}
	}
	return len(group) > 0 && !c.take(r, group)
}

// take adds a group's messages in their order of arrival, and reports whether all fitted.
func (c *cursor) take(r *Reader, group []entry) bool {
	if c.group != group[0].group() {
		c.group, c.given = group[0].group(), map[uint32]int{}
	}
	slices.SortFunc(group, func(a, b entry) int { return cmp.Compare(a.id(), b.id()) })
	met := map[uint32]int{}
	for _, e := range group {
		if met[e.sum()]++; met[e.sum()] <= c.given[e.sum()] {
			continue
		}
		if c.size >= chunkSize {
			return false
		}
		raw := r.checkedMessage(e)
		c.chunk, c.size = append(c.chunk, raw), c.size+len(raw)
		c.given[e.sum()]++
	}
	return true
}
