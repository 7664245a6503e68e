package kv

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// absent reports whether path has no archive yet. An empty file, as mktemp
// leaves one, has none.
func absent(path string) bool {
	info, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0
}

// create builds the file beside its place and renames it, so that a kill at any
// moment leaves either no file or a whole one. Creators take turns by locking
// the folder.
func (f *File) create() error {
	path := f.Path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	if err := lock(folder, true, writerPatience); err != nil {
		return err
	}
	defer release(folder)
	if !absent(path) {
		return nil
	}
	draft := path + ".new"
	_ = os.Remove(draft) // left by a killed creator
	file, err := os.OpenFile(draft, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	defer release(file)
	err = transactOn(file, nil, true, func(tx *Tx) error { f.Initial(tx); return nil })
	if empty, statErr := os.Stat(path); err == nil && statErr == nil {
		_ = keepOwner(draft, empty) // whoever may write to an empty file need not own it
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return err
	}
	return syncFolder(folder)
}
