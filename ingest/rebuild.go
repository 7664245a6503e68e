package ingest

import (
	"context"

	"runlog/ingest/internal/own"
	"runlog/store"
)

// rebuilder sends stored messages through the readers and the keeper again,
// into another archive.
type rebuilder struct {
	ctx     context.Context
	decoder decoder
	feed    store.Feed
	// wanted is asked about each message. Nil wants them all.
	wanted   func(*store.Message) bool
	progress func(done, total int64)
	kept     int
	read     int64
}

// fill stores in draft the messages that source gives to emit.
func (b *rebuilder) fill(draft *store.Archive, source func(emit func(raw []byte) error) error) error {
	ctx, stop := context.WithCancel(b.ctx)
	defer stop()
	q, failure := newQueue(), make(chan error, 1)
	go func() {
		defer close(q.items)
		failure <- source(func(raw []byte) error {
			if b.read += int64(len(raw)); b.progress != nil {
				b.progress(b.read, 0)
			}
			m := b.decoder.stored(raw)
			if b.wanted != nil && !b.wanted(m) {
				return ctx.Err()
			}
			return q.send(ctx, item{message: m})
		})
	}()
	k := &keeper{archive: draft, warn: func(string) {}}
	err := k.keepAll(ctx, q)
	if err != nil {
		stop()
	}
	if sourceErr := <-failure; err == nil {
		err = sourceErr
	}
	b.kept += k.result.Messages
	return err
}

// copy stores in draft the messages of a that it has not seen yet.
func (b *rebuilder) copy(draft, a *store.Archive) error {
	return b.fill(draft, func(emit func([]byte) error) error { return b.feed.From(a, emit) })
}

func (b *rebuilder) addGaps(w *store.Writer, gaps []store.Gap) error {
	for _, g := range gaps {
		raw, err := own.Gap(g)
		if err != nil {
			return err
		}
		w.Add(b.decoder.stored(raw))
	}
	return nil
}
