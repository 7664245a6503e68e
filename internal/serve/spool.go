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
	"time"
)

// chunkCost is what a chunk takes in memory beside its bytes.
const chunkCost = 64

var errSpoolFull = errors.New("the bodies of other requests take all the room that serve allows itself")

// room counts the bytes that all bodies together hold.
type room struct {
	memory, disk atomic.Int64
	// announced sums the lengths of the large bodies that have had their turn.
	announced atomic.Int64
	// whole counts the bodies that only wait to be stored.
	whole atomic.Int64
}

// spool holds one body: in memory while a budget that all bodies share lasts,
// and the rest in a file while another does. Write never waits for either, so
// clients that have stalled hold no ordinary message up.
type spool struct {
	dir    string
	used   *room
	limits limits

	chunks net.Buffers
	// These are its shares of the room.
	inMemory, onDisk, announced int64
	file                        *os.File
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

// largeShare is what large bodies may take of the disk. The rest is left for
// ordinary messages.
func (l limits) largeShare() int64 { return l.disk - l.disk/8 }

// awaitTurn lets large bodies come a few at a time, lest a burst of them fill the
// spool with halves. When those ahead have stalled, it takes its chance all the same.
func (s *spool) awaitTurn(length int64) {
	if length <= s.limits.ordinary {
		return
	}
	began := time.Now()
	for moved := began; !reserve(&s.used.announced, length, s.limits.largeShare()); time.Sleep(10 * time.Millisecond) {
		if s.used.whole.Load() > 0 {
			moved = time.Now()
		}
		if time.Since(moved) > s.limits.standstill || time.Since(began) > s.limits.queue {
			return
		}
	}
	s.announced = length
}

func (s *spool) spill(p []byte) (err error) {
	n, budget := int64(len(p)), s.limits.disk
	if s.onDisk+n > s.limits.ordinary {
		budget = s.limits.largeShare()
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
	s.used.announced.Add(-s.announced)
}
