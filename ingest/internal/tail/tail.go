// Package tail finds the unread bytes of a log and of its rotated siblings.
//
// A file is known by its content, not by its name or inode: a State holds a
// checksum of what was read of each file, and any file that starts with those
// bytes is resumed where that one stopped. Renaming, copying and compressing
// therefore need no rules of their own, and a file that matches nothing is read
// from its start. Size, times and inode only say when the check can be spared.
// A log that has left its name for one that is no sibling's is searched for.
//
// Read reads a path, Stream a pipe, and Unread estimates what Read would find.
package tail

import (
	"errors"
	"io/fs"
	"os"
	"slices"

	"runlog/ingest/internal/frame"
)

// maxPasses bounds how often Read starts over because files were rotated under it.
const maxPasses = 5

// Options adjust Read and Stream.
type Options struct {
	// Claim is passed on as frame.Options.Claim.
	Claim func(line []byte) bool
	// NoSiblings reads the named file alone.
	NoSiblings bool
	// Known holds the states of other paths, for use with NoSiblings: a file
	// that was rotated from one of them is resumed, and one that was merely
	// compressed is read again without its old faults. A state from before or
	// after that path's own Read will do.
	Known []State
	// Folders are searched for a rotated log, besides its own and those in that.
	Folders []string
	// Lost is called, before any later frame, when the file that was read last
	// is gone and no file goes on from it. inPlace says that its inode is still the
	// live one. With NoSiblings, nothing is searched for unless Lost is set.
	Lost func(inPlace bool)
	// Progress is called as reading goes on, with bytes as they are on disk.
	// Total is an estimate, never below done, and 0 for a stream.
	Progress func(done, total int64)
}

// Emit receives a frame and the file that it came from. After returns the
// State to store with the frame; it is cheap, and valid only during the call.
type Emit = func(f frame.Frame, file string, after func() State) error

// Read emits the unread frames of path's rotated siblings, oldest first, and
// then of path. A file that is compressed or has a rotated name is final. Anything
// but a regular file is read as a Stream.
//
// The State that it returns covers every frame that emit accepted, also with an
// error, and may differ from s when nothing was emitted. An error from emit ends
// the call; a file that cannot be read does not keep the others from being read.
// The error is fs.ErrNotExist only if neither path nor a sibling exists.
func Read(path string, s State, o Options, emit Emit) (State, error) {
	files, err := list(path, !o.NoSiblings)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return s, err
	}
	if err == nil && !files[len(files)-1].info.Mode().IsRegular() {
		return s, streamFile(path, o, emit)
	}
	r := reading{Options: o, emit: emit, marks: s.all()}
	missing := err
	for range maxPasses {
		if err = r.pass(path, files); r.stopped || !r.opened {
			break
		}
		now, listErr := list(path, !o.NoSiblings)
		if listErr != nil && missing == nil {
			break
		}
		if !r.disturbed && slices.EqualFunc(files, now, file.unrotated) {
			r.forget()
			break
		}
		files = now
	}
	if err == nil && len(r.present) == 0 {
		err = missing
	}
	return State{marks: r.marks, alone: o.NoSiblings}, err
}

// reading is one call of Read.
type reading struct {
	Options
	emit        Emit
	marks       []mark // never changed in place, since States share it
	stopped     bool   // emit failed
	missed      bool   // a search has found nothing
	done, total int64

	// Of the latest pass:
	present   []stamp
	opened    bool
	disturbed bool
}

// errRotated says that a file is no longer the one that was listed.
var errRotated = errors.New("rotated while being read")

func (r *reading) pass(path string, files []file) error {
	r.present, r.opened, r.disturbed = nil, false, false
	t, lost := r.search(path, files)
	if r.disturbed {
		return nil
	}
	if r.Progress != nil {
		r.total = r.done + unread(t.strays, r.marks) + unread(files, r.marks)
	}
	all := slices.Concat(t.strays, files)
	// A stray that cannot be read now must be looked for again.
	if err := r.readFiles(t.strays, all); err != nil || r.disturbed {
		return err
	}
	if t.moved && (t.found || lost) {
		r.leave(path)
	}
	return r.readFiles(files, all)
}

// search finds out what became of the log that was read last, and reports a loss.
func (r *reading) search(path string, files []file) (t trace, lost bool) {
	i := liveMark(path, r.marks)
	if i < 0 || r.NoSiblings && r.Lost == nil {
		return t, false
	}
	t, err := follow(path, r.marks[i], files, r.marks, r.Folders)
	if r.NoSiblings {
		t.strays = nil // they are read under their own names
	}
	live, exists := liveAmong(path, files)
	switch {
	case errors.Is(err, errRotated) || errors.Is(err, fs.ErrNotExist):
		r.opened, r.disturbed = true, true
	case err != nil || t.found: // reading the file meets the error again
	case !exists && !slices.ContainsFunc(files, func(f file) bool { return !r.settled(f) }): // it may come back
	case !r.missed: // a rotation that is under way can hide it from one search
		r.missed, r.opened, r.disturbed = true, true, true
	default:
		if lost = true; r.Lost != nil {
			r.Lost(exists && live.stamp.id == r.marks[i].file.id)
		}
	}
	return t, lost
}

// leave ends the search for every file that path has been.
func (r *reading) leave(path string) {
	r.marks = slices.Clone(r.marks)
	for i, m := range r.marks {
		r.marks[i].left = m.left || m.file.name == nameSum(path)
	}
}

// readFiles reads some of all, whose last is the newest.
func (r *reading) readFiles(files, all []file) (errs error) {
	for _, f := range files {
		if r.settled(f) {
			r.present = append(r.present, f.stamp)
			continue
		}
		r.opened = true
		err := r.readFile(f, all[len(all)-1])
		switch {
		case r.stopped:
			return err
		case errors.Is(err, errRotated) || errors.Is(err, fs.ErrNotExist):
			r.disturbed = true
			return errs // going on would put newer messages before older ones
		}
		errs = errors.Join(errs, err)
	}
	return errs
}

// settled reports whether stat alone shows that f has been read.
func (r *reading) settled(f file) bool {
	return slices.ContainsFunc(r.marks, func(m mark) bool {
		return m.file == f.stamp && !m.racy && finished(m, f)
	})
}

// finished reports whether m, if it describes f, leaves nothing to emit.
func finished(m mark, f file) bool {
	return m.done && (m.closed || !f.rotated) && (f.rotated || !m.left && !m.stray)
}

// forget drops all but the newest marks of files that are gone. Those few stay
// for a file that is away for a moment, or that is read under another path.
func (r *reading) forget() {
	var kept []mark
	gone := 0
	for _, m := range slices.Backward(r.marks) {
		if !slices.Contains(r.present, m.file) {
			if m.seen.length == 0 || gone == maxGone {
				continue
			}
			gone++
		}
		kept = append(kept, m)
	}
	slices.Reverse(kept)
	r.marks = kept
}

func (r *reading) advance(n int) {
	if r.done += int64(n); r.Progress != nil {
		r.Progress(r.done, max(r.done, r.total))
	}
}

func streamFile(path string, o Options, emit Emit) error {
	h, err := os.Open(path)
	if err != nil {
		return err
	}
	defer h.Close()
	return Stream(h, path, o, emit)
}
