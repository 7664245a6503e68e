package chef

import (
	"encoding/binary"
	"slices"
	"strconv"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// The call from cron is a new process, with no patterns, that mostly meets one run like
// the last. So it leaves a stencil of its last messages to the next. One that matches has
// the lists that the archive holds already, and neither side has to build them.

const (
	// stencilled is for how many messages of a call that pays. A longer one is better off
	// with patterns.
	stencilled = 6
	// maxStencil is enough for some ten thousand resources.
	maxStencil = 64 << 10
)

// stencilKinds are the messages that have one.
var stencilKinds = [...]string{"run_converge", "runlog_run"}

// stencilSalt voids the stencils when the archive's records are derived anew.
var stencilSalt = strconv.Itoa(store.FormatVersion)

type stencils struct {
	of [len(stencilKinds)]stencil
	// left is how many more messages are matched, or get one.
	left int
	// saved encodes of, unless it is empty.
	saved string
}

type stencil struct {
	jsontext.Stencil
	// precedent names the last message that it fitted.
	precedent []byte
}

// Recall takes what Stencils gave an earlier Reader. With use, the next few messages
// are held against those, and make new ones.
func (r *Reader) Recall(saved string, use bool) {
	if r.stencils = (stencils{saved: saved}); !use {
		return
	}
	r.stencils.left = stencilled
	rest := []byte(saved)
	next := func() (field []byte) {
		size, n := binary.Uvarint(rest)
		if n <= 0 || size > uint64(len(rest)-n) {
			return nil
		}
		field, rest = rest[n:][:size], rest[n:][size:]
		return field
	}
	for i := range r.stencils.of {
		r.stencils.of[i] = stencil{next(), next()}
	}
}

// Stencils returns what a later Reader may Recall. It holds no text of a message.
func (r *Reader) Stencils() string { return r.stencils.saved }

// read returns nil unless data repeats an earlier message.
func (s *stencils) read(data []byte) *store.Message {
	for i := 0; i < len(s.of) && s.left > 0; i++ {
		times, ok := s.of[i].Match(stencilSalt, data)
		if !ok {
			continue
		}
		d := newDocument(data, nil, nil)
		for _, raw := range times {
			d.durations, d.offsets = append(d.durations, milliseconds(raw)), append(d.offsets, offset(raw))
		}
		d.repeats = true
		m, err := d.read(nil)
		if err != nil {
			return nil
		}
		m.Repeats = &store.Repetition{Precedent: string(s.of[i].precedent), Whole: readWhole}
		s.keep(i, s.of[i].Stencil, m)
		return m
	}
	return nil
}

// readWhole cannot fail on a message that a stencil has matched, and that was read in part.
func readWhole(data []byte) *store.Message {
	m, _ := newDocument(data, nil, nil).read(nil)
	return m
}

// make keeps the stencil of a message that has been read, if it gives each action's time.
func (s *stencils) make(d *document, m *store.Message) {
	i := slices.Index(stencilKinds[:], m.Kind)
	if i < 0 || s.left == 0 {
		return
	}
	times := d.durations
	if m.Kind == "runlog_run" {
		times = d.offsets
	}
	made, wanted := d.walker.Stencil(stencilSalt)
	if wanted != len(times) || d.untimed || slices.Contains(d.durations, -1) || len(made) > maxStencil {
		made = nil
	}
	s.keep(i, made, m)
}

func (s *stencils) keep(i int, made jsontext.Stencil, m *store.Message) {
	s.of[i], s.left = stencil{made, []byte(m.Precedent())}, s.left-1
	var out []byte
	for _, each := range s.of {
		for _, field := range [...][]byte{each.Stencil, each.precedent} {
			out = append(binary.AppendUvarint(out, uint64(len(field))), field...)
		}
	}
	s.saved = string(out)
}
