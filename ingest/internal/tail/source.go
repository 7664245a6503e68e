package tail

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

const gzipMagic = "\x1f\x8b"

// A source is an open file. It is read only up to the size that it had when it
// was opened, so that its stamp describes exactly what was read.
type source struct {
	file
	h       *os.File
	gzipped bool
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
	if n, _ := h.ReadAt(b[:2], 0); string(b[:n]) == gzipMagic {
		s.gzipped = true
		_, _ = h.ReadAt(b[:], max(s.stamp.size-8, 0))
		s.trailer = binary.LittleEndian.Uint64(b[:])
	}
	return s, nil
}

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
	if !s.gzipped {
		return counter{io.NewSectionReader(s.h, offset, s.stamp.size-offset), progress}
	}
	return &inflater{src: counter{io.NewSectionReader(s.h, 0, s.stamp.size), progress}, skip: offset}
}

// beingCompressed reports whether s is a gzip file that stops short while the
// file that it is made from is still there.
func (s *source) beingCompressed() bool {
	plain, ok := strings.CutSuffix(s.path, ".gz")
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
	return errors.Is(err, io.ErrUnexpectedEOF) || s.stamp.size < int64(len(gzipMagic))
}

// beingCopied reports whether s is so far only a copy of the start of live, as
// it is until copytruncate has truncated that.
func (s *source) beingCopied(live file) bool {
	if s.gzipped || s.path == live.path || live.rotated || s.stamp.size == 0 || s.stamp.size > live.stamp.size || !s.recent() {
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

// An inflater reads gzip, and leaves every error, the header's too, to Read.
type inflater struct {
	src  io.Reader
	skip int64
	z    *gzip.Reader
}

// A gzipError is damage in a gzip file, as against a failure to read it.
type gzipError struct{ error }

func (e gzipError) Unwrap() error { return e.error }

func (e gzipError) fault() string {
	if errors.Is(e.error, io.ErrUnexpectedEOF) {
		return "the gzip data is cut off, and what followed is lost"
	}
	return "the gzip data is damaged (" + e.Error() + "), and what followed is lost"
}

func (f *inflater) Read(p []byte) (n int, err error) {
	if f.z == nil {
		if f.z, err = gzip.NewReader(bufio.NewReaderSize(f.src, 32<<10)); err == nil {
			_, err = io.CopyN(io.Discard, f.z, f.skip)
		}
	}
	if err == nil {
		n, err = f.z.Read(p)
	}
	if _, failed := errors.AsType[*fs.PathError](err); err != nil && err != io.EOF && !failed {
		err = gzipError{err}
	}
	return n, err
}

// inflated returns r's text, which is r itself unless that is gzip.
func inflated(r io.Reader) (io.Reader, error) {
	magic := make([]byte, len(gzipMagic))
	n, err := io.ReadFull(r, magic)
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return bytes.NewReader(magic[:n]), nil
	}
	r = io.MultiReader(bytes.NewReader(magic), r)
	if string(magic) == gzipMagic {
		r = &inflater{src: r}
	}
	return r, err
}
