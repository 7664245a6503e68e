package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/chef"
	"runlog/ingest/internal/frame"
	"runlog/store"
)

// format reads one kind of input other than a Chef run. Each has a file that
// registers it from an init function.
type format struct {
	// name completes "expected ...", and is empty for what users do not write.
	name string
	// read returns nil and no error for input of another format. An error says
	// what is wrong with input of this one. It may set Raw to an envelope.
	read func(in input) (*store.Message, error)
}

var formats []format

// input is a frame, and where it came from. A frame with a Fault is offered
// only if it has a Prefix, as a payload need not be JSON.
type input struct {
	frame.Frame
	file string
	// messageType is that field of a JSON object, or "".
	messageType string
	budget      *budget.Budget
}

// errUnrecognised is the fault of valid JSON in no format that runlog reads.
var errUnrecognised = errors.New("this JSON is in no format that runlog reads")

// decoder recognises messages by their content.
type decoder struct {
	chef chef.Reader
	// claimed is what claim made of the last line that it took.
	claimed *store.Message
	// unlimited is set for messages that an archive holds. Those that an earlier
	// release took must stay readable.
	unlimited bool
}

// admit returns the budget for a message's records, or why it gets none.
func (d *decoder) admit(data []byte) (*budget.Budget, error) {
	if d.unlimited {
		return nil, nil
	}
	return budget.For(len(data)), budget.CheckValues(data)
}

func (d *decoder) readChef(data []byte) (*store.Message, error) {
	b, err := d.admit(data)
	if err != nil {
		return nil, err
	}
	return d.chef.Read(data, b)
}

// claim reads a line before the framer has validated it, so that the usual
// message is scanned once.
func (d *decoder) claim(line []byte) bool {
	d.claimed, _ = d.readChef(line)
	return d.claimed != nil
}

// decode returns the message in a frame that was read from file. Its Raw is
// valid only as long as the frame's Data.
func (d *decoder) decode(f frame.Frame, file string) (*store.Message, error) {
	m, err := d.claimed, error(nil)
	switch {
	case f.Fault != "" && f.Prefix == "":
		return nil, framingFault(f.Fault)
	case f.Fault != "" && frame.IsPythonJSON(f.Data):
		return d.readNonFinite(f)
	case f.Fault != "":
		m, err = nil, framingFault(f.Fault)
	case !f.Claimed:
		if m, err = d.readChef(f.Data); errors.Is(err, chef.ErrForeign) {
			if err = errUnrecognised; frame.IsPythonJSON(f.Data) {
				return d.readNonFinite(f)
			}
		} else if err != nil {
			return nil, err
		}
	}
	if m == nil || len(m.Runs) == 0 {
		in := input{Frame: f, file: file}
		var tooMany error
		if in.budget, tooMany = d.admit(f.Data); tooMany != nil {
			return nil, tooMany
		}
		if m != nil {
			in.messageType = m.Kind
		}
		if other, otherErr := readOther(in); other != nil || otherErr != nil {
			return other, otherErr
		}
	}
	if errors.Is(err, errUnrecognised) {
		return nil, fmt.Errorf("%w: expected %s", err, expected())
	}
	if m != nil {
		m.Raw = f.Data
	}
	return m, err
}

func readOther(in input) (*store.Message, error) {
	for _, f := range formats {
		m, err := f.read(in)
		if err = cmp.Or(in.budget.Err(), err); err != nil {
			return nil, err
		}
		if m != nil {
			if m.Raw == nil {
				m.Raw = in.Data
			}
			return m, nil
		}
	}
	return nil, nil
}

func expected() string {
	names := []string{"a Chef data-collector message, with a message_type such as run_converge", "a report of Chef's JsonFile handler"}
	for _, f := range formats {
		if f.name != "" {
			names = append(names, f.name)
		}
	}
	return strings.Join(names, ", or ")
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
