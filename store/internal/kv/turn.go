package kv

import "os"

// Turn is a lock file that one process holds at a time. It ends with the process.
type Turn struct{ file *os.File }

// TakeTurn waits for the lock on path, for as long as a writer would.
func TakeTurn(path string) (*Turn, error) {
	file, _, err := openLocked(path, os.O_RDWR|os.O_CREATE)
	if err != nil {
		return nil, err
	}
	return &Turn{file}, nil
}

// End removes the lock file, and lets the next process have its turn.
func (t *Turn) End() {
	if !renamesOpenFiles {
		release(t.file)
	}
	_ = os.Remove(t.file.Name())
	release(t.file)
}
