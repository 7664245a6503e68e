package secret

import (
	"path"
	"strings"

	"runlog/internal/sorts"
)

// scanner finds secrets by their names and by the table of shapes, in the lines
// of one file or of one side of a diff.
type scanner struct {
	rules *Rules
	// sentence says that the text is no file or command, but prose or a name.
	sentence bool
	// inFile holds the shapes that the file's name brings into play.
	inFile []*shape
	// isSecretFile says that the file's name is a secret's: /etc/app/api_token.
	isSecretFile bool
	// isManifest says that the text is a Kubernetes Secret.
	isManifest bool

	// What earlier lines mean for the next one:
	continued []*shape // of a command that ended in a backslash
	block     block
	pair      pair

	spans []span
}

func newScanner(rules *Rules, text string, c Context) *scanner {
	s := &scanner{rules: rules, sentence: c.Sentence, isManifest: strings.Contains(text, "kind: Secret")}
	if c.Path != "" {
		file := strings.ToLower(strings.ReplaceAll(c.Path, `\`, "/"))
		name := path.Base(file)
		s.inFile = shapesOfFile(name)
		s.isSecretFile = classify(strings.TrimSuffix(name, ".txt"), "") >= bare || oneOf(path.Base(path.Dir(file)), "secrets", "credentials", "credstore")
		s.isManifest = s.isManifest || strings.Contains(file, "secret")
	}
	return s
}

func (s *scanner) add(l line, found ...span) {
	for _, v := range found {
		if v.from < v.to {
			s.spans = append(s.spans, span{l.at + v.from, l.at + v.to})
		}
	}
}

func (s *scanner) read(l line) {
	if l.sign == '@' {
		s.continued, s.block, s.pair = nil, block{}, pair{}
		return
	}
	start := skip(l.text, 0, isBlank)
	if start == len(l.text) || s.readBlock(l) {
		return
	}
	m := lineMatch{text: l.text}
	for _, row := range s.continued {
		m.command(row, 0)
	}
	isComment := startsWithOneOf(l.text[start:], "#", "//", "; ", ";;", "/*", "* ", "-- ", "<!--", "%% ", "dnl ")
	for _, row := range s.inFile {
		if !isComment {
			m.line(row)
		}
	}
	if strings.Count(l.text, ":") >= 4 && !has(l.text[start:], isBlank) {
		m.line(&shapes[pgpassShape])
	}
	if token := l.text[start:]; s.isSecretFile && !isComment && isLoneValue(token) {
		s.add(l, span{start, len(l.text)})
	}
	var named []span
	s.pair.nextLine()
	w := word{line: l.text, first: true, comment: isComment, sentence: s.sentence}
	for taken := 0; w.next(); {
		m.word(w)
		if name := strings.TrimLeft(w.name(), "-"); isIssuedToken(name) {
			s.add(l, span{w.to - len(name), w.to})
		}
		if w.from < taken {
			continue
		}
		values := s.pair.read(w, l.at, s.classify)
		if values == nil && w.to < len(w.line) {
			values = w.secrets(s.classify(w.name()))
		}
		if len(values) > 0 {
			named, taken = append(named, values...), values[len(values)-1].to
		}
	}
	s.spans, s.pair.earlier = append(s.spans, s.pair.earlier...), nil
	sorts.By(m.harmless, func(a, b span) int { return a.from - b.from })
	s.add(l, without(named, m.harmless)...)
	s.add(l, m.secrets...)
	s.continued = m.continued
	if end := documentEnd(l.text); m.input != nil && end != "" {
		s.block = block{end: end, input: m.input}
	}
}

func (s *scanner) classify(name string) class {
	switch s.rules.forKey(strings.TrimLeft(name, "-")) {
	case mask:
		return decreed
	case leave:
		return plain
	}
	return classifyDotted(name)
}

// isLoneValue matches a line that is one value, and no setting or markup.
func isLoneValue(text string) bool {
	return !has(text, isBlank) && !strings.Contains(strings.TrimRight(text, "="), "=") && !isIn("[]{}<-", text[0]) &&
		!strings.ContainsAny(text, ":();,") && holdsSecret(unsure, text)
}
