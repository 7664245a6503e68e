package ingest

import (
	"fmt"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/own"
	"runlog/internal/note"
	"runlog/store"
)

// refuseForgedNote is for new input alone: a note that an archive holds stays.
func refuseForgedNote(m *store.Message) error {
	if n := recordIn[*store.Note](m); n != nil && note.Reserved(n.Reason.Source) {
		return fmt.Errorf("a note cannot have the source %.40q: runlog: and gnt: are reserved", n.Reason.Source)
	}
	return nil
}

// Note adds reason to a run's trail. It is stored as a message, the way that
// one from an export would be.
func Note(w *store.Writer, run *store.Run, reason store.Reason) error {
	data, err := own.Note(run, reason)
	if err != nil {
		return fmt.Errorf("cannot write the note: %w", err)
	}
	m, err := new(decoder).decode(frame.Frame{Data: data}, "")
	if err != nil {
		return fmt.Errorf("cannot store the note: %w", err)
	}
	w.Add(m)
	return nil
}
