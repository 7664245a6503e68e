package kv

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Errors of a file that cannot be used.
var (
	ErrLocked  = errors.New("another process has kept it locked")
	ErrEmpty   = errors.New("the file is empty")
	ErrForeign = errors.New("not a bbolt file")
)

const (
	readerPatience = 10 * time.Second
	writerPatience = 30 * time.Second
	// growBy replaces bbolt's 16 MiB, which is half a year of runs. bbolt adds it to one
	// page more than it uses, so the file ends with its last page.
	growBy   = -pageSize
	pageSize = 4096
)

// File is a bbolt file that is open, and locked, only during a transaction.
type File struct {
	Path string
	// Initial stores the first values of a new file.
	Initial func(*Tx)
}

// View runs fn under a lock that other readers share.
func (f *File) View(fn func(*Tx) error) error { return transact(f.Path, false, fn) }

// Update runs fn under an exclusive lock. It creates the file if need be.
func (f *File) Update(fn func(*Tx) error) error {
	if absent(f.Path) {
		if err := f.create(); err != nil {
			return err
		}
	}
	return transact(f.Path, true, fn)
}

func transact(path string, write bool, fn func(*Tx) error) error {
	flag := os.O_RDONLY
	if write {
		flag = os.O_RDWR
	}
	file, size, err := openLocked(path, flag)
	if err != nil {
		return err
	}
	defer release(file)
	p, _, err := openPages(file, size)
	if err != nil {
		return err
	}
	return transactOn(file, newGuard(p), write, fn)
}

// openPages finds the last commit, and says how many meta pages are sound.
func openPages(file *os.File, size int64) (pages, int, error) {
	m, sound, err := readMeta(file, parseMeta)
	switch {
	case err != nil:
	case size == 0:
		err = ErrEmpty
	case sound == 0 || m.freelist >= m.pages || m.pages < 2:
		err = ErrForeign
	case uint64(size)/pageSize < m.pages:
		err = &Damage{Cause: fmt.Sprintf("it is cut off after %d of %d bytes", size, m.pages*pageSize)}
	}
	return pages{file, m}, sound, err
}

// transactOn hands a locked file to bbolt, which closes it. A new file needs no guard.
func transactOn(file *os.File, g *guard, write bool, fn func(*Tx) error) error {
	return catch(func() error {
		if write && g != nil {
			g.allocation()
		}
		db, bolt, err := begin(file, write)
		if err != nil {
			return err
		}
		defer func() {
			// A rollback reads no page. After a commit it does nothing.
			_ = bolt.Rollback()
			_ = db.Close()
		}()
		tx := &Tx{Serial: uint64(bolt.ID()), bolt: bolt, guard: g, buckets: map[string]*bbolt.Bucket{}, leaves: map[string]Leaf{}}
		if write {
			tx.Serial--
		}
		if err := fn(tx); err != nil || !tx.wrote {
			return err
		}
		defer blameFile()
		if g != nil {
			return bolt.Commit()
		}
		// Nothing depends on a new file until it is whole, so one sync will do.
		db.NoSync, db.NoGrowSync = true, true
		if err := bolt.Commit(); err != nil {
			return err
		}
		return file.Sync()
	})
}

func begin(file *os.File, write bool) (*bbolt.DB, *bbolt.Tx, error) {
	defer blameFile()
	patience, mapped := readerPatience, 0
	if write {
		patience, mapped = writerPatience, leastMapped
	}
	db, err := bbolt.Open(file.Name(), 0o600, &bbolt.Options{
		ReadOnly: !write, Timeout: patience, PageSize: pageSize, NoStatistics: true, InitialMmapSize: mapped,
		OpenFile: func(string, int, os.FileMode) (*os.File, error) { return file, nil },
	})
	var system *fs.PathError
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, nil, ErrLocked
	case errors.Is(err, bolterrors.ErrInvalid):
		return nil, nil, ErrForeign
	case errors.As(err, &system), errors.As(err, new(syscall.Errno)):
		return nil, nil, err
	case err != nil:
		return nil, nil, &Damage{Cause: "it cannot be opened: " + err.Error()}
	}
	db.AllocSize = growBy
	tx, err := db.Begin(write)
	if err != nil {
		_ = db.Close()
	}
	return db, tx, err
}

// openLocked opens path and waits for its lock: a shared one to read, else an
// exclusive one. If the file was replaced meanwhile it starts again, because a
// commit to the old one would be lost.
func openLocked(path string, flag int) (*os.File, int64, error) {
	write, patience := flag != os.O_RDONLY, readerPatience
	if write {
		patience = writerPatience
	}
	for {
		file, err := os.OpenFile(path, flag|openFlags, 0o600)
		if err != nil {
			return nil, 0, err
		}
		if err := lock(file, write, patience); err != nil {
			return nil, 0, err
		}
		held, err := file.Stat()
		if err == nil && !held.Mode().IsRegular() {
			err = errors.New("not a regular file")
		}
		if err != nil {
			release(file)
			return nil, 0, err
		}
		if named, err := os.Stat(path); err == nil && os.SameFile(held, named) {
			return file, held.Size(), nil
		}
		release(file)
	}
}
