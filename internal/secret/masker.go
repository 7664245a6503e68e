package secret

import (
	"cmp"
	"slices"
	"strings"

	"runlog/internal/sorts"
)

// Mask stands in for a secret of any length.
const Mask = "********"

// Masker hides secrets in text and JSON. A nil Masker hides nothing.
type Masker struct {
	known *knownSet
	rules *Rules
}

// NewMasker returns a Masker that hides the known values besides what it can
// tell by name and shape. rules may be nil.
func NewMasker(known Known, rules *Rules) *Masker {
	return &Masker{newKnownSet(known), rules}
}

// Context is what is known about a text. Its zero value is nothing.
type Context struct {
	// Path is the file that the text is from, or is a diff of.
	Path string
	// Sentence marks runlog's own words, in which values have quotes and names have none.
	Sentence bool
	// IsName, which may be nil, tells the names of nodes, paths and the like. A
	// known value is not masked inside one.
	IsName func(string) bool
	// Changed holds secrets that are known to have changed with the text, a diff.
	// They are masked in its changed lines however common they are.
	Changed []string
}

// span is the bytes of a text to hide.
type span struct{ from, to int }

// Text hides the known values in text, and whatever has the shape of a secret.
// It keeps every line break, so a diff stays a diff.
func (m *Masker) Text(text string, c Context) string {
	if m == nil || text == "" {
		return text
	}
	lines, isDiff := splitLines(text)
	c.Path = cmp.Or(c.Path, headerPath(lines))
	var spans []span
	switch m.rules.forPath(c.Path) {
	case mask:
		for _, l := range lines {
			spans = append(spans, l.whole())
		}
	case undecided:
		spans = slices.DeleteFunc(m.known.find(text, asCommon), func(s span) bool { return c.spares(text, s) })
		spans = m.shapes(text, lines, isDiff, c, spans)
		spans = m.changedValues(lines, c.Changed, spans)
	}
	var headers []span
	for _, l := range lines {
		if l.sign == '@' {
			headers = append(headers, span{l.at, l.at + headerLength(l.text)})
		}
	}
	return hide(text, without(m.rules.apply(text, spans), headers))
}

// headerLength leaves out the line of the file that may follow a hunk's numbers.
func headerLength(header string) int {
	if end := strings.Index(header, " @@"); end >= 0 && header[0] == '@' {
		return end + len(" @@")
	}
	return len(header)
}

// shapes adds what is a secret by its shape, or by the name before it.
func (m *Masker) shapes(text string, lines []line, isDiff bool, c Context, spans []span) []span {
	spans = hashes(text, urlPasswords(text, privateKeys(text, spans)))
	// Each side of a diff is read as the file that it is a part of.
	for _, other := range []byte{'+', '-'} {
		s := newScanner(m.rules, text, c)
		for _, l := range lines {
			if l.sign != other {
				s.read(l)
			}
		}
		if spans = append(spans, s.spans...); !isDiff {
			break
		}
	}
	return spans
}

func (m *Masker) changedValues(lines []line, changed []string, spans []span) []span {
	if len(m.known.reach) > 0 {
		replacements(lines, func(old, fresh line) { spans = append(spans, m.known.swap(old, fresh)...) })
	}
	if len(changed) == 0 {
		return spans
	}
	set := newKnownSet(Known{Marked: changed})
	for _, l := range lines {
		if l.sign == '-' || l.sign == '+' {
			for _, s := range set.find(l.text, asCommon) {
				spans = append(spans, span{l.at + s.from, l.at + s.to})
			}
		}
	}
	return spans
}

// Command masks a name that may be a command line, such as that of an execute
// resource. It takes only what is surely a secret, as the rest is a name. A marked
// value that is a common word is one only among a shell's options and operators, or
// where executed says that the resource runs its name unless it is told otherwise.
func (m *Masker) Command(name string, executed bool) string {
	if m == nil {
		return name
	}
	lines, _ := splitLines(name)
	c, least := Context{Sentence: true}, asWord
	if executed || strings.Contains(name, " -") && !strings.Contains(name, " - ") || strings.ContainsAny(name, "|<>=") {
		least = asCommon
	}
	spans := slices.DeleteFunc(m.known.find(name, least), func(s span) bool { return isPath(tokenAround(name, s)) })
	return hide(name, m.rules.apply(name, m.shapes(name, lines, false, c, spans)))
}

// URL masks only the password of a URL in a name.
func (m *Masker) URL(name string) string {
	if m == nil || !strings.Contains(name, "://") {
		return name
	}
	return m.Command(name, false)
}

// ExtractText returns the secrets that a text shows by name or shape. path is
// the file that it is from, or "".
func (r *Rules) ExtractText(text, path string) (values []string) {
	lines, isDiff := splitLines(text)
	for _, s := range r.apply(text, (&Masker{rules: r}).shapes(text, lines, isDiff, Context{Path: path}, nil)) {
		values = append(values, strings.Clone(text[s.from:s.to]))
	}
	return values
}

// Distinct reports whether finding a secret's value in some text means that the
// text holds the secret, and not just the same word.
func Distinct(value string) bool { return isDistinct(value) }

// spares reports whether a known value is only a part of a name here.
func (c Context) spares(text string, s span) bool {
	token := tokenAround(text, s)
	isQuoted := isQuote(byteAt(text, s.from-1)) && isQuote(byteAt(text, s.to))
	switch {
	case c.Sentence && !isQuoted && !isDistinct(text[s.from:s.to]):
		return true // one of runlog's own words, or a name
	case c.Sentence && isPath(token):
		return true
	case c.IsName == nil || len(token) == s.to-s.from && (isQuoted || !c.Sentence):
		return false
	}
	return c.IsName(token)
}

// tokenAround returns the name that a span may be a part of.
func tokenAround(text string, s span) string {
	const longest = 256
	inToken := func(c byte) bool { return c > ' ' && !isIn("\"'`,;()=<>", c) }
	start := max(s.from-longest, 0)
	from := start + skipBack(text[start:], s.from-start, inToken)
	to := skip(text[:min(len(text), s.to+longest)], s.to, inToken)
	return text[from:max(skipBack(text[:to], to, func(c byte) bool { return c == '.' || c == ':' }), s.to)]
}

// without drops the spans that lie inside one of spared, which is in order.
func without(spans, spared []span) []span {
	return slices.DeleteFunc(spans, func(s span) bool {
		i, found := slices.BinarySearchFunc(spared, s.from, func(o span, from int) int { return cmp.Compare(o.from, from) })
		if !found {
			i--
		}
		return s.from >= s.to || i >= 0 && s.to <= spared[i].to
	})
}

// hide replaces the spans, which may overlap.
func hide(text string, spans []span) string {
	if len(spans) == 0 {
		return text
	}
	sorts.By(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	var b strings.Builder
	done := 0
	for i := 0; i < len(spans); {
		s := spans[i]
		for i++; i < len(spans) && spans[i].from <= s.to; i++ {
			s.to = max(s.to, spans[i].to)
		}
		b.WriteString(text[done:s.from])
		for line := range strings.Lines(text[s.from:s.to]) {
			b.WriteString(Mask)
			if strings.HasSuffix(line, "\n") {
				b.WriteByte('\n')
			}
		}
		done = s.to
	}
	b.WriteString(text[done:])
	return b.String()
}
