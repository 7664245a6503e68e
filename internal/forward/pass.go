package forward

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"runlog/ingest"
	"runlog/store"
)

const (
	// saveInterval is how often the place is saved for a runlog serve, which
	// leaves out a repeat. For any other receiver that is after each message.
	saveInterval = time.Second
	// maxDoubted is how many refusals show that a receiver refuses everything.
	maxDoubted = 10
)

// pass sends all that is waiting. Each learns anew what the receiver is.
type pass struct {
	*Forwarder
	place, saved place
	savedAt      time.Time
	// known says that an answer has shown whether the receiver isRunlog.
	known, isRunlog bool
	// willing says that the receiver does not refuse whatever it is sent, as a port
	// for TLS does with plain HTTP. Until that shows, the refusals are only doubted,
	// and the place is not saved.
	willing bool
	doubted []refusal
}

type refusal struct {
	message string
	answer  answer
}

func (p *pass) run(ctx context.Context) error {
	known := true
	err := p.archive.View(func(r *store.Reader) error {
		p.place = loadPlace(r, p.name)
		known = r.Knows(p.place.chef)
		return nil
	})
	if err != nil {
		return err
	}
	if !known {
		p.warn(fmt.Sprintf("the archive no longer has the place that %s had reached; sending everything again", p.receiver.target))
	}
	p.saved, p.savedAt = p.place, time.Now()
	if err := p.sendAll(ctx); err != nil {
		_ = p.save() // if that fails too, some messages are sent again
		return err
	}
	if len(p.doubted) > 0 {
		return p.refusesAll()
	}
	return p.save()
}

func (p *pass) sendAll(ctx context.Context) error {
	for {
		messages, err := ingest.Arrivals(p.archive, p.place.chef)
		if err != nil || len(messages) == 0 {
			return err
		}
		for _, m := range messages {
			if err := p.send(ctx, m); err != nil {
				return err
			}
			if p.place.chef != m.Next {
				break // it has gone back
			}
		}
	}
}

// send posts a message if the receiver is one to take it, and moves the place.
func (p *pass) send(ctx context.Context, m ingest.Arrival) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if !m.ForCollector && !p.known {
		if err := p.probe(ctx); err != nil {
			return err
		}
	}
	refusedBefore := p.Refused
	if !m.ForCollector && !p.isRunlog {
		p.LeftOut++
	} else if err := p.post(ctx, m); err != nil {
		return err
	}
	switch {
	case !p.isRunlog:
		p.place.chef = m.Next
	case p.place.all == p.place.chef:
		p.place = place{m.Next, m.Next}
	default:
		p.place.chef = p.place.all // it has been sent only Chef's since there
	}
	if m.ForCollector && !p.isRunlog || p.Refused > refusedBefore || time.Since(p.savedAt) >= saveInterval {
		return p.save()
	}
	return nil
}

// probe asks with a GET, as a Chef Server does, what the receiver is.
// A receiver need not know GET, but a proxy in front of one that is down says so.
func (p *pass) probe(ctx context.Context) error {
	a, err := p.receiver.ask(ctx, http.MethodGet, nil)
	switch {
	case err != nil:
		return err
	case a.status >= http.StatusBadGateway && a.status <= http.StatusGatewayTimeout:
		return p.receiver.unwilling(a, "a GET")
	}
	p.learn(a)
	return nil
}

func (p *pass) learn(a answer) {
	if !p.known {
		p.known, p.isRunlog = true, a.isRunlog
	}
}

func (p *pass) post(ctx context.Context, m ingest.Arrival) error {
	a, err := p.receiver.ask(ctx, http.MethodPost, m.Raw)
	switch {
	case err != nil:
		return err
	case a.accepted():
		p.Sent, p.willing = p.Sent+1, true
	case a.refused():
		p.doubted = append(p.doubted, refusal{m.Name, a})
	default:
		return p.receiver.unwilling(a, m.Name)
	}
	if p.learn(a); !p.willing {
		empty, err := p.receiver.ask(ctx, http.MethodGet, nil)
		if err != nil {
			return err
		}
		p.willing = empty.status != a.status
	}
	if p.willing {
		for _, r := range p.doubted {
			p.warn(fmt.Sprintf("%s refused %s with %s; it is not sent again", p.receiver.target, r.message, r.answer.text))
		}
		p.Refused, p.doubted = p.Refused+len(p.doubted), nil
	} else if len(p.doubted) == maxDoubted {
		return p.refusesAll()
	}
	return nil
}

func (p *pass) refusesAll() error { return p.receiver.unwilling(p.doubted[0].answer, "every request") }

func (p *pass) save() error {
	if p.place == p.saved || len(p.doubted) > 0 {
		return nil
	}
	err := p.archive.Update(func(w *store.Writer) error { p.place.save(w, p.name); return nil })
	if err == nil {
		p.saved, p.savedAt = p.place, time.Now()
	}
	return err
}
