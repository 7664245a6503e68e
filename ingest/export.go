package ingest

import (
	"bufio"
	"io"
	"slices"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/store"
)

// Selection is a part of an archive: some runs, with what they need.
type Selection struct {
	Runs []*store.Run
	// Alone leaves out the messages that belong to no run, such as events. Else
	// the remaining fields choose among those; their zero values are no limit.
	Alone        bool
	Since, Until time.Time
	Node         string
	Tool         store.Tool
}

// Export writes messages, oldest first and one a line, as Run reads them back.
// A nil selection is all of them. It holds no lock while w waits.
func Export(a *store.Archive, s *Selection, w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10)
	span, wanted := store.Span{}, func([]byte) bool { return true }
	if s != nil {
		var runs *runSet
		if err := a.View(func(r *store.Reader) error { runs = newRunSet(r, s.Runs); return nil }); err != nil {
			return err
		}
		span, wanted = s.span(), s.filter(runs)
	}
	err := a.Messages(span, func(raw []byte) error {
		if !wanted(raw) {
			return nil
		}
		_, _ = out.Write(raw) // an error stays, and shows below
		return out.WriteByte('\n')
	})
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	return err
}

// span covers every message that filter could want.
func (s *Selection) span() store.Span {
	span := store.Span{Since: s.Since, Until: s.Until, Subjects: []string{""}} // a gap has no subject
	for _, run := range s.Runs {
		if run.Tool == store.Ansible {
			return store.Span{} // its messages do not name it, and may be dated before it
		}
		span.Subjects = append(span.Subjects, run.ID)
	}
	if s.Alone && len(s.Runs) == 1 {
		run := s.Runs[0]
		span.Since, span.Until = run.Start, run.End
	}
	return span
}

func (s *Selection) filter(runs *runSet) func(raw []byte) bool {
	var d decoder
	window := store.Span{Since: s.Since, Until: s.Until}
	return func(raw []byte) bool {
		m := d.stored(raw)
		if g := recordIn[*store.Gap](m); g != nil {
			return s.needs(g)
		}
		switch {
		case runs.owns(m) || runs.needs(m):
			return true
		case s.Alone || len(m.Runs) > 0 || recordIn[*store.Piece](m) != nil || recordIn[*store.Lock](m) != nil:
			return false
		}
		return window.Holds(m.Time) && (s.Node == "" || m.Sender == s.Node) && (s.Tool == "" || s.Tool == store.Chef && len(m.Records) == 0)
	}
}

// needs reports whether a gap could lie between a selected run and the one before.
func (s *Selection) needs(g *store.Gap) bool {
	if s.Alone {
		return slices.ContainsFunc(s.Runs, func(run *store.Run) bool {
			return run.Node == g.Node && run.Tool == g.Tool && !g.From.After(run.Start)
		})
	}
	return (s.Node == "" || s.Node == g.Node) && (s.Tool == "" || s.Tool == g.Tool) && (s.Until.IsZero() || !g.From.After(s.Until))
}

// stored reads a message that an archive holds. One that no reader takes any
// more is still a message, with no records.
func (d *decoder) stored(raw []byte) *store.Message {
	d.unlimited = true
	m, err := d.decode(frame.Frame{Data: raw}, "")
	if err != nil {
		m = &store.Message{}
	}
	m.Raw = raw
	return m
}
