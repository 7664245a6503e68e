package ingest

import (
	"context"
	"sync/atomic"

	"runlog/store"
)

// item is one step of reading: any of a message, a rejection, a skipped file,
// a warning, and how far a file has been read once those are stored.
type item struct {
	message   *store.Message
	rejection *store.Rejection
	// quiet says that an earlier warning covers the rejection.
	quiet   bool
	skipped bool
	warning string
	// oddClock is a warning about the message, to give only if it is new.
	oddClock string
	loss     *loss
	origin   origin
	path     string
	source   *source
	// taken is closed when the message's Raw is no longer needed.
	taken chan struct{}
}

// isBlank reports whether the item has nothing to store or to say.
func (it item) isBlank() bool {
	return it.message == nil && it.rejection == nil && !it.skipped && it.warning == "" && it.loss == nil
}

const (
	// queueLength lets each side carry on while the other meets a changed run.
	queueLength = 64
	// maxBuffers is how many of those may be large. More fall out of the processor's cache.
	maxBuffers = 5
	// maxCopied is the size from which a message is lent rather than copied,
	// which keeps the queue's memory small.
	maxCopied = 1 << 20
	// smallMessage is the size up to which a copy is not worth a reused buffer.
	smallMessage = 4 << 10
)

// queue carries items from the readers to the keeper.
type queue struct {
	items   chan item
	buffers chan []byte
	largest atomic.Int64 // of the messages that were copied
}

func newQueue() *queue {
	q := &queue{items: make(chan item, queueLength), buffers: make(chan []byte, maxBuffers)}
	for range maxBuffers {
		q.buffers <- nil
	}
	return q
}

// send returns once the item no longer depends on the reader's buffer.
func (q *queue) send(ctx context.Context, it item) error {
	switch m := it.message; {
	case m == nil:
	case len(m.Raw) > maxCopied:
		it.taken = make(chan struct{})
	case len(m.Raw) <= smallMessage:
		m.Raw = append([]byte(nil), m.Raw...)
	default:
		var buffer []byte
		select {
		case buffer = <-q.buffers:
		case <-ctx.Done():
			return ctx.Err()
		}
		if cap(buffer) < len(m.Raw) {
			// One size suits all of a sender's messages, and memory that is not touched is free.
			q.largest.Store(max(q.largest.Load(), int64(len(m.Raw))))
			buffer = make([]byte, 0, q.largest.Load()*9/8)
		}
		m.Raw = append(buffer[:0], m.Raw...)
	}
	select {
	case q.items <- it:
	case <-ctx.Done():
		return ctx.Err()
	}
	if it.taken != nil {
		select {
		case <-it.taken:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

func (q *queue) release(it item) {
	switch {
	case it.taken != nil:
		close(it.taken)
	case it.message != nil && len(it.message.Raw) > smallMessage:
		q.buffers <- it.message.Raw
	}
}
