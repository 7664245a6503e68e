package chefconfig

import "strings"

// percent reads %w[], %q() and their like, and reports whether this is one.
func (l *lexer) percent() bool {
	letter, skip := l.at(1), 2
	if !strings.ContainsRune("wWqQiIrxs", rune(letter)) {
		letter, skip = 'Q', 1
	}
	if !strings.ContainsRune("([{<|!/", rune(l.at(skip))) {
		return false
	}
	if letter != 'w' && letter != 'W' {
		if l.quoted(skip, letter != 'q'); letter != 'q' && letter != 'Q' {
			l.tokens[len(l.tokens)-1].kind = dynamic
		}
		return true
	}
	l.take(skip)
	l.add(punct, "[")
	for _, t := range l.delimited(letter == 'W', true) {
		l.tokens = append(l.tokens, t, token{punct, ",", t.line})
	}
	l.add(punct, "]")
	return true
}

func (l *lexer) quoted(skip int, interpolates bool) {
	l.take(skip)
	l.tokens = append(l.tokens, l.delimited(interpolates, false)...)
}

// delimited reads from an opening delimiter to its match. It returns one token,
// or with split, one for each word.
func (l *lexer) delimited(interpolates, split bool) (tokens []token) {
	open := l.rest[0]
	closer := open
	if i := strings.IndexByte("([{<", open); i >= 0 {
		closer = ")]}>"[i]
	}
	l.take(1)
	var text []byte
	k, line := literal, l.line
	flush := func() {
		if !split || len(text) > 0 || k == dynamic {
			tokens = append(tokens, token{k, string(text), line})
		}
		text, k, line = nil, literal, l.line
	}
	for depth := 1; l.rest != ""; {
		switch c := l.take(1)[0]; {
		case c == '\\':
			e := l.at(0)
			l.take(1)
			switch {
			case e == '\\' || e == open || e == closer || split && e == ' ':
			case !interpolates:
				text = append(text, c)
			case isWordByte(e):
				k = dynamic // an escape such as \n, which no path means to have
			}
			text = append(text, e)
		case interpolates && c == '#' && strings.ContainsRune("{$@", rune(l.at(0))):
			k = dynamic
			l.interpolation()
		case split && c <= ' ':
			flush()
		default:
			if c == closer {
				depth--
			} else if c == open {
				depth++
			}
			if depth == 0 {
				flush()
				return tokens
			}
			text = append(text, c)
		}
	}
	k = dynamic // it never closes
	flush()
	return tokens
}

// interpolation passes over {...}, whose quotes do not end the string around it.
func (l *lexer) interpolation() {
	for depth := 0; l.at(0) == '{' || depth > 0 && l.rest != ""; {
		switch l.take(1) {
		case "{":
			depth++
		case "}":
			depth--
		}
	}
}
