package tail

import (
	"errors"
	"io"
	"slices"

	"runlog/ingest/internal/frame"
)

// readFile emits what is unread of f. Live is the newest file of the listing.
func (r *reading) readFile(f, live file) error {
	s, err := open(f)
	if err != nil {
		return err
	}
	defer s.h.Close()
	r.present = append(r.present, s.stamp)
	if i := r.unchanged(s); i >= 0 {
		r.marks = slices.Clone(r.marks)
		r.marks[i].file, r.marks[i].racy = s.stamp, s.racy
		return nil
	}
	if s.beingCompressed() || s.beingCopied(live) {
		return nil // its bytes are read from the original, and its end is not yet one
	}
	m := r.resume(s)
	err = r.scan(s, &m)
	r.marks = append(slices.Clip(r.marks), m)
	return err
}

// scan emits the frames after m, and moves m past each one that is accepted.
func (r *reading) scan(s *source, m *mark) error {
	final := s.file.rotated || s.compressed()
	next, before, reported := *m, m.seen.length, m.reported
	in := &tracker{r: s.content(m.pos.Offset, r.advance), offset: m.pos.Offset, seen: &next.seen, spoilt: s.truncated}
	scanner := frame.NewScanner(in, frame.Options{From: m.pos, Final: final, Claim: r.Claim})
	after := func() State { return State{marks: r.marks, current: next, reading: true, alone: r.NoSiblings} }
	pinned := false // pos stays before a fault that only the file's end made one
	f, err := scanner.Next()
	for ; err == nil; f, err = scanner.Next() {
		known := f.Fault != "" && f.End.Offset <= reported
		if f.Fault != "" {
			pinned = pinned || final && in.ended
			next.reported = max(next.reported, f.End.Offset)
		}
		if !pinned {
			next.pos = f.End
		}
		if !known {
			if err := r.send(f, s, after); err != nil {
				return err
			}
		}
		*m = next
	}
	if damage, ok := errors.AsType[inflateError](err); ok {
		next.broken = true
		if !m.broken || next.seen.length != before {
			if err := r.send(inflateFault(scanner, damage), s, after); err != nil {
				return err
			}
		}
	} else if err != io.EOF {
		return err
	}
	*m = next
	m.done, m.closed = true, final
	return nil
}

func (r *reading) send(f frame.Frame, s *source, after func() State) error {
	err := r.emit(f, s.path, after)
	r.stopped = err != nil
	return err
}

// truncated reports whether the file has lost the bytes that were read of it.
// Reading on would join old content to new, and might even make valid JSON.
func (s *source) truncated(seen digest) bool {
	if s.compressed() {
		return false
	}
	info, err := s.h.Stat()
	if err != nil || stampOf(s.path, info) == s.stamp && !(s.racy && seen.length < checkWhole) {
		return false
	}
	return info.Size() < s.stamp.size || !seen.endsMatch(s.h)
}

func inflateFault(scanner *frame.Scanner, damage inflateError) frame.Frame {
	data, line := scanner.Rest()
	return frame.Frame{Data: data, Line: line, Fault: damage.fault()}
}

// Stream emits every frame of r, which may be compressed, under the given name. It is
// final and has no state: after returns the zero State.
func Stream(r io.Reader, name string, o Options, emit Emit) error {
	var done int64
	text, err := inflated(counter{r, func(n int) {
		if done += int64(n); o.Progress != nil {
			o.Progress(done, 0)
		}
	}})
	if err != nil {
		return err
	}
	after := func() State { return State{} }
	scanner := frame.NewScanner(text, frame.Options{Final: true, Claim: o.Claim})
	for {
		f, err := scanner.Next()
		if damage, ok := errors.AsType[inflateError](err); ok {
			return emit(inflateFault(scanner, damage), name, after)
		}
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = emit(f, name, after)
		}
		if err != nil {
			return err
		}
	}
}
