package kv

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

const openFlags = 0

// leastMapped is nothing, as a file is as large as its mapping.
const leastMapped = 0

// renamesOpenFiles says that a file can be replaced while it is open and locked.
const renamesOpenFiles = false

// lock locks a byte far past the end of the file, and apart from the one that
// bbolt locks: on Windows two locks on one byte conflict. A folder cannot be
// locked. When lock fails, it closes file.
func lock(file *os.File, exclusive bool, patience time.Duration) error {
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil
	}
	flags := uint32(windows.LOCKFILE_FAIL_IMMEDIATELY)
	if exclusive {
		flags |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	for end := time.Now().Add(patience); ; time.Sleep(time.Millisecond) {
		err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
		switch {
		case err == nil:
			return nil
		case !errors.Is(err, windows.ERROR_LOCK_VIOLATION):
		case time.Now().After(end):
			err = ErrLocked
		default:
			continue
		}
		release(file)
		return err
	}
}

func release(file *os.File) { _ = file.Close() }

// syncFolder does nothing: Windows cannot flush a folder that is open to read.
func syncFolder(*os.File) error { return nil }

// keepOwner does nothing: a new file inherits its folder's access list.
func keepOwner(string, fs.FileInfo) error { return nil }
