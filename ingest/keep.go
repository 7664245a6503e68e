package ingest

import (
	"context"
	"time"

	"runlog/store"
)

const (
	// batchTime bounds how long a query waits for the archive's lock.
	batchTime = 300 * time.Millisecond
	// idleTime is how long the lock is held while input waits on a pipe.
	idleTime = 40 * time.Millisecond
	// The first items of a new archive get this many times as long. Nobody has anything
	// to ask yet, and the pages that a second commit frees are much of a small file.
	firstItems, firstPatience = 1000, 4
	// turnTime lets a process that queued for the lock take it.
	turnTime = time.Millisecond
)

// keeper stores items in batches. Each batch is one transaction, so a message
// and the place after it are stored together or not at all.
type keeper struct {
	archive *store.Archive
	warn    func(string)
	result  Result
	pace    pace
	flood   flood
	// begun holds the paths for which the archive has had a place to go on from.
	begun   map[string]bool
	revived []string
	// unhurried is how many more items get firstPatience.
	unhurried int
}

// batch holds back its counts and warnings until it is committed. A warning may
// wait on a pipe, and that must not happen under the lock.
type batch struct {
	Result
	warnings []string
	flood
	// revived holds the pruned runs that came back.
	revived []string
	sources map[string]*source
}

func (k *keeper) keepAll(ctx context.Context, q *queue) error {
	defer k.flood.end(k.warn)
	for first := true; ; first = false {
		select {
		case it, ok := <-q.items:
			if !ok {
				return k.catchUp(first)
			}
			if !first {
				time.Sleep(turnTime)
			}
			if err := k.keepBatch(it, q); err != nil {
				return err
			}
		case <-k.pace.due():
			if err := k.catchUp(false); err != nil {
				return err
			}
		case <-k.flood.due():
			k.flood.end(k.warn)
		case <-ctx.Done():
			// What came from a pipe cannot be read again.
			if len(q.items) == 0 {
				return k.catchUp(false)
			}
		}
	}
}

// catchUp assembles the runs that were put off. With no batch behind it, it looks
// for those of an ingest that was killed.
func (k *keeper) catchUp(idle bool) error {
	if idle {
		// Whoever opened the archive has reported what is wrong with it.
		_ = k.archive.View(func(r *store.Reader) error { k.pace.behind = r.HasStale(); return nil })
	}
	if !k.pace.behind {
		return nil
	}
	return k.archive.Update(func(w *store.Writer) error { k.pace.assemble(w); return nil })
}

func (k *keeper) keepBatch(first item, q *queue) error {
	b := batch{flood: k.flood, sources: map[string]*source{}}
	err := update(k.archive, func(w *store.Writer) error {
		idle := time.NewTimer(idleTime)
		defer idle.Stop()
		start := time.Now()
		for it, more := first, true; more; {
			b.keep(w, it)
			q.release(it)
			patience := time.Duration(1)
			if k.unhurried > 0 {
				k.unhurried, patience = k.unhurried-1, firstPatience
			}
			if time.Since(start) > patience*batchTime {
				break
			}
			idle.Reset(patience * idleTime)
			select {
			case it, more = <-q.items:
			case <-idle.C:
				more = false
			}
		}
		for path, s := range b.sources {
			k.setSource(w, path, s)
		}
		k.pace.endBatch(w)
		return nil
	})
	if err != nil {
		return err
	}
	k.flood, k.unhurried = b.flood, 0
	for _, warning := range b.warnings {
		k.warn(warning)
	}
	k.result = Result{k.result.Messages + b.Messages, k.result.Duplicates + b.Duplicates,
		k.result.Rejected + b.Rejected, k.result.SkippedFiles + b.SkippedFiles, k.result.KeptOut + b.KeptOut}
	k.revived = append(k.revived, b.revived...)
	return nil
}

// setSource leaves a place forgotten that a repair has forgotten meanwhile: what
// lies before it must be read again.
func (k *keeper) setSource(w *store.Writer, path string, s *source) {
	if k.begun[path] && !decodeSource(w.Source(path)).begun() {
		return
	}
	k.begun[path] = s.begun()
	w.SetSource(path, s.encode())
}

func (b *batch) keep(w *store.Writer, it item) {
	if it.loss != nil {
		b.noteLoss(w, it)
	}
	switch {
	case it.skipped:
		b.SkippedFiles++
	case it.warning != "":
		b.warnings = append(b.warnings, it.warning)
	case it.rejection != nil:
		if b.Rejected++; b.keeps() {
			w.Reject(*it.rejection)
		}
		if !it.quiet && b.names() {
			b.warnings = append(b.warnings, it.rejection.Place+": "+it.rejection.Cause)
		}
	case it.message != nil && b.admits(w, it):
		b.inARow = 0
		if it.oddClock != "" && w.Run(it.message.Runs[0].Run.ID) == nil {
			b.warnings = append(b.warnings, it.oddClock)
		}
		if w.Add(it.message) {
			b.Messages++
		} else {
			b.Duplicates++
		}
	}
	if it.source != nil {
		b.sources[it.path] = it.source
	}
}
