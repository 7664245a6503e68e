package tail

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"time"
)

// A source is an open file. It is read only up to the size that it had when it
// was opened, so that its stamp describes exactly what was read.
type source struct {
	file
	h       *os.File
	packer  *compressor // nil for a plain file
	trailer uint64
	racy    bool // see mark
}

func open(f file) (*source, error) {
	h, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	now := time.Now()
	info, err := h.Stat()
	if err == nil && !os.SameFile(info, f.info) {
		err = errRotated
	}
	if err != nil {
		h.Close()
		return nil, err
	}
	s := &source{file: f, h: h}
	s.stamp = stampOf(f.path, info)
	s.racy = now.Sub(info.ModTime()).Abs() < clockTick(info.ModTime())
	var b [8]byte
	n, _ := h.ReadAt(b[:], 0)
	if s.packer = compressorOf(b[:n]); s.compressed() {
		_, _ = h.ReadAt(b[:], max(s.stamp.size-8, 0))
		s.trailer = binary.LittleEndian.Uint64(b[:])
	}
	return s, nil
}

func (s *source) compressed() bool { return s.packer != nil }

// clockTick is how long a file system may go on giving writes the time t.
func clockTick(t time.Time) time.Duration {
	if t.Nanosecond() == 0 {
		return 2 * time.Second
	}
	return 20 * time.Millisecond
}

// content returns the file's text from offset on. It calls progress, if that is
// not nil, with the bytes that it takes from the disk.
func (s *source) content(offset int64, progress func(int)) io.Reader {
	if !s.compressed() {
		return counter{io.NewSectionReader(s.h, offset, s.stamp.size-offset), progress}
	}
	return &inflater{compressor: s.packer, src: counter{io.NewSectionReader(s.h, 0, s.stamp.size), progress}, skip: offset}
}

// beingCompressed reports whether s is a compressed file that stops short while the
// file that it is made from is still there.
func (s *source) beingCompressed() bool {
	plain, ok := cutExtension(s.path)
	if !ok {
		return false
	}
	if _, err := os.Lstat(plain); err != nil {
		return false
	}
	if !s.rotated && !s.recent() {
		return false // nothing says that the plain file is read too
	}
	_, err := io.Copy(io.Discard, s.content(0, nil))
	return errors.Is(err, io.ErrUnexpectedEOF) || s.stamp.size < magicSize
}

// beingCopied reports whether s is so far only a copy of the start of live, as
// it is until copytruncate has truncated that.
func (s *source) beingCopied(live file) bool {
	if s.compressed() || s.path == live.path || live.rotated || s.stamp.size == 0 || s.stamp.size > live.stamp.size || !s.recent() {
		return false
	}
	h, err := os.Open(live.path)
	if err != nil {
		return false
	}
	defer h.Close()
	var ours, theirs digest
	for _, length := range []int64{min(headSize, s.stamp.size), s.stamp.size} {
		if !ours.extend(s.content(ours.length, nil), length) || !theirs.extend(h, length) || ours != theirs {
			return false
		}
	}
	return true
}

func (s *source) recent() bool {
	return time.Since(time.Unix(0, s.stamp.modified)).Abs() < time.Minute
}

type counter struct {
	r     io.Reader
	count func(int)
}

func (c counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	if c.count != nil && n > 0 {
		c.count(n)
	}
	return n, err
}
