package ingest

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/store"
)

// MaxMessage is the length of the longest message, in bytes.
const MaxMessage = frame.MaxSize

const (
	// receivePatience is how long a body waits for a busy archive. It outlasts
	// the sender on purpose: Chef in solo mode never sends a message again.
	receivePatience = 15 * time.Minute
	// postedBy starts the name that stands for the file of a body.
	postedBy = "POST from "
)

// Receiver stores the bodies of requests, and is safe for concurrent use. It
// reads one body at a time, so its memory does not grow with the number of
// senders, and those that wait together share a commit.
type Receiver struct {
	update  func(func(*store.Writer) error) error
	warn    func(string)
	reader  fileReader
	waiting chan *delivery
}

// RejectedError says that a body, or a part of it, is nothing that runlog can
// read. The rest is stored.
type RejectedError struct{ Causes []string }

func (e *RejectedError) Error() string { return strings.Join(e.Causes, "\n") }

// delivery is a body on its way into the archive.
type delivery struct {
	name     string
	scanner  *frame.Scanner
	clock    *clockWatch
	deadline time.Time
	messages int
	causes   []string
	// ended is set once the body is read. Err is why that was early.
	ended bool
	err   error
	done  chan error
}

// NewReceiver returns a Receiver that tells warn of each rejection and warning.
// It locks the archive only while it has something to store.
func NewReceiver(a *store.Archive, warn func(string)) *Receiver {
	r := &Receiver{warn: warn, waiting: make(chan *delivery)}
	r.update = func(fn func(*store.Writer) error) error { return update(a, fn) }
	go r.keepAll()
	return r
}

// Close ends the Receiver, once every call of Receive has returned.
func (r *Receiver) Close() { close(r.waiting) }

// Receive returns nil once every message in body is on disk, be it new or a
// duplicate. Body is read under the archive's lock, so it must not wait on a
// network.
func (r *Receiver) Receive(body io.Reader, sender string) error {
	d := &delivery{name: postedBy + sender + ", line", clock: newClockWatch(runMark{}), deadline: time.Now().Add(receivePatience),
		scanner: frame.NewScanner(body, frame.Options{Final: true, Claim: r.reader.decoder.claim}), done: make(chan error, 1)}
	select {
	case r.waiting <- d:
		return <-d.done
	case <-time.After(receivePatience):
		return fmt.Errorf("the archive has been busy for %v", receivePatience)
	}
}

func (r *Receiver) keepAll() {
	for d := range r.waiting {
		for d != nil {
			d = r.keepBatch(d)
			time.Sleep(turnTime)
		}
	}
}

// keepBatch stores first and those that wait behind it in one transaction, and
// answers them. It returns the one that needs another transaction, if any.
func (r *Receiver) keepBatch(first *delivery) (unfinished *delivery) {
	var b batch
	taken := []*delivery{first}
	err := r.update(func(w *store.Writer) error {
		end := time.Now().Add(batchTime)
		for d := first; d != nil; {
			if r.keepNext(w, &b, d); time.Now().After(end) {
				break
			}
			if d.ended {
				select {
				case d = <-r.waiting:
					taken = append(taken, d)
				default:
					d = nil
				}
			}
		}
		new(pace).endBatch(w)
		return nil
	})
	if errors.Is(err, store.ErrLocked) && time.Now().Before(first.deadline) {
		r.warn(err.Error() + "; still waiting for it")
		return first
	}
	if err == nil {
		for _, warning := range b.warnings {
			r.warn(warning)
		}
		noteRevival(b.revived, r.warn)
	}
	for _, d := range taken {
		switch {
		case err != nil:
			d.done <- err
		case d.ended:
			d.done <- d.outcome()
		default:
			unfinished = d
		}
	}
	return unfinished
}

// keepNext stores the next frame of a body.
func (r *Receiver) keepNext(w *store.Writer, b *batch, d *delivery) {
	f, err := d.scanner.Next()
	if err != nil {
		if d.ended = true; err != io.EOF {
			d.err = err
		}
		return
	}
	it, _ := r.reader.item(f, d.name, d.clock)
	if b.keep(w, it); it.rejection == nil {
		d.messages++
		return
	}
	d.causes = append(d.causes, fmt.Sprintf("line %d: %s", f.Line, it.rejection.Cause))
	if len(d.causes) == maxNamed {
		d.causes, d.ended = append(d.causes, "the rest of the body was not read"), true
	}
}

func (d *delivery) outcome() error {
	switch {
	case d.err != nil:
		return d.err
	case len(d.causes) > 0:
		return &RejectedError{d.causes}
	case d.messages == 0:
		return &RejectedError{[]string{"the body is empty: expected a JSON message"}}
	}
	return nil
}
