package frame

import (
	"bytes"
	"unicode"
)

// text reads a line that starts with neither '{' nor '['.
func (s *Scanner) text(start int) step {
	end, v := s.lineEnd(start)
	if v == tooLong {
		return s.overLimit(start, end, faultSize)
	}
	line := trimEnding(s.window()[:end])
	complete := v == newline || s.ended()
	if n := topicLength(line[start:]); n > 0 && !s.pos.MidLine {
		return s.payload(string(line[start:start+n]), start+n+1, end, complete)
	}
	if !complete {
		return stall
	}
	if !s.pos.MidLine && isValue(line[start:]) {
		return s.emit(Frame{Data: line}, end)
	}
	// An indented key or bracket is the middle of a pretty-printed message
	// whose head is gone, and the rest of that message belongs to this fault.
	c := line[start]
	headless := start > 0 && (c == '"' || c == '}' || c == ']')
	return s.reject(damage{bad: start, block: headless, why: faultText})
}

// payload reads what follows a topic, from start to the line's end.
func (s *Scanner) payload(prefix string, start, end int, complete bool) step {
	data := trimEnding(s.window()[start:end])
	valid := isValue(data)
	switch {
	case !complete && !(valid && data[0] == '{'):
		return stall
	case valid:
		return s.emit(Frame{Data: data, Prefix: prefix}, end)
	case string(data) == "{":
		return s.value(start, prefix)
	}
	why := faultPayload
	if w := (walker{}); len(data) > MaxSize {
		why = faultSize
	} else if w.run(data) == tooDeep {
		why = faultDepth
	}
	return s.emit(Frame{Data: clip(data), Prefix: prefix, Fault: why}, end)
}

func isValue(b []byte) bool {
	end, ok := Skip(b, skipSpace(b, 0), 0)
	return ok && skipSpace(b, end) == len(b) && len(b) <= MaxSize
}

// topicLength returns the length of the "topic" or "time topic" that starts
// line and is followed by a space, or 0.
func topicLength(line []byte) int {
	token, rest, ok := bytes.Cut(line, []byte{' '})
	n := len(token)
	if ok && isUnixTime(token) {
		token, _, ok = bytes.Cut(rest, []byte{' '})
		n += 1 + len(token)
	}
	// Quotes and braces mark the tail of a torn message, which has slashes too.
	odd := func(r rune) bool { return r < ' ' || r == '"' || r == '{' || r == '}' }
	// With no letter it is the date of a title, or starts a comment.
	if !ok || bytes.IndexByte(token, '/') < 0 || token[0] == '[' || bytes.ContainsFunc(token, odd) || !bytes.ContainsFunc(token, unicode.IsLetter) {
		return 0
	}
	return n
}

func isUnixTime(b []byte) bool {
	end, v := digitsEnd(b, 0)
	if v == whole && at(b, end) == '.' {
		end, v = digitsEnd(b, end+1)
	}
	return v == whole && end == len(b)
}

// nuls rejects a run of NUL bytes of any length as one fault.
func (s *Scanner) nuls(start int) step {
	s.consume(start)
	n := 0
	for {
		b := s.window()
		run := len(b) - len(bytes.TrimLeft(b, "\x00"))
		n += run
		s.advance(run, 0)
		if run < len(b) {
			break
		}
		if !s.more() {
			if !s.ended() {
				return stall
			}
			break
		}
	}
	s.pos.MidLine = false
	return s.emit(Frame{Data: make([]byte, min(n, MaxRejected)), Fault: faultNUL}, 0)
}
