package ingest

import (
	"errors"

	"runlog/ingest/internal/chef"
	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/own"
	"runlog/store"
)

// errUnrecognised is the fault of valid JSON in no format that runlog reads.
var errUnrecognised = errors.New("this JSON is in no format that runlog reads: expected a Chef data-collector message, " +
	"with a message_type such as run_start or run_converge")

// decoder recognises messages by their content.
type decoder struct {
	chef chef.Reader
	// claimed is what claim made of the last line that it took.
	claimed *store.Message
}

// claim reads a line before the framer has validated it, so that the usual
// message is scanned once.
func (d *decoder) claim(line []byte) bool {
	d.claimed, _ = d.chef.Read(line)
	return d.claimed != nil
}

// decode returns the message in a frame that was read from file. Its Raw is
// valid only as long as the frame's Data.
func (d *decoder) decode(f frame.Frame, file string) (*store.Message, error) {
	m, err := d.claimed, error(nil)
	switch {
	case f.Fault != "":
		return nil, framingFault(f.Fault)
	case !f.Claimed:
		m, err = d.chef.Read(f.Data)
	}
	if errors.Is(err, chef.ErrForeign) {
		return nil, errUnrecognised
	}
	if err != nil {
		return nil, err
	}
	m.Raw = f.Data
	return m, own.Read(m)
}

// framingFault is the fault of bytes that are not one JSON value.
type framingFault string

func (f framingFault) Error() string { return string(f) }

// recognised reports whether a fault is that of something in a known format.
func recognised(err error) bool {
	var fault framingFault
	if errors.As(err, &fault) {
		return fault == frame.FaultChef14
	}
	return !errors.Is(err, errUnrecognised)
}
