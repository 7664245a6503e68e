package kv

import (
	"os"
	"time"
)

const openFlags = 0

// lock leaves locking to bbolt: on Windows its lock would conflict with ours.
func lock(*os.File, bool, time.Duration) error { return nil }

func release(file *os.File) { _ = file.Close() }

// syncFolder does nothing: Windows cannot flush a folder that is open to read.
func syncFolder(*os.File) error { return nil }
