package chefconfig

import "strings"

type kind uint8

const (
	end     kind = iota // of the file
	word                // a name, a number or a symbol
	literal             // a string whose value is known
	dynamic             // a string whose value is not, or a regular expression
	punct               // an operator, a bracket or a line ending
)

type token struct {
	kind kind
	text string
	line int
}

func (t token) is(s string) bool { return t.kind == punct && t.text == s }

// A lexer knows just enough Ruby to tell code from comments and strings.
type lexer struct {
	rest     string
	line     int
	tokens   []token
	heredocs []string // the terminators of those that start on this line
}

func lex(text string) []token {
	l := lexer{rest: text, line: 1}
	for l.lineStart(); l.rest != ""; {
		l.next()
	}
	return l.tokens
}

func (l *lexer) take(n int) string {
	s := l.rest[:min(n, len(l.rest))]
	l.rest = l.rest[len(s):]
	l.line += strings.Count(s, "\n")
	return s
}

func (l *lexer) takeLine() string {
	line, _, _ := strings.Cut(l.rest, "\n")
	return l.take(len(line) + 1)
}

func (l *lexer) add(k kind, text string) { l.tokens = append(l.tokens, token{k, text, l.line}) }

func (l *lexer) at(i int) byte {
	if i < len(l.rest) {
		return l.rest[i]
	}
	return 0
}

func (l *lexer) starts(s string) bool { return strings.HasPrefix(l.rest, s) }

// lineStart passes over heredocs, =begin blocks and what follows __END__.
func (l *lexer) lineStart() {
	for _, name := range l.heredocs {
		for l.rest != "" && strings.TrimSpace(l.takeLine()) != name {
		}
	}
	l.heredocs = nil
	for l.starts("=begin") {
		for l.rest != "" && !strings.HasPrefix(l.takeLine(), "=end") {
		}
	}
	if l.starts("__END__") {
		l.rest = ""
	}
}

func (l *lexer) next() {
	switch c := l.rest[0]; {
	case c == '\n':
		l.add(punct, "\n")
		l.take(1)
		l.lineStart()
	case c == ' ' || c == '\t' || c == '\r':
		l.take(1)
	case l.starts("\\\n") || l.starts("\\\r\n"):
		l.takeLine()
	case c == '#':
		comment, _, _ := strings.Cut(l.rest, "\n")
		l.take(len(comment))
	case c == '\'' || c == '"':
		l.quoted(0, c == '"')
	case c == '`' || c == '/' && l.expectsValue():
		l.quoted(0, true)
		l.tokens[len(l.tokens)-1].kind = dynamic
	case l.starts("::") || l.starts("=>") || l.starts("==") || l.starts("+=") || l.starts("|="):
		l.add(punct, l.take(2))
	case l.starts("||="):
		l.add(punct, l.take(3))
	case c == ':' && (isWordByte(l.at(1)) || l.at(1) == '"' || l.at(1) == '\''):
		l.take(1) // a symbol counts as its name
	case c == '$':
		l.add(word, l.take(2))
	case isWordByte(c):
		l.word()
	case c == '%' && l.percent():
	case l.starts("<<"):
		l.heredoc()
	default:
		l.add(punct, l.take(1))
	}
}

func isWordByte(c byte) bool { return c == '_' || c-'0' < 10 || (c|0x20)-'a' < 26 || c >= 0x80 }

func (l *lexer) wordEnd(i int) int {
	for isWordByte(l.at(i)) {
		i++
	}
	return i
}

func (l *lexer) word() {
	l.add(word, l.take(l.wordEnd(0)))
	if l.at(0) == ':' && l.at(1) != ':' {
		l.add(punct, l.take(1))
	}
}

func (l *lexer) expectsValue() bool {
	if len(l.tokens) == 0 {
		return true
	}
	t := l.tokens[len(l.tokens)-1]
	return t.kind == punct && !strings.Contains(")]}", t.text) || t.kind == word && (t.text == "when" || t.text == "if")
}

func (l *lexer) heredoc() {
	i := 2
	if l.at(i) == '~' || l.at(i) == '-' {
		i++
	}
	quote := 0
	if l.at(i) == '"' || l.at(i) == '\'' {
		quote = 1
	}
	stop := l.wordEnd(i + quote)
	if stop == i+quote || i == 2 && l.at(i+quote)-'A' >= 26 {
		l.add(punct, l.take(2))
		return
	}
	l.heredocs = append(l.heredocs, l.rest[i+quote:stop])
	l.add(dynamic, l.take(stop+quote))
}
