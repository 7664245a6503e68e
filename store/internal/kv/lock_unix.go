//go:build unix

package kv

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"
)

// openFlags keeps open from waiting on a FIFO.
const openFlags = syscall.O_NONBLOCK

// lock takes the flock that bbolt would take, but queues for it. bbolt polls
// every 50 ms, and would seldom hit the gap between two batches of an ingest.
// When lock fails, it closes file.
func lock(file *os.File, exclusive bool, patience time.Duration) error {
	fd, how := int(file.Fd()), syscall.LOCK_SH
	if exclusive {
		how = syscall.LOCK_EX
	}
	if syscall.Flock(fd, how|syscall.LOCK_NB) == nil {
		return nil
	}
	done := make(chan error, 1)
	go func() {
		err := syscall.Flock(fd, how)
		for errors.Is(err, syscall.EINTR) {
			err = syscall.Flock(fd, how)
		}
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil {
			release(file)
		}
		return err
	case <-time.After(patience):
		go func() { <-done; release(file) }()
		return ErrLocked
	}
}

// release unlocks and closes file, unless bbolt has closed it. Closing alone
// would not do after a panic in bbolt, whose memory map then keeps the lock.
func release(file *os.File) {
	if conn, err := file.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _ = syscall.Flock(int(fd), syscall.LOCK_UN) })
	}
	_ = file.Close()
}

func syncFolder(folder *os.File) error { return folder.Sync() }

// leastMapped spares a small file's commit from mapping it anew each time that it
// doubles, for which bbolt copies all that is to be written.
const leastMapped = 4 << 20

// renamesOpenFiles says that a file can be replaced while it is open and locked.
const renamesOpenFiles = true

// keepOwner gives path the owner and group that another file has.
func keepOwner(path string, like fs.FileInfo) error {
	want := like.Sys().(*syscall.Stat_t)
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if have := info.Sys().(*syscall.Stat_t); have.Uid == want.Uid && have.Gid == want.Gid {
		return nil
	}
	return os.Chown(path, int(want.Uid), int(want.Gid))
}
