// Package forward posts an archive's messages to a receiver of Chef's data
// collector protocol, in their order of arrival.
//
// The place is saved only after the receiver has taken a message. So a kill can
// have one sent twice, and never leaves one out.
package forward

import (
	"context"
	"crypto/x509"
	"errors"
	"time"

	"runlog/store"
)

// Config says what goes where.
type Config struct {
	Archive *store.Archive
	Target  Target
	// Token, unless it is empty, goes with every request.
	Token string
	// Roots, unless it is nil, replaces the system's certificates.
	Roots *x509.CertPool
	// Warn is told of each refused message, and under Follow of each outage.
	Warn func(string)
}

// Result counts what a Forwarder has done.
type Result struct {
	Sent    int `json:"sent"`
	Refused int `json:"refused"`
	// LeftOut counts the messages that only a runlog serve would take.
	LeftOut int `json:"left_out"`
}

// Forwarder sends one archive to one receiver.
type Forwarder struct {
	Result
	archive  *store.Archive
	receiver *receiver
	name     string // of its place in the archive
	warn     func(string)
}

// New returns a Forwarder. It opens nothing yet.
func New(c Config) *Forwarder {
	return &Forwarder{archive: c.Archive, receiver: newReceiver(c.Target, c.Token, c.Roots), name: placeName(c.Target), warn: c.Warn}
}

// Send posts what the receiver has not been sent. With nothing new, it makes no
// request. Calls for one URL take turns, also between processes.
func (f *Forwarder) Send(ctx context.Context) error {
	pending := false
	err := f.archive.View(func(r *store.Reader) error {
		for range r.Arrivals(loadPlace(r, f.name).chef) {
			pending = true
			break
		}
		return nil
	})
	if err != nil || !pending {
		return err
	}
	defer f.receiver.client.CloseIdleConnections()
	return f.archive.InTurn(f.name, func() error { return (&pass{Forwarder: f}).run(ctx) })
}

const (
	pollInterval = 500 * time.Millisecond
	maxBackoff   = 15 * time.Second
)

// Follow is Send until ctx ends. It outlasts a receiver that is down.
func (f *Forwarder) Follow(ctx context.Context) error {
	for pause, trouble := pollInterval, ""; ; {
		switch err := f.Send(ctx); {
		case ctx.Err() != nil:
			return nil
		case err == nil:
			pause, trouble = pollInterval, ""
		case errors.As(err, new(*UnavailableError)) || errors.Is(err, store.ErrLocked):
			if err.Error() != trouble {
				f.warn(err.Error() + "; trying again")
			}
			pause, trouble = min(2*pause, maxBackoff), err.Error()
		default:
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
		}
	}
}
