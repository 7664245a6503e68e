package secret

import "strings"

// word is a run of name characters in a line of text.
type word struct {
	line     string
	from, to int
	first    bool // nothing but a diff prefix, a line number or punctuation precedes it
	alone    bool // the line is the whole text
}

func (w word) name() string { return w.line[w.from:w.to] }

// namedValues finds values that follow a secret's name in config files,
// commands and code.
func namedValues(text string, spans []span) []span {
	at, inDiff := 0, strings.Contains(text, "@@ -")
	// The indentation of a YAML key whose value is the lines below it, on each side of a diff.
	blocks := [2]int{-1, -1}
	for full := range strings.Lines(text) {
		line := strings.TrimRight(full, " \t\r\n")
		body := lineBody(full, at)
		indent, on, inBlock := body.from-at, sides(full, inDiff), false
		for _, side := range on {
			if blocks[side] >= 0 && indent > blocks[side] && body.from < body.to {
				inBlock = true
			} else {
				blocks[side] = -1
			}
		}
		if inBlock {
			spans = append(spans, body)
			at += len(full)
			continue
		}
		for _, s := range lineValues(line, len(full) == len(text)) {
			if s.to == len(line) && oneOf(line[s.from:], "|", "|-", "|+", ">", ">-") {
				for _, side := range on {
					blocks[side] = indent
				}
				continue
			}
			spans = append(spans, span{at + s.from, at + s.to})
		}
		at += len(full)
	}
	return spans
}

func lineValues(line string, alone bool) (spans []span) {
	w := word{line: line, first: true, alone: alone}
	for w.next() {
		if v, ok := w.secret(); ok && v.from < v.to {
			spans = append(spans, v)
			w.to = max(w.to, v.to)
		}
		w.first = w.first && all(w.name(), func(c byte) bool { return !isLetter(c) })
	}
	return spans
}

// next moves to the line's next word, and reports whether there is one.
func (w *word) next() bool {
	w.from = skip(w.line, w.to, func(c byte) bool { return !isName(c) })
	w.to = skip(w.line, w.from, isName)
	return w.from < len(w.line)
}

// secret returns the secret that w is, names or announces.
func (w word) secret() (span, bool) {
	name := w.name()
	if token := strings.TrimLeft(name, "-"); isIssuedToken(token) {
		return span{w.to - len(token), w.to}, true
	}
	if w.to < len(w.line) || name[0] == '-' {
		if v, ok := w.introduced(); ok {
			return v, !isReference(w.line[v.from:v.to])
		}
	}
	if w.to == len(w.line) || w.byteAt(w.from-1) == '/' {
		return span{}, false
	}
	_, leaf := cutLast(name)
	c, _ := classify(leaf)
	if c == plain {
		return span{}, false
	}
	v, ok := w.value(c)
	return v, ok && holdsSecret(c, w.line[v.from:v.to])
}

func (w word) byteAt(i int) byte {
	if i < 0 || i >= len(w.line) {
		return 0
	}
	return w.line[i]
}

// value locates the value that is given to the name w.
func (w word) value(c class) (span, bool) {
	end := skip(w.line, w.to, func(c byte) bool { return isQuote(c) || c == '\\' })
	quoted := end > w.to
	if (quoted || w.byteAt(w.from-1) == ':') && w.byteAt(end) == ']' {
		end++
	}
	at := skip(w.line, end, isBlank)
	rest := w.line[at:]
	after := func(n int) int { return skip(w.line, at+n, isBlank) }
	switch {
	case startsWithOneOf(rest, "::", "==", "://"):
	case startsWithOneOf(rest, "=>", ":="):
		return w.valueAt(after(2), false), true
	case strings.HasPrefix(rest, "="):
		// PGPASSWORD=x may have a command after it, and name="value" more attributes.
		toEnd := w.first && !strings.HasPrefix(w.name(), "--") && (at > end || strings.ToUpper(w.name()) != w.name())
		if after(1) > at+1 && at == end && !toEnd {
			return span{}, false // an empty value
		}
		return w.valueAt(after(1), toEnd), true
	case strings.HasPrefix(rest, ":") && oneOf(w.name(), "psk", "-psk") && !w.first: // a list of ciphers
	case strings.HasPrefix(rest, ":"):
		v := w.valueAt(after(1), w.first && !quoted)
		isProse := !w.first && !quoted && w.isEnglish() && c != password && all(w.line[v.from:v.to], isLetter)
		isNSSwitch := strings.TrimLeft(w.name(), "-") == "passwd" && startsWithOneOf(w.line[v.from:], "files", "compat", "sss")
		return v, !isProse && !isNSSwitch
	case strings.HasPrefix(rest, ">") && w.byteAt(w.from-1) == '<':
		n := strings.Index(rest, "</")
		return span{at + 1, at + n}, n > 0 && c != bareKey // a plist's <key> is a name
	case quoted && strings.HasPrefix(rest, ",") && w.byteAt(w.from-2) == '(' && isQuote(w.byteAt(after(1))):
		return w.valueAt(after(1), false), true // define('DB_PASSWORD', 'x')
	case quoted && strings.HasPrefix(rest, "value="):
		return w.valueAt(at+len("value="), false), true
	case at > end && !quoted:
		return w.spacedValue(c, at)
	}
	return span{}, false
}

// spacedValue handles "name value", which is also how prose looks.
func (w word) spacedValue(c class, at int) (span, bool) {
	v := w.valueAt(at, false)
	value, rest := w.line[v.from:v.to], strings.TrimLeft(w.line[v.to:], "\"';, \t")
	switch {
	case w.byteAt(at) == '-' || w.byteAt(at) == '(':
		return v, false
	case strings.HasPrefix(w.name(), "--"), !w.first && w.name()[0] == '-':
		return v, true
	case isQuote(w.byteAt(at)) && (w.first || c == password):
		return v, true
	case w.name() == "password" && strings.Contains(w.line[max(w.from-128, 0):w.from], "login "): // .netrc
		return v, true
	case !w.first || rest != "" && rest[0] != '#':
		return v, false
	}
	// "secret file" may be a resource's name, and "# password rules" a comment.
	mayBeProse := w.alone && w.from == 0 || strings.Contains(w.line[:w.from], "#")
	return v, !(mayBeProse && w.isEnglish() && all(value, isLetter))
}

func (w word) isEnglish() bool {
	return oneOf(strings.TrimSuffix(w.name(), "s"), "password", "passwd", "pas", "secret", "token", "key", "credential")
}

// valueAt returns the value that starts at i, without its quotes. A bare value
// runs to the end of the line or of its shell word.
func (w word) valueAt(i int, toEnd bool) span {
	line := w.line
	switch c := w.byteAt(i); {
	case isQuote(c):
		return quotedValue(line, i+1, line[i:i+1])
	case c == '\\' && isQuote(w.byteAt(i+1)):
		return quotedValue(line, i+2, line[i:i+2])
	case c == 0 && i >= len(line), (c == '{' || c == '[') && (i+1 == len(line) || isQuote(line[i+1]) || line[i+1] == c+2):
		return span{i, i} // a structure, whose members have names of their own
	case toEnd:
		return span{i, i + len(strings.TrimRight(line[i:], ";,"))}
	case startsWithOneOf(line[i:], "<%", "{{ ", "$("):
		return span{i, i}
	}
	separator := w.byteAt(w.from - 1)
	if separator == '?' {
		separator = '&'
	}
	end := i
	for end < len(line) && !isBlank(line[end]) && (line[end] != separator || separator != '&' && separator != ';') {
		if line[end] == '\\' && end+1 < len(line) {
			end++
		}
		end++
	}
	closers := "\"'`;,"
	if !w.first && !strings.ContainsAny(line[i:end], "[({") {
		closers += "])}"
	}
	return span{i, i + len(strings.TrimRight(line[i:end], closers))}
}

func quotedValue(line string, from int, quote string) span {
	for i := from; i < len(line); i++ {
		switch {
		case strings.HasPrefix(line[i:], `'\''`):
			i += 3
		case quote == "'" && i > from && strings.HasPrefix(line[i:], "''"):
			i++
		case strings.HasPrefix(line[i:], quote):
			return span{from, i}
		case line[i] == '\\':
			i++
		}
	}
	return span{from, len(line)}
}
