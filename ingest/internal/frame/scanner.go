package frame

import (
	"bytes"
	"io"
)

const (
	bom       = "\xEF\xBB\xBF"
	maxIndent = 1 << 10
)

// A Scanner reads frames from a stream.
type Scanner struct {
	input
	claim     func([]byte) bool
	stalled   bool // what is left needs bytes that have not come
	frame     Frame
	compacted []byte
}

// A step is the outcome of trying to read one frame.
type step uint8

const (
	found step = iota // s.frame is set
	again             // bytes were passed over
	stall             // the input ran out
)

// NewScanner returns a Scanner that reads r.
func NewScanner(r io.Reader, o Options) *Scanner {
	return &Scanner{
		input: input{src: r, final: o.Final, pos: o.From, fetched: o.From.Offset},
		claim: o.Claim,
	}
}

// Next returns the next frame. After the last it returns io.EOF, or the
// reader's error; half a message before such an error is no fault.
func (s *Scanner) Next() (Frame, error) {
	for !s.stalled {
		switch s.step() {
		case found:
			s.frame.End = s.pos
			return s.frame, nil
		case stall:
			s.stalled = true
		}
	}
	return Frame{}, s.err
}

// Rest describes what Next has left unread, once it has returned an error:
// the start of the bytes, and their line.
func (s *Scanner) Rest() (data []byte, line int64) {
	return clip(s.window()), s.pos.Line + 1
}

func (s *Scanner) step() step {
	if !s.need(1) {
		return s.atEnd()
	}
	if s.pos.Skipping != SkipNothing {
		return s.skipRejected()
	}
	if s.pos.Encoding == UTF8 && !s.pos.MidLine {
		if !s.sniff() {
			return stall
		}
		if s.pos.Encoding != UTF8 {
			return again
		}
	}
	i := s.indent()
	b := s.window()
	switch c := at(b, i); {
	case i == len(b) || i == maxIndent || i > 0 && s.pos.MidLine:
		return s.pass(i)
	case c == '\n':
		return s.pass(i + 1)
	case c == bom[0] && s.need(i+3) && string(s.window()[i:i+3]) == bom:
		s.consume(i + 3)
		return again
	case c == 0:
		return s.nuls(i)
	case s.pos.InArray:
		return s.element(i)
	case c == '{':
		if i == 0 && !s.pos.MidLine && s.claim != nil && s.offer() {
			return found
		}
		return s.value(i, "")
	case c == '[':
		return s.array(i)
	}
	return s.text(i)
}

// indent returns the number of blanks that start the window.
func (s *Scanner) indent() (i int) {
	for i < maxIndent && s.need(i+1) && isBlank(s.window()[i]) {
		i++
	}
	return i
}

// pass drops n bytes, which must be at least one.
func (s *Scanner) pass(n int) step {
	s.pos.MidLine = s.window()[n-1] != '\n'
	s.consume(n)
	return again
}

// emit makes f the next frame, and drops the n bytes that it came from.
func (s *Scanner) emit(f Frame, n int) step {
	s.frame = f
	s.frame.Line = s.pos.Line + 1
	if n > 0 {
		s.pass(n)
	}
	return found
}

func (s *Scanner) atEnd() step {
	if s.seam {
		s.crossSeam()
		return again
	}
	if s.ended() && s.pos.InArray && s.pos.Skipping == SkipNothing {
		s.pos.InArray = false
		return s.emit(Frame{Fault: faultArray}, 0)
	}
	return stall
}

// offer is the hot path: it hands the first line to Claim as it lies in the buffer.
func (s *Scanner) offer() bool {
	end, v := s.lineEnd(0)
	if v != newline {
		return false
	}
	line := trimEnding(s.window()[:end])
	if len(line) > MaxSize || !s.claim(line) {
		return false
	}
	s.frame = Frame{Data: line, Line: s.pos.Line + 1, Claimed: true}
	s.advance(end, 1)
	return true
}

// value reads the JSON value that starts at index start, over any number of lines.
func (s *Scanner) value(start int, prefix string) step {
	w := walker{i: start}
	for line := start; ; {
		v := w.run(s.window())
		switch {
		case v == tooDeep:
			return s.overLimit(start, w.i, faultDepth)
		case w.i-start > MaxSize || v == short && s.w-s.r > maxWindow:
			return s.overLimit(start, w.i, faultSize)
		case v == whole:
			return s.message(start, w.i, line > start, prefix)
		case v == invalid:
			return s.invalid(start, w.i)
		case v == newline:
			if s.endsInMessage(start, line, w.i) {
				return s.reject(damage{start: start, bad: w.i - 1, block: line > start, why: faultTorn})
			}
			line = w.i
		case s.more():
		case s.ended():
			return s.reject(damage{start: start, bad: s.w - s.r, why: faultTorn})
		default:
			return stall
		}
	}
}

// message emits the valid value between start and end.
func (s *Scanner) message(start, end int, multiline bool, prefix string) step {
	// An object is handed over at once; what follows an array tells if it is one.
	patient := s.window()[start] == '[' || !s.drained
	next := end
	for next-end < maxIndent && (next < s.w-s.r || patient && s.more()) && isBlank(s.window()[next]) {
		next++
	}
	b := s.window()
	alone := at(b, next) == '\n' || next == len(b)
	f := Frame{Data: b[start:end], Prefix: prefix}
	switch {
	case multiline:
		s.compacted = compact(s.compacted[:0], f.Data)
		f.Data = s.compacted
	case s.pos.InArray:
	case alone && !s.pos.MidLine && prefix == "":
		f.Data = trimEnding(b[:next])
	case !alone && b[start] == '[' && b[next] != '{' && b[next] != '[':
		return s.reject(damage{start: start, bad: next, why: faultText}) // "[1] a title"
	}
	if at(b, next) == '\n' {
		end = next + 1
	}
	return s.emit(f, end)
}

// array streams an array of objects, and reads any other as one value.
func (s *Scanner) array(start int) step {
	first, v := s.nextToken(start + 1)
	if v != whole || s.window()[first] != '{' {
		return s.value(start, "")
	}
	s.pos.InArray = true
	return s.pass(start + 1)
}

func (s *Scanner) element(i int) step {
	switch s.window()[i] {
	case ']':
		s.pos.InArray = false
		return s.pass(i + 1)
	case ',':
		return s.pass(i + 1)
	}
	return s.value(i, "")
}

func isBlank(c byte) bool { return isSpace(c) && c != '\n' }

func trimEnding(b []byte) []byte {
	for len(b) > 0 && (b[len(b)-1] == '\n' || b[len(b)-1] == '\r') {
		b = b[:len(b)-1]
	}
	return b
}

func trimSpace(b []byte) []byte { return bytes.TrimRight(b, " \t\r\n") }

func clip(b []byte) []byte { return b[:min(len(b), MaxRejected)] }
