package tail

import (
	"encoding/binary"
	"errors"
	"slices"

	"runlog/ingest/internal/frame"
)

const (
	stateVersion = 1
	maxGone      = 8
)

// State is what is known about one path and its rotated siblings. The zero
// value knows nothing. It takes about 75 bytes for each file that exists, and
// for the last eight that are gone. A State never changes once it is returned.
type State struct {
	marks   []mark
	current mark // of the file being read, kept apart so that a State per frame costs no allocation
	reading bool
	alone   bool // siblings are not this path's concern
}

// A mark says how far one file was read.
type mark struct {
	file stamp
	seen digest         // of the content that was fetched, which may go past pos
	pos  frame.Position // where to resume
	// reported is the offset up to which faults were emitted. It passes pos when
	// a final file ends in half a message: pos stays before that half, since
	// another file may start with the same bytes and complete it.
	reported int64
	trailer  uint64 // the last bytes of a compressed file: for gzip, its checksum and length
	done     bool   // read to its end
	closed   bool   // and as a final file
	broken   bool   // its inflateFault was emitted
	racy     bool   // read so soon after a write that the next might not change its times
	stray    bool   // the file was one
	left     bool   // the live file that it was has been found under another name, or given up
}

func (s State) all() []mark {
	if !s.reading {
		return s.marks
	}
	return append(slices.Clip(s.marks), s.current)
}

// Started reports whether any file was read past its first frame.
func (s State) Started() bool {
	return slices.ContainsFunc(s.all(), func(m mark) bool { return m.pos.Offset > 0 })
}

// Equal reports whether storing t in place of s would gain nothing.
func (s State) Equal(t State) bool {
	return s.alone == t.alone && slices.EqualFunc(s.all(), t.all(), func(a, b mark) bool {
		a.racy = b.racy // worth a small read on each call, but not a write
		return a == b
	})
}

// MarshalBinary encodes s as a version byte, then varints: 1 for a path that is
// read without siblings, the number of marks, and each mark's fields.
func (s State) MarshalBinary() ([]byte, error) {
	marks := s.all()
	c := codec{b: []byte{stateVersion}}
	count := int64(len(marks))
	c.flags(&s.alone)
	number(&c, &count)
	for _, m := range marks {
		c.mark(&m)
	}
	return c.b, nil
}

var errState = errors.New("the record of where reading stopped is damaged")

// UnmarshalBinary decodes what MarshalBinary wrote. No bytes are the zero State.
func (s *State) UnmarshalBinary(b []byte) error {
	*s = State{}
	if len(b) == 0 {
		return nil
	}
	c := codec{b: b[1:], decoding: true, failed: b[0] != stateVersion}
	var t State
	var count int64
	c.flags(&t.alone)
	for number(&c, &count); count > 0 && !c.failed; count-- {
		var m mark
		c.mark(&m)
		c.failed = c.failed || !m.sound()
		t.marks = append(t.marks, m)
	}
	if c.failed || count != 0 || len(c.b) > 0 {
		return errState
	}
	*s = t
	return nil
}

func (m mark) sound() bool {
	return m.pos.Offset >= 0 && m.pos.Offset <= m.seen.length && m.pos.Line >= 0 && m.file.size >= 0 &&
		m.pos.Encoding <= frame.UTF16BE && m.pos.Skipping <= frame.SkipBlock
}

// A codec goes either way, so that the order of fields is written down once.
type codec struct {
	b                []byte
	decoding, failed bool
}

func (c *codec) mark(m *mark) {
	c.flags(&m.done, &m.closed, &m.broken, &m.racy, &m.pos.MidLine, &m.pos.InArray, &m.stray, &m.left)
	number(c, &m.file.id, &m.trailer)
	number(c, &m.file.size, &m.file.modified, &m.file.changed, &m.seen.length, &m.pos.Offset, &m.pos.Line, &m.reported)
	number(c, &m.file.name, &m.seen.head, &m.seen.far, &m.seen.near, &m.seen.sum)
	number(c, &m.pos.Encoding)
	number(c, &m.pos.Skipping)
	number(c, &m.pos.Indent)
}

func (c *codec) flags(flags ...*bool) {
	var set uint8
	for i, f := range flags {
		if *f {
			set |= 1 << i
		}
	}
	number(c, &set)
	for i, f := range flags {
		*f = set&(1<<i) != 0
	}
}

func number[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int64](c *codec, fields ...*T) {
	for _, p := range fields {
		if !c.decoding {
			c.b = binary.AppendUvarint(c.b, uint64(*p))
			continue
		}
		v, n := binary.Uvarint(c.b)
		if *p = T(v); n <= 0 || uint64(*p) != v {
			c.failed = true
			return
		}
		c.b = c.b[n:]
	}
}
