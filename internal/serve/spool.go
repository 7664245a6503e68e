package serve

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"sync/atomic"
)

// chunkCost is what a chunk takes in memory beside its bytes.
const chunkCost = 64

// spool holds one body: in memory while a budget that all bodies share lasts,
// and the rest in a file. It never waits for the budget, so clients that have
// taken it and stalled cost the others nothing but a file.
type spool struct {
	dir    string
	used   *atomic.Int64
	budget int64

	chunks net.Buffers
	held   int64 // of the budget
	file   *os.File
	// linked is set where an open file cannot be removed, as on Windows.
	linked bool
	err    error
}

func (s *spool) Write(p []byte) (int, error) {
	if s.file == nil && s.reserve(int64(len(p))+chunkCost) {
		s.chunks = append(s.chunks, bytes.Clone(p))
		return len(p), nil
	}
	if err := s.spill(p); err != nil {
		s.err = fmt.Errorf("cannot hold the body on disk: %w", err)
		return 0, s.err
	}
	return len(p), nil
}

func (s *spool) reserve(n int64) bool {
	if s.used.Add(n) > s.budget {
		s.used.Add(-n)
		return false
	}
	s.held += n
	return true
}

func (s *spool) spill(p []byte) (err error) {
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
	s.used.Add(-s.held)
	if s.file != nil {
		_ = s.file.Close()
	}
	if s.linked {
		_ = os.Remove(s.file.Name())
	}
}
