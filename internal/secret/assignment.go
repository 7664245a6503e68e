package secret

import "strings"

// secrets returns the values that are given to w, a name of class c, and that
// are secrets.
func (w word) secrets(c class) []span {
	if c == plain || w.isInPath() {
		return nil
	}
	near := w.within(lookAhead)
	v, f := near.value()
	switch {
	case f == noValue:
		return nil
	case v.from == v.to && w.byteAt(v.from) == '[' && f.isAssignment():
		return w.items(c, v.from+1)
	case !near.accepts(c, v, f):
		return nil
	case len(near.line) < len(w.line):
		v, _ = w.value()
	}
	return []span{v}
}

// isInPath tells /etc/passwd from the switch /password:x and from npm's //host/:_authToken.
func (w word) isInPath() bool {
	if w.byteAt(w.from-1) != '/' {
		return false
	}
	before := w.byteAt(w.from - 2)
	return !(isBlank(before) && isIn(":=", w.byteAt(w.to)) && !isBlank(w.byteAt(w.to+1))) && !(before == '/' && w.first)
}

// items returns the secrets in a list of strings that starts at i.
func (w word) items(c class, i int) (spans []span) {
	for {
		i = skip(w.line, i, func(c byte) bool { return isBlank(c) || c == ',' })
		if !isQuote(w.byteAt(i)) {
			return spans
		}
		v := quotedValue(w.line, i+1, w.line[i:i+1])
		if holdsSecret(min(c, unsure), w.line[v.from:v.to]) || c >= password && holdsSecret(c, w.line[v.from:v.to]) {
			spans = append(spans, v)
		}
		i = v.to + 1
	}
}

// accepts reports whether v is a secret. The more its place looks like prose,
// the more the value itself must look like one.
func (w word) accepts(c class, v span, f form) bool {
	value := w.line[v.from:v.to]
	isQuoted := isQuote(w.byteAt(v.from - 1))
	switch {
	case value == "":
		return false
	case c >= keyLike && isNoise(value) && (f != spaced || w.first || w.isFlag()):
		return true
	case c < password && !isQuoted && value == w.name(): // code that passes a variable on
		return false
	case c == decreed && (f != spaced || w.first || w.isFlag()):
		return true
	case !isQuoted && f != element && (isCode(value) || isProse(value) || oneOf(value, "|", "|-", ">", ">-", `\`, "=", "new", "lazy")):
		return false
	case f == spaced:
		c = w.spacedClass(c, v, isQuoted)
	case f == colon && !isQuoted:
		c = w.colonClass(c, v)
	case f == element && oneOf(w.name(), "key"): // a plist's is a name
		c = min(c, bare)
	case f == listed && w.byteAt(w.to) == '(' && !strings.HasPrefix(strings.ToLower(w.name()[strings.LastIndexByte(w.name(), '.')+1:]), "set"):
		c = min(c, unsure)
	case f == listed && classifyDotted(value) != plain && !has(value, isDigit): // a list of names
		return false
	case !isQuoted && (w.comment && has(value, isBlank) || strings.HasSuffix(value, ".") && lookOf(value) != generated):
		return false
	}
	return holdsSecret(c, value)
}

func (w word) isFlag() bool {
	return strings.HasPrefix(w.name(), "--") || !w.first && w.name()[0] == '-' && isBlank(w.byteAt(w.from-1))
}

// isEnglish reports whether the name could be a word of a sentence.
func (w word) isEnglish() bool {
	name := strings.TrimRight(strings.TrimLeft(w.name(), "-"), ".")
	return !oneOf(name, "requirepass", "masterauth") && roleOf(strings.TrimSuffix(name, "s")).is(secretWord) ||
		oneOf(name, "pass") || name != strings.TrimLeft(w.name(), "-")
}

// isPass reports whether the name is the one secret's word that is also a common verb.
func (w word) isPass() bool { return oneOf(w.name()[skip(w.name(), 0, not(isLetter)):], "pass") }

// colonClass handles "name: value", which is also how a message or a heading looks.
func (w word) colonClass(c class, v span) class {
	value := w.line[v.from:v.to]
	switch isTight := w.byteAt(v.from-1) == ':'; {
	case isTight && !w.first && (strings.Contains(value, ":") || isIn("!:", w.byteAt(w.from-1))):
		return plain // a list of ciphers, an ARN
	case has(value, isBlank) && (w.comment || c < password || w.isPass()) && !startsWithOneOf(value, "Bearer ", "Basic ", "Token "):
		return plain
	case w.name() == "PASS" && (strings.Contains(value, "/") || lookOf(value) != generated): // a test's verdict
		return plain
	case isTight && !w.first && w.byteAt(w.from-1) != '/' && !w.isFlag(),
		w.isEnglish() && (w.previous() != "" && !w.first || w.comment && (c < password || isUpper(w.name()[0]))),
		w.sentence:
		return min(c, unsure)
	}
	return c
}

// onlyGenerated is the class of a word in a sentence, where "key" or "auth" says nothing.
func onlyGenerated(c class) class {
	if c < keyLike {
		return plain
	}
	return bare
}

// spacedClass handles "name value", which is also how prose looks.
func (w word) spacedClass(c class, v span, isQuoted bool) class {
	value, rest := w.line[v.from:v.to], strings.TrimLeft(w.line[v.to:], "\"';, \t")
	next, _ := cutWord(rest)
	isLast := rest == "" || rest[0] == '#' || rest == `\`
	switch {
	case !isQuoted && (isIn("-([<|&>", value[0]) || roleOf(value).is(stopWord) || strings.Contains(strings.TrimRight(value, "="), "=")):
		return plain
	case endsInOneOf(w.name(), "pw", "pwd", "psk") && has(w.name(), isDigit) && lookOf(w.name()) == generated:
		return plain // it is a password itself, and ends so by chance
	case w.name() == "-Pw", w.isPass() && !w.isFlag() && !(w.first && isLast && w.name() == "pass" && (isQuoted || lookOf(value) != common)):
		return plain
	case !isQuoted && !w.first && (roleOf(w.previous()).is(stopWord) && len(w.previous()) > 1 || roleOf(next).is(stopWord) && len(next) > 1):
		return onlyGenerated(c)
	case !w.first && strings.HasPrefix(value, "$") && !has(value, isDigit) && w.byteAt(v.from-1) != '\'':
		return plain
	case w.isFlag() && endsInOneOf(w.name(), "stdin-password", "ask-password", "ask-pass", "ask-vault-pass"):
		return plain
	case w.isFlag() && !w.comment && (has(value, isLower) || !oneOf(value, "password", "token", "secret", "key", "string")):
		return c
	case w.sentence && !isQuoted:
		return onlyGenerated(c)
	case isQuoted && (w.first || !w.comment && (c == password || !w.isEnglish())) && !isProse(value):
		return c
	case w.first && isLast:
		if w.isEnglish() && (w.comment || c < password || isUpper(w.name()[0]) && !isUpper(w.name()[1]) && w.from == 0) ||
			strings.HasSuffix(value, ".") {
			return min(c, unsure)
		}
		return c
	case c < keyLike:
		return plain
	case isLast && !w.comment && !w.isEnglish() && (!has(w.name(), isLower) || strings.HasSuffix(w.line, ";") || isUpper(w.name()[0])):
		return c // SetEnv DB_PASSWORD x
	case !w.comment && (isLast || c == password):
		return unsure
	}
	return bare
}
