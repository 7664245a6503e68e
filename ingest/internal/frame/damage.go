package frame

import "bytes"

// keptTail is how much of the end of an overlong line is searched for a whole message.
const keptTail = 16 << 20

// damage describes bytes at the start of the window that are no message.
type damage struct {
	start int  // where the message was to start
	bad   int  // the first byte that cannot belong to it
	block bool // it is known to run over several lines
	base  int  // its indentation
	why   string
}

// invalid rejects the value at start, which went wrong at bad.
func (s *Scanner) invalid(start, bad int) step {
	d := damage{start: start, bad: bad, why: FaultSyntax}
	switch b := s.window(); {
	case b[bad] == '=' && s.need(bad+2) && s.window()[bad+1] == '>':
		d.why = FaultChef14
	case s.window()[start] != '{':
		d.why = faultText
	}
	if s.pos.InArray {
		if end, ok := s.elementEnd(start); ok {
			return s.emit(Frame{Data: clip(s.window()[start:end]), Fault: d.why}, end)
		}
	}
	return s.reject(d)
}

// endsInMessage reports whether the line from index line to end, in a value
// that is still open, ends in a message of its own. That happens when a message
// is torn just where a value may follow, so that the next looks like part of it.
func (s *Scanner) endsInMessage(start, line, end int) bool {
	b := s.window()
	if line != start && b[line] != '{' || lastObject(trimSpace(b[line:end])) < 0 {
		return false
	}
	next := skipSpace(b, end)
	if next == len(b) && !s.drained && s.more() {
		next = skipSpace(s.window(), end)
	}
	c := at(s.window(), next)
	return c != ',' && c != '}' && c != ']'
}

// reject emits one fault for a damaged line or pretty-printed block, and stops
// before any whole message that follows the damage on its last line.
func (s *Scanner) reject(d damage) step {
	if !s.pos.MidLine {
		d.base = skipSpace(s.window()[:d.start], 0)
	}
	end, v := s.extent(d)
	if v == short {
		return stall
	}
	if v == tooLong {
		return s.overLimit(d.start, end, faultSize)
	}
	b := s.window()[:end]
	if n := salvage(b, d); n > d.start {
		if end = n; d.why == FaultSyntax {
			d.why = faultTorn
		}
	}
	// Where the array itself is broken off, its missing bracket is no second fault.
	if s.pos.MidLine || end == s.w-s.r && s.ended() {
		s.pos.InArray = false
	}
	return s.emit(Frame{Data: clip(trimEnding(b[:end])), Fault: d.why}, end)
}

// extent returns the index after the last line of the damage. Indentation is
// the only guide left once the syntax is broken.
func (s *Scanner) extent(d damage) (int, verdict) {
	for from := d.start; ; {
		end, v := s.lineEnd(from)
		if v == short && s.ended() {
			return end, whole
		}
		if v != newline {
			return end, v
		}
		line := trimSpace(s.window()[from:end])
		first, indent := from == d.start, skipSpace(line, 0)
		switch c := at(line, indent); {
		case first && !d.block && d.bad < end && at(line, len(line)-1) != '{',
			!first && indent <= d.base && (c == '}' || c == ']'),
			from <= d.bad && d.bad < end && lastObject(line) >= 0:
			return end, whole
		}
		next, v := s.nextToken(end)
		if v == short && !s.ended() {
			return end, short
		}
		if v != whole {
			return end, whole
		}
		b := s.window()
		from = bytes.LastIndexByte(b[:next], '\n') + 1
		if first && !d.block && b[next] == '{' && len(trimSpace(b[d.start:end])) > 1 || !s.continues(b[next], next-from, d.base) {
			return end, whole
		}
	}
}

// continues reports whether a line that starts with c belongs to a block.
func (s *Scanner) continues(c byte, indent, base int) bool {
	return indent > base || c == '"' || c == '}' || c == ']' && indent == base || c == '[' && s.pos.Skipping == SkipBlock
}

// salvage returns where the whole messages that end the damaged text b start, or -1.
func salvage(b []byte, d damage) int {
	text := trimSpace(b)
	if len(text) <= d.bad && bytes.IndexByte(b[len(text):], '\n') < 0 {
		return -1 // the input stops in a message, and its last object is an inner one
	}
	lastLine := bytes.LastIndexByte(text, '\n') + 1
	start := lastObject(text)
	if start < lastLine && skipSpace(text, lastLine)-lastLine > d.base {
		return -1 // an indented brace closes an inner object
	}
	// Objects that end before the first wrong byte are inner ones too.
	for start > d.bad {
		before := lastObject(text[:start])
		if before <= d.start {
			break
		}
		start = before
	}
	return start
}

// overLimit rejects the message at start without waiting for its end, which
// skipRejected then passes over.
func (s *Scanner) overLimit(start, bad int, why string) step {
	for s.w-s.r < MaxRejected && bytes.IndexByte(s.window()[bad:], '\n') < 0 && s.more() {
	}
	b := s.window()
	if n := bytes.IndexByte(b[bad:], '\n'); n >= 0 {
		b = b[:bad+n]
	}
	block := bytes.IndexByte(b[:bad], '\n') >= 0
	data := clip(trimEnding(b[start:]))
	if s.pos.InArray && !block {
		end, _ := new(brackets).run(data, 0)
		data = data[:end]
	}
	f := Frame{Data: bytes.Clone(data), Line: s.pos.Line + 1, Fault: why}
	if s.pos.InArray && !block {
		s.frame = f
		s.dropElement(start)
		return found
	}
	s.pos.Skipping = SkipLine
	if block {
		s.pos.Skipping = SkipBlock
		if !s.pos.MidLine {
			s.pos.Indent = uint16(skipSpace(b[:start], 0))
		}
	}
	if why == faultSize && !block {
		bad = max(bad-keptTail, start+1)
	}
	return s.emit(f, bad)
}

// skipRejected passes over the rest of a message that overLimit has reported.
func (s *Scanner) skipRejected() step {
	d := damage{block: s.pos.Skipping == SkipBlock, base: int(s.pos.Indent)}
	end, v := s.extent(d)
	if v == short {
		return stall
	}
	if v == tooLong {
		return s.pass(end - keptTail)
	}
	s.pos.Skipping, s.pos.Indent = SkipNothing, 0
	if n := salvage(s.window()[:end], d); n >= 0 {
		end = n
	}
	if end == 0 {
		return again
	}
	return s.pass(end)
}
