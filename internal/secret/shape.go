package secret

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// shape is a row of the table in shapes.go. It has one of words, commands and
// files, which says when it is tried, and a pattern or options.
type shape struct {
	// words: on a line that has one of these, in any case.
	words string
	// commands: on the arguments of one of these programs.
	commands string
	// files: on each line of a file whose name matches one of these.
	files string

	// with is a word that the command's arguments must have too.
	with string
	// options take a secret as their value.
	options string
	// pattern is a regular expression whose groups are the secrets. In it, SECRET
	// is a group of one word that may have quotes, ARG is such a word that is no
	// secret, and a space is any run of blanks.
	pattern string
	// input says that pattern is for the lines of the command's here document.
	input bool
	// random takes a group only if it looks random. Such a row needs no words, commands
	// or files: it is then tried on a line that has a random word.
	random bool
	// harmless says that what pattern matches only looks like an assignment.
	harmless bool

	once     sync.Once
	compiled *regexp.Regexp
}

const (
	quotedWord = `\\"[^"]*\\"|"(?:[^"\\]|\\.)*"|'(?:[^']|''|'\\'')*'`
	anyWord    = quotedWord + `|(?:[^\s"'\\]|\\.)+`
)

// regexp compiles a row when a text first needs it, so that start-up pays for none.
func (s *shape) regexp() *regexp.Regexp {
	s.once.Do(func() {
		var forms []string
		for option := range strings.FieldsSeq(s.options) {
			if len(option) == 2 && option[0] == '-' { // it may end a cluster, or have its value attached
				forms = append(forms, `-[a-zA-Z]{0,4}`+option[1:]+`(?: |=)SECRET`, option+`([^\s"'=]*\d[^\s"']*|`+quotedWord+`)`)
			} else {
				forms = append(forms, `(?i:`+regexp.QuoteMeta(option)+`)(?: |[=:])SECRET`)
			}
		}
		pattern := s.pattern
		if len(forms) > 0 {
			pattern = `(?:^|\s)(?:` + strings.Join(forms, "|") + `)`
		}
		macros := strings.NewReplacer("SECRET", "("+anyWord+")", "ARG", "(?:"+anyWord+")", " ", `[ \t]+`)
		s.compiled = regexp.MustCompile(macros.Replace(pattern))
	})
	return s.compiled
}

// randomWord is the key in shapesByWord that stands for any random word.
const randomWord = ""

var shapesByWord = sync.OnceValue(func() map[string][]*shape {
	index := make(map[string][]*shape, 2*len(shapes))
	rows := make([]*shape, len(shapes))
	for i := range shapes {
		row := &shapes[i]
		rows[i] = row
		add := func(word string) {
			if earlier := index[word]; earlier != nil {
				index[word] = append(earlier, row)
			} else {
				index[word] = rows[i : i+1 : i+1] // most words have one
			}
		}
		if row.random && row.files == "" {
			add(randomWord)
		}
		for _, words := range [...]string{row.words, row.commands} {
			for word := range strings.FieldsSeq(words) {
				add(word)
			}
		}
	}
	return index
})

// shapesOfFile takes a file's name in lower case.
func shapesOfFile(name string) (rows []*shape) {
	for i := range shapes {
		for glob := range strings.FieldsSeq(shapes[i].files) {
			if matches, _ := path.Match(glob, name); matches {
				rows = append(rows, &shapes[i])
				break
			}
		}
	}
	return rows
}

// lineMatch applies the table to one line.
type lineMatch struct {
	text              string
	secrets, harmless []span
	// tried holds how far each row has read.
	tried map[*shape]int
	// continued holds the rows whose command goes on in the next line.
	continued []*shape
	// input is the row for a here document that the line may start.
	input *shape
}

// word tries the rows that a word brings into play.
func (m *lineMatch) word(w word) {
	for _, row := range rowsOf(w) {
		m.try(row, w)
	}
}

func rowsOf(w word) []*shape {
	switch name := strings.TrimSuffix(strings.TrimLeft(w.name(), "-"), ".exe"); {
	case name == "":
		return nil
	case isRandom(name):
		return shapesByWord()[randomWord]
	default:
		return lookUp(shapesByWord(), name)
	}
}

func (m *lineMatch) try(row *shape, w word) {
	switch {
	case row.input:
		m.input = row
	case row.commands == "":
		m.line(row)
	case w.isProgram():
		m.command(row, w.to)
	}
}

// isProgram tells the program mysql from the user, the folder and the container.
func (w word) isProgram() bool {
	if w.byteAt(w.from-1) == '/' && !endsInOneOf(w.line[:w.from], "bin/", "./", "scripts/", "tools/", "}/") {
		return false
	}
	return isBlank(w.byteAt(skip(w.line, w.to, isQuote))) &&
		!oneOf(w.previous(), "-u", "-g", "-o", "--user", "-user", "-group", "--name", "-name")
}

// advance reports whether a row has yet to read from, and notes that it reads up to to.
func (m *lineMatch) advance(row *shape, from int, to func() int) (int, bool) {
	if from < m.tried[row] {
		return 0, false
	}
	if m.tried == nil {
		m.tried = map[*shape]int{}
	}
	m.tried[row] = to()
	return m.tried[row], true
}

func (m *lineMatch) line(row *shape) {
	if to, ok := m.advance(row, 0, func() int { return len(m.text) }); ok {
		m.match(row, span{skip(m.text, 0, isBlank), to})
	}
}

// command reads the arguments that start at from.
func (m *lineMatch) command(row *shape, from int) {
	to, ok := m.advance(row, from, func() int { return commandEnd(m.text, skip(m.text, from, isQuote)) })
	if !ok || from > 0 && row.with != "" && !slices.Contains(strings.Fields(m.text[from:to]), row.with) {
		return
	}
	m.match(row, span{from, to})
	if to == len(m.text) && strings.HasSuffix(m.text, `\`) {
		m.continued = append(m.continued, row)
	}
}

// commandEnd finds the shell's next separator outside quotes.
func commandEnd(text string, i int) int {
	for quote := byte(0); i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == quote:
			quote = 0
		case quote != 0:
		case isQuote(c):
			quote = c
		case isIn(";|&", c) && (isIn(" \t|&", byteAt(text, i+1)) || isBlank(byteAt(text, i-1))):
			return i
		}
	}
	return len(text)
}

// A long line is matched in pieces that overlap. That keeps the time in proportion
// to its length, which a search for all matches does not promise.
const (
	pieceSize    = 1024
	pieceOverlap = 256
)

func (m *lineMatch) match(row *shape, in span) {
	re := row.regexp()
	for from := in.from; ; from += pieceSize - pieceOverlap {
		to := min(from+pieceSize, in.to)
		for _, found := range re.FindAllStringSubmatchIndex(m.text[from:to], -1) {
			if from > in.from && found[0] == 0 {
				continue // no true start, and the piece before has had it
			}
			if row.harmless {
				m.harmless = append(m.harmless, span{from + found[0], from + found[1]})
				continue
			}
			for i := 2; i < len(found); i += 2 {
				if found[i] >= 0 && (!row.random || isRandom(m.text[from+found[i]:from+found[i+1]])) {
					m.addSecret(span{from + found[i], from + found[i+1]}, to)
				}
			}
		}
		if to == in.to {
			return
		}
	}
}

// addSecret takes the quotes off a value, and completes one that the piece's end has cut.
func (m *lineMatch) addSecret(v span, pieceEnd int) {
	if n := len(m.secrets); v.to == pieceEnd && (n == 0 || m.secrets[n-1].to < v.to) {
		v.to = skip(m.text, v.to, func(c byte) bool { return !isBlank(c) && !isQuote(c) && !isIn(";|&", c) })
	}
	switch value := m.text[v.from:v.to]; {
	case len(value) >= 4 && strings.HasPrefix(value, `\"`) && strings.HasSuffix(value, `\"`):
		v = span{v.from + 2, v.to - 2}
	case len(value) >= 2 && isQuote(value[0]) && value[len(value)-1] == value[0]:
		v = span{v.from + 1, v.to - 1}
	case strings.HasPrefix(value, "-") && lookOf(value) != generated, roleOf(value).is(stopWord),
		startsWithOneOf(value, "$(", "<", "{{", "#{", "`") && lookOf(strings.TrimLeft(value, "$#")) != generated:
		return // the next option, prose, or code
	case !strings.ContainsAny(value, "[({"):
		v.to = v.from + len(strings.TrimRight(value, ";,)]`"))
	}
	if holdsSecret(password, m.text[v.from:v.to]) {
		m.secrets = append(m.secrets, v)
	}
}
