package ingest

import (
	"cmp"
	"time"

	"runlog/ingest/internal/ansible"
	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/mqtt"
	"runlog/store"
)

// readNonFinite reads a message with a bare NaN or Infinity. Ansible's callbacks
// write those; from any other tool they are damage.
func (d *decoder) readNonFinite(f frame.Frame) (m *store.Message, err error) {
	raw := f.Data
	b, err := d.admit(raw)
	if err == nil && f.Prefix != "" {
		raw, err = mqtt.Wrap(f.Prefix, f.Data)
	}
	if err == nil {
		m, err = ansible.Read(mqtt.Read(raw), b)
	}
	if m == nil {
		return nil, cmp.Or[error](err, framingFault(cmp.Or(f.Fault, frame.FaultSyntax)))
	}
	m.Raw = raw
	return m, nil
}

// pace spaces out the assembling of runs from their messages. An unfinished run
// is rebuilt from all of them, so doing that after every batch would take time
// and room in proportion to the square of a playbook's length.
type pace struct {
	// behind says that some runs lack messages that are stored.
	behind bool
	next   time.Time
}

const (
	// restFactor is how many times longer the pause is than the work that will be redone.
	restFactor = 8
	// restPerAction lets a long run be stored anew less often than a short one.
	restPerAction = 5 * time.Millisecond
	maxActionRest = 10 * time.Second
)

func (p *pace) endBatch(w *store.Writer) {
	if p.behind = w.HasStale(); p.behind && !time.Now().Before(p.next) {
		p.assemble(w)
	}
}

func (p *pace) assemble(w *store.Writer) {
	effort := ansible.Assemble(w)
	rest := max(restFactor*effort.Time, min(time.Duration(effort.Actions)*restPerAction, maxActionRest))
	p.behind, p.next = false, time.Now().Add(rest)
}

// due fires when the runs that were put off should be assembled.
func (p *pace) due() <-chan time.Time {
	if !p.behind {
		return nil
	}
	return time.After(time.Until(p.next))
}
