package kv

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Draft is a new file that is built beside another, to take its place.
type Draft struct {
	File
	target string
	turn   *Turn // held for as long as the draft lasts
}

// Draft starts a file to replace f with. A file has one draft at a time, and
// the next clears away what a killed process has left. Close it when done.
func (f *File) Draft() (*Draft, error) {
	target, err := filepath.EvalSymlinks(f.Path)
	if err != nil {
		return nil, err
	}
	// Replacing a file takes no right to write to it, but should.
	probe, err := os.OpenFile(target, os.O_RDWR|openFlags, 0)
	if err != nil {
		return nil, err
	}
	_ = probe.Close()
	turn, err := TakeTurn(target + ".lock")
	if err != nil {
		return nil, err
	}
	d := &Draft{File{target + ".draft", f.Initial}, target, turn}
	if err := os.Remove(d.Path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Close removes the draft, unless it has replaced its file.
func (d *Draft) Close() {
	_ = os.Remove(d.Path)
	d.turn.End()
}

// Replaced says what Replace did.
type Replaced struct {
	SizeBefore, SizeAfter int64
	// Kept is the old file's new name, if it was kept.
	Kept string
}

// Replace holds off the old file's writers, but not its readers, while finish
// completes the draft. Then it renames the draft into place, with the old file's
// mode and owner. A writer that has waited goes on in the new file.
func (d *Draft) Replace(keepOld bool, finish func() error) (r Replaced, err error) {
	old, _, err := openLocked(d.target, os.O_RDONLY)
	if err != nil {
		return r, err
	}
	defer release(old)
	if err := finish(); err != nil {
		return r, err
	}
	before, err := old.Stat()
	if err != nil {
		return r, err
	}
	after, err := os.Stat(d.Path)
	if err != nil {
		return r, err
	}
	r.SizeBefore, r.SizeAfter = before.Size(), after.Size()
	if err := errors.Join(keepOwner(d.Path, before), os.Chmod(d.Path, before.Mode().Perm())); err != nil {
		return r, err
	}
	if keepOld {
		if r.Kept, err = keep(old, d.target); err != nil {
			return r, err
		}
	}
	if !renamesOpenFiles {
		release(old)
	}
	if err := os.Rename(d.Path, d.target); err != nil {
		return r, err
	}
	folder, err := os.Open(filepath.Dir(d.target))
	if err != nil {
		return r, err
	}
	defer folder.Close()
	return r, syncFolder(folder)
}

// keep gives a file a second name that is not yet taken, or copies it to one
// where the file system has no links.
func keep(file *os.File, path string) (string, error) {
	for name, n := path+".old", 2; ; name, n = fmt.Sprintf("%s.old%d", path, n), n+1 {
		err := os.Link(path, name)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			err = copyTo(name, file)
		}
		if !errors.Is(err, fs.ErrExist) {
			return name, err
		}
	}
}

func copyTo(name string, from io.Reader) error {
	to, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	if err = errors.Join(err, to.Sync(), to.Close()); err != nil {
		_ = os.Remove(name)
	}
	return err
}
