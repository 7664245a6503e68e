package secret

import "strings"

// word is a run of name characters in a line of text.
type word struct {
	line     string
	from, to int
	first    bool // nothing but a line number or punctuation precedes it
	comment  bool // it is in a comment
	sentence bool // the text is prose or a name, and no file
	quote    byte // that is open where it stands, or 0
}

func (w word) name() string      { return w.line[w.from:w.to] }
func (w word) byteAt(i int) byte { return byteAt(w.line, i) }

// next moves to the line's next word, and reports whether there is one.
func (w *word) next() bool {
	w.first = w.first && !has(w.name(), isLetter)
	i := w.to
	for ; i < len(w.line) && !isName(w.line[i]); i++ {
		switch c := w.line[i]; {
		case c == '\\' && isIn("nt", w.byteAt(i+1)) && w.quote != 0: // a line break in a string
			i++
		case c == w.quote:
			w.quote = 0
		case w.quote == 0 && isQuote(c) && !isLetter(w.byteAt(i-1)):
			w.quote = c
		case w.quote == 0 && c == '#' && isBlank(w.byteAt(i-1)) && isBlank(w.byteAt(i+1)):
			w.comment = true
		}
	}
	w.from, w.to = i, skip(w.line, i, isName)
	return w.from < len(w.line)
}

// previous returns the word before, if only blanks lie between.
func (w word) previous() string {
	end := skipBack(w.line, w.from, isBlank)
	if end == w.from {
		return ""
	}
	return w.line[skipBack(w.line, end, isName):end]
}

// lookAhead is how far after a name its value is read to judge it. A line of
// many names then costs no more than its length.
const lookAhead = 200

func (w word) within(n int) word {
	w.line = w.line[:min(len(w.line), w.to+n)]
	return w
}

// tokenEnd finds the next blank, or the separator before it. It looks no further
// than noise can be long.
func (w word) tokenEnd(i int) int {
	end := skip(w.line[:min(len(w.line), i+maxNoise+2)], i, not(isBlank))
	if end > i && isIn(";,", w.line[end-1]) {
		return end - 1
	}
	return end
}

// form is how a value is given to a name.
type form int

const (
	noValue form = iota
	equals       // name = value, and its kin
	colon        // name: value
	element      // <name>value</name>
	listed       // ("name", "value"), {name, "value"}, name("value")
	spaced       // name value
)

func (f form) isAssignment() bool { return f == equals || f == colon }

// value locates the value that is given to the name w.
func (w word) value() (span, form) {
	end := skip(w.line, w.to, func(c byte) bool { return isQuote(c) || c == '\\' })
	// A quote that only ends a string with the name in it is not the name's own.
	quoted := end > w.to && (isQuote(w.byteAt(w.from-1)) || isIn(":=]", w.byteAt(skip(w.line, end, isBlank))))
	if !quoted {
		end = w.to
	}
	if isIn("]}", w.byteAt(end)) && (quoted || isIn(":[{", w.byteAt(w.from-1))) {
		end++
	}
	at := skip(w.line, end, isBlank)
	rest := w.line[at:]
	after := func(n int) int { return skip(w.line, at+n, isBlank) }
	switch {
	case strings.HasPrefix(rest, ":: ") && w.first: // LDIF's base64
		return w.valueAt(after(2), true), colon
	case at == end && strings.HasPrefix(rest, "=") && isNoise(w.line[at+1:w.tokenEnd(at+1)]):
		return w.valueAt(at+1, false), equals
	case at > end && w.first && w.tokenEnd(at) >= len(w.line)-1 && isNoise(w.line[at:w.tokenEnd(at)]) && !isIn("=:", rest[0]):
		return span{at, w.tokenEnd(at)}, spaced
	case startsWithOneOf(rest, "::", "==", "://", "=~"):
	case startsWithOneOf(rest, "||=", "??=", "<<<"):
		return w.valueAt(after(3), false), equals
	case startsWithOneOf(rest, "=>", ":=", "?=", "+="):
		return w.valueAt(after(2), false), equals
	case strings.HasPrefix(rest, ":-") && w.byteAt(w.from-1) == '{': // ${PASSWORD:-x}
		return w.valueAt(after(2), false), equals
	case strings.HasPrefix(rest, "="):
		// PGPASSWORD=x may have a command after it, and name="value" more attributes.
		toEnd := w.first && !strings.HasPrefix(w.name(), "--") && (at > end || has(w.name(), isLower)) && !w.sentence
		if after(1) > at+1 && at == end && !toEnd {
			break // an empty value
		}
		return w.valueAt(after(1), toEnd && w.quote == 0), equals
	case strings.HasPrefix(rest, ":"):
		if typed := skip(w.line, after(1), isLetter); oneOf(w.line[after(1):typed], "str", "string") && strings.HasPrefix(w.line[typed:], " = ") {
			return w.valueAt(typed+len(" = "), false), equals
		}
		return w.valueAt(after(1), w.first && !quoted && w.quote == 0 && w.byteAt(w.from-1) != '{'), colon
	case w.isTag():
		if n := strings.IndexByte(rest[:min(len(rest), lookAhead)], '>'); n >= 0 && w.byteAt(at+n-1) != '/' {
			return w.content(at + n + 1), element
		}
		if strings.HasPrefix(rest, "value=") {
			return w.valueAt(at+len("value="), false), element
		}
	case strings.HasPrefix(rest, ",") && w.opensList(quoted) && w.isStringAt(after(1)):
		return w.valueAt(after(1), false), listed
	case strings.HasPrefix(rest, ",") && w.byteAt(w.from-1) == '{' && w.byteAt(skip(w.line, after(1), isName)) == '}' && isBlank(w.byteAt(at+1)):
		return span{after(1), skip(w.line, after(1), isName)}, listed // an Erlang atom
	case strings.HasPrefix(rest, "(") && at == w.to && w.isStringAt(after(1)):
		if v := w.valueAt(after(1), false); w.byteAt(skip(w.line, v.to+1, isBlank)) == ')' {
			return v, listed
		}
	case at > end && rest != "":
		return w.valueAt(at, false), spaced
	}
	return span{}, noValue
}

// isTag reports whether w names an XML element, with or without a namespace.
func (w word) isTag() bool {
	i := w.from - 1
	if w.byteAt(i) == ':' {
		i = skipBack(w.line, i, isName) - 1
	}
	return w.byteAt(i) == '<'
}

// opensList reports whether w is the first item of a call or of a tuple.
func (w word) opensList(quoted bool) bool {
	i := skipBack(w.line, w.from, func(c byte) bool { return isQuote(c) || c == '\\' || c == ':' })
	c := w.byteAt(skipBack(w.line, i, isBlank) - 1)
	return c == '{' && !quoted || c == '(' && i < w.from || w.byteAt(w.from-1) == ':' && oneOf(word{line: w.line, from: i}.previous(), "set")
}

func (w word) isStringAt(i int) bool {
	return startsWithOneOf(w.line[i:], `"`, `'`, `\"`, `<<"`)
}

// content returns the text of an XML element that starts at i.
func (w word) content(i int) span {
	end := "<"
	if strings.HasPrefix(w.line[i:], "<![CDATA[") {
		i, end = i+len("<![CDATA["), "]]>"
	}
	n := strings.Index(w.line[i:], end)
	if n < 0 || end == "<" && w.byteAt(i+n+1) != '/' {
		// Only a text that runs on beyond what is read may lack its end tag.
		if n >= 0 || len(w.line)-w.to < lookAhead || has(w.line[i:], isBlank) {
			return span{i, i}
		}
		n = len(w.line) - i
	}
	return span{i, i + n}
}

// valueAt returns the value that starts at i, without its quotes. A bare value
// runs to the end of the line or of its shell word.
func (w word) valueAt(i int, toEnd bool) span {
	if end := w.tokenEnd(i); (w.first || isBlank(w.byteAt(w.from-1))) && w.quote == 0 && isNoise(w.line[i:end]) {
		return span{i, end}
	}
	if startsWithOneOf(w.line[i:], `<<"`, `@"`, `b"`, `b'`, `r"`, `r'`, `u'`, `N'`, `"""`) {
		i = skip(w.line, i, not(isQuote))
		if strings.HasPrefix(w.line[i:], `"""`) {
			return quotedValue(w.line, i+3, `"""`)
		}
	}
	if open := skip(w.line, i, func(c byte) bool { return isIn("%qQ", c) }); open > i && open <= i+2 && isIn("({[", w.byteAt(open)) &&
		w.line[open-1] != '%' { // Ruby's and Perl's q{x}
		return quotedValue(w.line, open+1, string(")}]"[strings.IndexByte("({[", w.line[open])]))
	}
	switch c, next := w.byteAt(i), w.byteAt(i+1); {
	case c == '#' && isBlank(next):
		return span{i, i}
	case c == '{' && isAlnum(next) && w.byteAt(w.from-1) == ';': // ODBC's quotes
		return quotedValue(w.line, i+1, "}")
	case c == w.quote && w.byteAt(w.to) != c && (next == 0 || isIn(" \t,;)+.", next)):
		return span{i, i} // the end of a prompt: "Password: "
	case isQuote(c):
		return quotedValue(w.line, i+1, w.line[i:i+1])
	case c == '\\' && isQuote(next):
		return quotedValue(w.line, i+2, w.line[i:i+2])
	case i >= len(w.line), isIn("{[(", c) && (next == 0 || isIn("\"' :{[", next) || next == c+2):
		return span{i, i} // a structure, whose members have names of their own
	case toEnd:
		return w.restOfLine(i)
	case startsWithOneOf(w.line[i:], "<%", "{{", "$(", "#{", "`"):
		return span{i, i}
	}
	return w.shellWord(i)
}

// restOfLine stops at a comment, and at the next of several settings.
func (w word) restOfLine(from int) span {
	end := from
	for ; end < len(w.line); end++ {
		c := w.line[end]
		if isBlank(c) && startsWithOneOf(w.line[end+1:], "# ", "// ", "; ") || (isBlank(c) || c == ';') && w.isSettingAt(end+1) {
			break
		}
	}
	return span{from, from + len(strings.TrimRight(w.line[from:end], ";, \t"))}
}

func (w word) isSettingAt(i int) bool {
	end := skip(w.line[:min(len(w.line), i+32)], i, func(c byte) bool { return isLetter(c) || c == '_' })
	return end > i+1 && w.byteAt(end) == '=' && !isIn("=\x00", w.byteAt(end+1))
}

func (w word) shellWord(from int) span {
	separator := w.byteAt(w.from - 1)
	if separator == '?' {
		separator = '&'
	}
	end := from
	for ; end < len(w.line); end++ {
		c := w.line[end]
		if isBlank(c) || c == w.quote || c == separator && (c == '&' || c == ';') || (c == ';' || c == ',') && w.isSettingAt(end+1) {
			break
		}
		if c == '\\' && end+1 < len(w.line) {
			if w.quote != 0 && isIn("n\"", w.line[end+1]) {
				break
			}
			end++
		}
	}
	closers := "\"'`;,"
	if !strings.ContainsAny(w.line[from:end], "[({") && (!w.first || w.byteAt(w.from-1) == '{') {
		closers += "])}"
	}
	return span{from, from + len(strings.TrimRight(w.line[from:end], closers))}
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
