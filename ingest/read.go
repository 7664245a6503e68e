package ingest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/tail"
	"runlog/store"
)

// A file in a folder that starts with more faults than this is taken for
// something else, and skipped.
const (
	maxHeld      = 1000
	maxHeldBytes = 16 << 20
)

// fileReader reads targets one after another, and queues what it finds.
type fileReader struct {
	ctx     context.Context
	queue   *queue
	options Options
	decoder decoder
	known   map[string]source
	skipped map[string]time.Time // files with nothing in them for us, and when they last changed
	folders []string             // those that ingest has been told to read
	noticed map[string]bool      // the notices that have been given
}

func newFileReader(ctx context.Context, q *queue, known map[string]source, o Options) *fileReader {
	return &fileReader{ctx: ctx, queue: q, options: o, known: maps.Clone(known), skipped: map[string]time.Time{},
		noticed: map[string]bool{}}
}

func (r *fileReader) readAll(targets []target) error {
	r.folders = foldersAmong(r.known, targets)
	reported := map[string]bool{}
	for {
		var failures []error
		for _, t := range targets {
			if err := r.read(t); err != nil && r.ctx.Err() == nil {
				failures = append(failures, err)
			}
		}
		if !r.options.Follow || len(targets) == 0 || targets[0].kind == stream {
			return errors.Join(failures...)
		}
		for _, err := range failures {
			if !reported[err.Error()] {
				reported[err.Error()] = true
				_ = r.queue.send(r.ctx, item{warning: err.Error() + "; waiting for it"}) // an ended context shows below
			}
		}
		select {
		case <-r.ctx.Done():
			return nil
		case <-time.After(followInterval):
		}
	}
}

func (r *fileReader) read(t target) error {
	var err error
	switch t.kind {
	case stream:
		err = r.readStream(t)
	case folder:
		return r.readFolder(t)
	default:
		err = r.readFile(t, nil)
	}
	if err == nil || t.optional && errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return cannotRead(t.name, err)
}

func cannotRead(name string, err error) error {
	var system *fs.PathError
	if errors.As(err, &system) && filepath.Base(system.Path) == filepath.Base(name) {
		err = system.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

func (r *fileReader) tailOptions() tail.Options {
	return tail.Options{Claim: r.decoder.claim, Progress: r.options.Progress}
}

func (r *fileReader) readStream(t target) error {
	in, name := r.options.Stdin, "stdin"
	if t.name != "-" {
		file, err := os.Open(t.path)
		if err != nil {
			return err
		}
		defer file.Close()
		in, name = file, t.name
	}
	clock, notices, text := newClockWatch(runMark{}), noticing{given: r.noticed}, &ansibleText{}
	err := tail.Stream(in, name, r.tailOptions(), func(f frame.Frame, file string, _ func() tail.State) error {
		it, _ := r.itemAmid(text, f, file, clock)
		notices.apply(&it)
		return r.queue.send(r.ctx, it)
	})
	if rejection := text.alone(); rejection != nil && err == nil {
		return r.queue.send(r.ctx, item{rejection: rejection})
	}
	return err
}

// readFile reads what is new in a file. others is what is known of the files
// that a folder's member may have been rotated from.
func (r *fileReader) readFile(t target, others []tail.State) error {
	old, known := r.known[t.path]
	kind := t.kind
	if old.kind == namedFile {
		kind = namedFile
	}
	o := r.tailOptions()
	o.NoSiblings, o.Known = kind == member, others
	clock, notices, text := newClockWatch(old.last), noticing{given: r.noticed}, &ansibleText{mixedIn: old.hasAnsibleText}
	losses, hasPieces, warning := newLossWatch(t.name, old), old.hasPieces, ""
	if o.Folders = r.folders; old.last != (runMark{}) {
		o.Lost = func(bool) { losses.begin(clock.last) }
	} else if hasPieces {
		// A playbook's output is often written over the last one's, which loses nothing.
		o.Lost = func(inPlace bool) {
			if !inPlace {
				warning = lossWarning(t.name) + lossAdvice
			}
		}
	}
	at := func(state tail.State) *source {
		return &source{kind, state, clock.last, text.mixedIn, hasPieces, losses.open, r.decoder.chef.Stencils()}
	}
	// Stencils are for a log that is tailed by one short process after another.
	r.decoder.chef.Recall(old.stencils, kind == namedFile && old.begun() && !r.options.Follow)
	defer r.decoder.chef.Recall("", false)
	// A new member's faults are held back until it shows something that we know.
	ours, held, heldBytes := known || t.kind == namedFile, []item{}, 0
	state, err := tail.Read(t.path, old.state, o, func(f frame.Frame, file string, after func() tail.State) error {
		it, isKnown := r.itemAmid(text, f, filepath.Join(filepath.Dir(t.name), filepath.Base(file)), clock)
		it.origin = origin{cmp.Or(t.folder, t.path), t.optional}
		it.loss, hasPieces = losses.check(it.message), hasPieces || it.message != nil && recordIn[*store.Piece](it.message) != nil
		it.path, it.source = t.path, at(after())
		if n := len(held) - 1; n >= 0 && held[n].isBlank() {
			held = held[:n] // it only marked a place
		}
		if held, ours = append(held, it), ours || isKnown; !ours {
			if heldBytes += len(f.Data); len(held) > maxHeld || heldBytes > maxHeldBytes {
				return skipFile(held)
			}
			return nil
		}
		for _, it := range held {
			notices.apply(&it)
			if err := r.queue.send(r.ctx, it); err != nil {
				return err
			}
		}
		held = held[:0]
		return nil
	})
	if !ours && (len(held) > 0 || err == nil && !state.Started()) {
		return skipFile(held)
	}
	if state.Equal(old.state) && (err != nil || kind == old.kind) {
		return err
	}
	last := item{path: t.path, source: at(state), loss: losses.unended(), warning: warning}
	r.known[t.path] = *last.source
	if !old.begun() && !r.options.Follow {
		last.rejection = text.alone()
	}
	return errors.Join(err, r.queue.send(r.ctx, last))
}

// whereInvalid returns the place where a frame's JSON goes wrong, to add to its fault.
func whereInvalid(f frame.Frame, fault error) string {
	if !strings.Contains(fault.Error(), "not valid JSON") {
		return ""
	}
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(f.Data, new(json.RawMessage)))
	if !ok || !strings.HasPrefix(syntax.Error(), "invalid character") || syntax.Offset >= int64(len(f.Data)) && !endsInBracket(f.Data) {
		return ""
	}
	return fmt.Sprintf(" (at byte %d: %v)", syntax.Offset, syntax)
}

// itemAmid is item for input that may have Ansible's own text in it.
func (r *fileReader) itemAmid(text *ansibleText, f frame.Frame, file string, clock *clockWatch) (it item, known bool) {
	if it, passed := text.pass(f, file); passed {
		return it, false
	}
	if it, known = r.item(f, file, clock); it.message != nil {
		text.saw(it.message)
	}
	return it, known
}

// endsInBracket tells a wrong last byte, as after a trailing comma, from a message that is cut off.
func endsInBracket(data []byte) bool {
	return bytes.HasSuffix(data, []byte("}")) || bytes.HasSuffix(data, []byte("]"))
}

// item turns a frame into an item, and reports whether its format is a known one.
func (r *fileReader) item(f frame.Frame, file string, clock *clockWatch) (it item, known bool) {
	m, err := r.decoder.decode(f, file)
	if err == nil {
		err = refuseForgedNote(m)
	}
	if err != nil {
		data := f.Data[:min(len(f.Data), frame.MaxRejected)]
		return item{rejection: &store.Rejection{Time: time.Now(), Place: fmt.Sprintf("%s:%d", file, f.Line),
			Cause: err.Error() + whereInvalid(f, err), Data: bytes.Clone(data)}}, recognised(err)
	}
	it.message = m
	if warning := clock.check(m); warning != "" {
		it.oddClock = fmt.Sprintf("%s:%d: %s", file, f.Line, warning)
	}
	return it, !couldBeProse(f)
}
