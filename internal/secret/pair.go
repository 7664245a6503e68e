package secret

import "strings"

// pair finds values whose secret name is itself a value, beside them or on a
// line before: name: DB_PASSWORD, then value: x.
type pair struct {
	announced class
	// lines is how many more lines the name holds for.
	lines int
	// unnamed is a value that starts a YAML item, and so comes before its name.
	// earlier takes it once that name has come. Both count from the start of the text.
	unnamed struct {
		span
		text string
	}
	earlier []span
}

func (p *pair) nextLine() {
	if p.lines--; p.lines < 0 {
		*p = pair{}
	}
}

// read returns the secret that w gives a value to. For the word that gives the
// name it returns an empty span after it, as the name is no secret.
func (p *pair) read(w word, at int, classify func(string) class) []span {
	name := strings.TrimLeft(w.name(), "-")
	switch {
	case w.byteAt(w.from-1) == '/':
	case oneOf(name, "name", "key", "param-name", "env-entry-name", "ParameterKey"):
		v, f := w.within(lookAhead).value()
		given := w.line[v.from:v.to]
		if f == noValue || f == spaced || given == "" || !all(given, func(c byte) bool { return isName(c) || c == ':' || c == '/' }) {
			return nil
		}
		c := classify(given)
		if w.first && !strings.Contains(w.line[:w.from], "-") && holdsSecret(c, p.unnamed.text) {
			*p = pair{earlier: []span{p.unnamed.span}}
			return []span{{v.to, v.to}}
		}
		if c == plain || lookOf(given) == generated && oneOf(name, "key") {
			p.announced = plain
			return nil
		}
		*p = pair{announced: c, lines: 2}
		// <entry key="password">x</entry>
		if end := skip(w.line, v.to, isQuote); end > v.to && w.byteAt(end) == '>' {
			if content := w.within(4 * lookAhead).content(end + 1); holdsSecret(c, w.line[content.from:content.to]) {
				return []span{content}
			}
		}
		return []span{{v.to, v.to}}
	case name == "value" && w.first && w.previous() == "-":
		v, _ := w.value()
		*p = pair{lines: 1}
		p.unnamed.span, p.unnamed.text = span{at + v.from, at + v.to}, w.line[v.from:v.to]
	case p.announced != plain && oneOf(name, "value", "string", "param-value", "env-entry-value", "ParameterValue"):
		c := p.announced
		if _, f := w.within(lookAhead).value(); f != noValue && f != spaced {
			*p = pair{}
			return w.secrets(c)
		}
	}
	return nil
}
