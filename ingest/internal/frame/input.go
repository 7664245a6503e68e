package frame

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	firstBuffer  = 16 << 10 // most calls from cron find little to read
	steadyBuffer = 1 << 20
	minRead      = 4 << 10
	// maxWindow leaves room for a line ending and a prefix beside a message.
	maxWindow = MaxSize + 8<<10
)

// input is a window of unread text over a reader. The text is UTF-8 whatever
// the reader's encoding; pos counts in the reader's bytes.
type input struct {
	src     io.Reader
	final   bool
	pos     Position // of the window's start
	fetched int64    // offset of the reader
	buf     []byte
	r, w    int
	err     error
	drained bool // the last read had less than was asked for, so the next may block

	raw      []byte // UTF-16 that is not yet decoded
	midLine  bool   // of the decoder
	seam     bool   // raw starts with another encoding
	rawStore []byte
}

func (in *input) window() []byte { return in.buf[in.r:in.w] }

// ended reports, once more has returned false, that the window cannot grow later either.
func (in *input) ended() bool { return in.seam || in.final && in.err == io.EOF }

// more extends the window, and reports whether it could. Indexes into the
// window stay valid; slices of it do not.
func (in *input) more() bool {
	if in.pos.Encoding != UTF8 {
		return in.moreUTF16()
	}
	if in.err != nil {
		return false
	}
	in.reserve(minRead)
	n := in.read(in.buf[in.w:])
	in.w += n
	return n > 0
}

// need extends the window to n bytes, and reports whether it could.
func (in *input) need(n int) bool {
	for in.w-in.r < n {
		if !in.more() {
			return false
		}
	}
	return true
}

func (in *input) read(p []byte) (n int) {
	for tries := 0; n == 0 && in.err == nil; tries++ {
		if n, in.err = in.src.Read(p); tries == 100 && n == 0 && in.err == nil {
			in.err = io.ErrNoProgress
		}
	}
	in.fetched += int64(n)
	in.drained = n < len(p)
	return n
}

// reserve makes room for n bytes after the window.
func (in *input) reserve(n int) {
	if len(in.buf)-in.w >= n {
		return
	}
	live, size := in.window(), len(in.buf)
	if size < steadyBuffer || len(live)+n > size*3/4 {
		size = max(min(2*size, maxWindow+steadyBuffer), firstBuffer, len(live)+n)
		// Untouched memory costs nothing, but each buffer that was outgrown does.
		if size > 8*steadyBuffer {
			size = max(size, maxWindow+steadyBuffer)
		} else if size > firstBuffer {
			size = max(size, steadyBuffer)
		}
	} else if size > 8*steadyBuffer && len(live)+n < steadyBuffer/2 {
		size = steadyBuffer // the huge message has passed
	}
	if size != len(in.buf) {
		in.buf = make([]byte, size)
	}
	in.r, in.w = 0, copy(in.buf, live)
}

// consume drops the window's first n bytes.
func (in *input) consume(n int) {
	in.advance(n, bytes.Count(in.window()[:n], []byte{'\n'}))
}

// advance is consume for a caller that knows the number of line endings.
func (in *input) advance(n, lines int) {
	width := n
	if in.pos.Encoding != UTF8 {
		width = utf16Width(in.window()[:n])
	}
	in.pos.Offset = min(in.pos.Offset+int64(width), in.fetched)
	in.pos.Line += int64(lines)
	in.r += n
}

// lineEnd returns the index after the line that holds index i. The verdict is
// newline, or short or tooLong with the window's length.
func (in *input) lineEnd(i int) (int, verdict) {
	for {
		b := in.window()
		if n := bytes.IndexByte(b[i:], '\n'); n >= 0 {
			return i + n + 1, newline
		}
		if i = len(b); i > maxWindow {
			return i, tooLong
		}
		if !in.more() {
			return i, short
		}
	}
}

// nextToken returns the index of the first byte from i on that is not space.
func (in *input) nextToken(i int) (int, verdict) {
	for {
		if i = skipSpace(in.window(), i); i < in.w-in.r {
			return i, whole
		}
		if i > maxWindow {
			return i, tooLong
		}
		if !in.more() {
			return i, short
		}
	}
}

// sniff switches to UTF-16 if the window starts with its mark, or with two
// ASCII characters in it. It returns false if that cannot be told yet.
func (in *input) sniff() bool {
	if !in.need(2) {
		return in.ended()
	}
	b, enc := in.window(), UTF8
	switch {
	case b[0] == 0xFF && b[1] == 0xFE:
		enc = UTF16LE
	case b[0] == 0xFE && b[1] == 0xFF:
		enc = UTF16BE
	case (b[0] == 0) == (b[1] == 0):
	case !in.need(4):
		return in.ended()
	default:
		if b = in.window(); b[1] == 0 && b[2] != 0 && b[3] == 0 {
			enc = UTF16LE
		} else if b[0] == 0 && b[2] == 0 && b[3] != 0 {
			enc = UTF16BE
		}
	}
	if enc != UTF8 {
		in.pos.Encoding, in.midLine = enc, true
		in.raw, in.w = bytes.Clone(in.window()), in.r
	}
	return true
}

// crossSeam goes back to plain bytes, once the window is empty.
func (in *input) crossSeam() {
	in.reserve(len(in.raw))
	in.w += copy(in.buf[in.w:], in.raw)
	in.pos.Encoding, in.raw, in.seam = UTF8, nil, false
}

func (in *input) moreUTF16() bool {
	for !in.decode() {
		if in.seam || in.err != nil {
			if in.seam || !in.ended() || len(in.raw) == 0 {
				return false
			}
			in.raw = append(in.raw[:0], '?', '?') // half a character ends the input
			continue
		}
		if in.rawStore == nil {
			in.rawStore = make([]byte, 64<<10)
		}
		kept := copy(in.rawStore, in.raw)
		in.raw = in.rawStore[:kept+in.read(in.rawStore[kept:])]
	}
	return true
}

// decode moves whole characters from raw to the window. It stops at a line in
// another encoding, as when Chef appends to a file that PowerShell created.
func (in *input) decode() bool {
	var order binary.ByteOrder = binary.LittleEndian
	if in.pos.Encoding == UTF16BE {
		order = binary.BigEndian
	}
	in.reserve(len(in.raw) / 2 * 3)
	before := in.w
	for len(in.raw) >= 2 {
		r, n := rune(order.Uint16(in.raw)), 2
		if start := string(in.raw[:2]); !in.midLine && (r == 0xFFFE || start == `{"` || start == "{\n" || start == bom[:2]) {
			in.seam = true
			break
		}
		if r&0xFC00 == 0xD800 {
			if len(in.raw) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(in.raw[2:]))); r != utf8.RuneError {
				n = 4
			}
		}
		in.w += utf8.EncodeRune(in.buf[in.w:], r)
		in.raw, in.midLine = in.raw[n:], r != '\n' && r != 0xFEFF
	}
	return in.w > before
}

// utf16Width is the number of UTF-16 bytes that b was decoded from.
func utf16Width(b []byte) (n int) {
	for _, c := range b {
		if c >= 0xF0 {
			n += 4
		} else if utf8.RuneStart(c) {
			n += 2
		}
	}
	return n
}
