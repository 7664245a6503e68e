package ingest

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"runlog/store"
)

var (
	errOutdated = errors.New("the archive has an older format")
	errCurrent  = errors.New("the archive has the current format")
)

// Upgrade brings an archive of an older format to the current one, by reading its
// messages again into a new file. The old one stays whole and in use until that
// takes its place. progress, which may be nil, is told the bytes read.
func Upgrade(ctx context.Context, a *store.Archive, progress func(done, total int64)) error {
	format, err := formatOf(a)
	if err != nil || format == store.FormatVersion {
		return err
	}
	pruned, err := prunedInLogs(ctx, a)
	if err != nil {
		return err
	}
	b := &rebuilder{ctx: ctx, progress: progress}
	_, err = a.Rewrite(false, func(draft *store.Archive, last bool) error {
		if now, _ := formatOf(a); now == store.FormatVersion {
			return errCurrent // another process had its turn first
		}
		if err := b.copy(draft, a); err != nil || !last {
			return err
		}
		return draft.Update(func(w *store.Writer) error {
			return a.View(func(old *store.Reader) error { carryOver(old, w); return b.bury(w, pruned) })
		})
	})
	if err == nil || errors.Is(err, errCurrent) {
		return nil
	}
	return fmt.Errorf("cannot upgrade the archive from format %d to %d, so it stays as it is and takes no writes: %w",
		format, store.FormatVersion, err)
}

func formatOf(a *store.Archive) (format int, err error) {
	err = a.View(func(r *store.Reader) error { format = r.Format(); return nil })
	return format, err
}

// carryOver copies what does not derive from messages.
func carryOver(old *store.Reader, w *store.Writer) {
	for path, state := range old.Sources() {
		// Format 1's readers rejected Chef's reports, so those that were named are read again.
		if isReport, _ := filepath.Match("chef-run-report-*.json*", filepath.Base(path)); isReport {
			state = source{kind: decodeSource(state).kind}.encode()
		}
		w.SetSource(path, state)
	}
	for rejection := range old.Rejected() {
		w.Reject(rejection)
	}
	w.KeepSecrets(old)
}

// update is a.Update, but upgrades first if need be. An old copy can be put back
// in the archive's place at any time, also under a process that keeps running.
func update(a *store.Archive, fn func(*store.Writer) error) error {
	for {
		err := a.Update(func(w *store.Writer) error {
			if w.Format() != store.FormatVersion {
				return errOutdated
			}
			return fn(w)
		})
		if !errors.Is(err, errOutdated) {
			return err
		}
		if err := Upgrade(context.Background(), a, nil); err != nil {
			return err
		}
	}
}
