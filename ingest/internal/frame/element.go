package frame

// brackets finds the end of a bad array element by counting alone. An array
// on one line has no line endings to tell where the next element starts.
type brackets struct {
	depth             int
	inString, escaped bool
}

// run returns the index after the element (whole), of the line's end
// (newline), or of the end of b (short).
func (k *brackets) run(b []byte, i int) (int, verdict) {
	for ; i < len(b); i++ {
		switch c := b[i]; {
		case c == '\n':
			return i, newline
		case k.escaped:
			k.escaped = false
		case c == '"':
			k.inString = !k.inString
		case k.inString:
			k.escaped = c == '\\'
		case c == '{' || c == '[':
			k.depth++
		case c == '}' || c == ']':
			if k.depth--; k.depth <= 0 {
				return i + 1, whole
			}
		}
	}
	return i, short
}

// elementEnd returns the end of the invalid element at start, if its brackets
// match on its first line and the array goes on after it.
func (s *Scanner) elementEnd(start int) (int, bool) {
	var k brackets
	end, v := k.run(s.window(), start)
	for v == short && end <= maxWindow && s.more() {
		end, v = k.run(s.window(), end)
	}
	if v != whole || !s.need(end+1) {
		return 0, false
	}
	c := s.window()[end]
	return end, c == ',' || c == ']'
}

// dropElement passes over the element at start, however long it is.
func (s *Scanner) dropElement(start int) {
	var k brackets
	s.pos.MidLine = true
	for {
		end, v := k.run(s.window(), start)
		s.consume(end)
		if v != short {
			return
		}
		if start = 0; !s.more() {
			s.pos.Skipping, s.pos.InArray = SkipLine, false
			return
		}
	}
}
