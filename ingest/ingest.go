// Package ingest turns bytes into the archive's records. It finds the files,
// reads what is new in them, recognises each message by its content, and stores
// it together with how far its file has been read. No other package knows a wire
// format.
package ingest

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"sync"
	"time"

	"runlog/store"
)

// Options adjust Run.
type Options struct {
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Follow keeps reading until the context ends, or every stream does.
	Follow bool
	// Config replaces the usual places of Chef's configuration.
	Config []string
	// Warn is told of each rejection, as "file:line: cause", and each warning.
	Warn func(string)
	// Progress is told how much of the current file has been read.
	Progress func(done, total int64)
}

// Result counts what one call did.
type Result struct {
	// Messages counts those that were new to the archive.
	Messages     int `json:"messages"`
	Duplicates   int `json:"duplicates"`
	Rejected     int `json:"rejected"`
	SkippedFiles int `json:"skipped_files"`
	// KeptOut counts the messages of pruned runs that a log still held.
	KeptOut int `json:"kept_out,omitempty"`
}

// followInterval is how often files are looked at under Follow.
const followInterval = 250 * time.Millisecond

// Run stores what is new in paths: files, folders, or "-". With no paths it
// reads what it has read before and what Chef's configuration names. A path that
// cannot be read does not keep the others from being stored.
func Run(ctx context.Context, a *store.Archive, paths []string, o Options) (Result, error) {
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	known, format, err := loadSources(a, o.Warn)
	if err != nil {
		return Result{}, err
	}
	targets, err := findTargets(paths, known, o)
	if err != nil {
		return Result{}, err
	}
	if format != 0 && format != store.FormatVersion {
		if err := Upgrade(ctx, a, o.Progress); err != nil {
			return Result{}, err
		}
		if known, _, err = loadSources(a, o.Warn); err != nil {
			return Result{}, err
		}
	}

	// Reading and storing take a core each. A stream has a reader of its own
	// under Follow, as it may never end.
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	q := newQueue()
	var readers sync.WaitGroup
	shares := share(targets, o.Follow)
	failures := make([]error, len(shares))
	for i, targets := range shares {
		readers.Go(func() { failures[i] = newFileReader(ctx, q, known, o).readAll(targets) })
	}
	go func() { readers.Wait(); close(q.items) }()

	k := &keeper{archive: a, warn: o.Warn, begun: map[string]bool{}}
	if format == 0 && !o.Follow {
		k.unhurried = firstItems
	}
	for path, s := range known {
		k.begun[path] = s.begun()
	}
	err = k.keepAll(ctx, q)
	noteRevival(k.revived, o.Warn)
	switch {
	case err != nil:
		return k.result, err
	case ctx.Err() != nil && o.Follow:
		return k.result, nil
	case ctx.Err() != nil:
		return k.result, ctx.Err()
	}
	if err := errors.Join(failures...); err != nil || format != 0 {
		return k.result, err
	}
	return k.result, a.Update(func(*store.Writer) error { return nil })
}

func share(targets []target, follow bool) [][]target {
	if !follow {
		return [][]target{targets}
	}
	shares := [][]target{nil}
	for _, t := range targets {
		if t.kind == stream {
			shares = append(shares, []target{t})
		} else {
			shares[0] = append(shares[0], t)
		}
	}
	return shares
}

// loadSources gives the format 0 where there is no archive yet.
func loadSources(a *store.Archive, warn func(string)) (known map[string]source, format int, err error) {
	err = a.View(func(r *store.Reader) error {
		known, format = readSources(r), r.Format()
		return nil
	})
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return map[string]source{}, 0, nil
	case errors.Is(err, store.ErrEmpty):
		warn(err.Error() + "; starting a new archive in it")
		return map[string]source{}, 0, nil
	}
	return known, format, err
}
