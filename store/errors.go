package store

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"syscall"

	"runlog/store/internal/kv"
)

// Error says that the archive cannot be used, and what to do about it.
type Error struct {
	Message string
	Hint    string
	cause   error
}

func (e *Error) Error() string { return e.Message }

// Unwrap lets errors.Is find fs.ErrNotExist and its kin.
func (e *Error) Unwrap() error { return e.cause }

// ErrEmpty is the cause of an Error about an empty file. Update starts a new
// archive in one.
var ErrEmpty = kv.ErrEmpty

// newerFormat is the version of an archive that a later release wrote.
type newerFormat uint64

func (v newerFormat) Error() string { return fmt.Sprintf("format version %d", uint64(v)) }

// isFull recognises a lack of space by its text, which is all that bbolt keeps of
// an error in growing the file.
func isFull(err error) bool {
	return slices.ContainsFunc([]error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}, func(full error) bool {
		return strings.HasSuffix(err.Error(), full.Error())
	})
}

func explain(path string, err error) *Error {
	say := func(hint, format string, args ...any) *Error {
		return &Error{fmt.Sprintf(format, args...), hint, err}
	}
	var damage *kv.Damage
	var newer newerFormat
	var system *fs.PathError
	switch {
	case errors.As(err, &damage):
		return say("runlog check --repair salvages what it can, and keeps the old file",
			"the archive %s is damaged: %v", path, damage)
	case errors.As(err, &newer):
		return say("upgrade runlog; the archive was not touched",
			"the archive %s has %v, which is newer than version %d that this runlog reads", path, newer, FormatVersion)
	case errors.Is(err, kv.ErrForeign):
		return say("check --db and RUNLOG_DB; if it was an archive, runlog check --repair salvages what it can",
			"%s is not a runlog archive, or its start is damaged", path)
	case errors.Is(err, kv.ErrEmpty):
		return say("restore it from a backup, or start it again with runlog ingest", "the archive %s is an empty file", path)
	case errors.Is(err, kv.ErrLocked):
		return say("try again when that process has ended; fuser or lsof names it", "the archive %s is locked by another process", path)
	case errors.Is(err, fs.ErrNotExist):
		return say("runlog ingest PATH creates it; --from PATH answers without one", "there is no archive at %s", path)
	case errors.Is(err, fs.ErrPermission):
		return say("it holds secrets, so only its owner may use it: try sudo, or name another with --db",
			"no permission to use the archive %s", path)
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return say("free some space and try again; what was stored before is safe", "cannot write the archive %s: the disk is full (%v)", path, err)
	case isFull(err):
		return say("free some space, or raise the limit on a file's size, and try again; what was stored before is safe",
			"cannot write the archive %s: %v", path, err)
	case errors.As(err, &system):
		return say("check the path, or name another with --db", "cannot use the archive %s: %v", path, system.Err)
	}
	return say("", "cannot use the archive %s: %v", path, err)
}
