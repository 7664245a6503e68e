package ingest

import (
	"fmt"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/own"
	"runlog/store"
)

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
