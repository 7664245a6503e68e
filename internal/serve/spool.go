package serve

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"sync/atomic"
)

// chunkCost is what a chunk takes in memory beside its bytes.
const chunkCost = 64

var errSpoolFull = errors.New("the bodies of other requests take all the room that serve allows itself")

// room counts the bytes that all bodies together hold.
type room struct{ memory, disk atomic.Int64 }

// spool holds one body: in memory while a budget that all bodies share lasts,
// and the rest in a file while another does. It never waits for either, so
// clients that have stalled hold nobody up.
type spool struct {
	dir    string
	used   *room
	limits limits

	chunks net.Buffers
	// inMemory and onDisk are its shares of the room.
	inMemory, onDisk int64
	file             *os.File
	// linked is set where an open file cannot be removed, as on Windows.
	linked bool
	err    error
}

func (s *spool) Write(p []byte) (int, error) {
	if cost := int64(len(p)) + chunkCost; s.file == nil && reserve(&s.used.memory, cost, s.limits.memory) {
		s.chunks, s.inMemory = append(s.chunks, bytes.Clone(p)), s.inMemory+cost
		return len(p), nil
	}
	if err := s.spill(p); err != nil {
		s.err = fmt.Errorf("cannot hold the body on disk: %w", err)
		return 0, s.err
	}
	return len(p), nil
}

func reserve(used *atomic.Int64, n, budget int64) bool {
	if used.Add(n) > budget {
		used.Add(-n)
		return false
	}
	return true
}

func (s *spool) spill(p []byte) (err error) {
	n, budget := int64(len(p)), s.limits.disk
	if s.onDisk+n > s.limits.ordinary {
		budget -= budget / 8 // which is left for ordinary messages
	}
	if !reserve(&s.used.disk, n, budget) {
		return errSpoolFull
	}
	s.onDisk += n
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, ".runlog-body-"); err != nil {
			return err
		}
		// A body holds secrets, and must not outlive a process that is killed.
		s.linked = os.Remove(s.file.Name()) != nil
	}
	_, err = s.file.Write(p)
	return err
}

// reader returns the body. It can be read once.
func (s *spool) reader() io.Reader {
	if s.file == nil {
		return &s.chunks
	}
	return io.MultiReader(&s.chunks, io.NewSectionReader(s.file, 0, math.MaxInt64))
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close()
	}
	if s.linked {
		_ = os.Remove(s.file.Name())
	}
	s.used.memory.Add(-s.inMemory)
	s.used.disk.Add(-s.onDisk)
}
