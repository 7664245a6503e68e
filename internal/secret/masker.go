package secret

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

// Mask stands in for a secret of any length.
const Mask = "********"

// Masker hides secrets in text and JSON. A nil Masker hides nothing.
type Masker struct {
	// known holds every spelling of every known secret. Text is scanned once
	// however many there are: starts says whether one may begin at a position,
	// and lengths which lengths are then worth looking up.
	known   map[string]struct{}
	lengths map[string][]int
	starts  [1 << 10]uint64
}

// NewMasker returns a Masker that hides the known values besides what it can
// tell by name and shape.
func NewMasker(known []string) *Masker {
	m := &Masker{known: make(map[string]struct{}, len(known)), lengths: map[string][]int{}}
	for _, s := range known {
		m.addSpellings(s)
		// A diff puts a prefix before each line, and Chef's diffs do not tell
		// a line break from a backslash and an n.
		if lines := strings.ReplaceAll(s, `\n`, "\n"); strings.Contains(lines, "\n") {
			for line := range strings.Lines(lines) {
				if line = strings.TrimSpace(line); !strings.HasPrefix(line, "-----") {
					m.addSpellings(line)
				}
			}
		}
	}
	return m
}

// addSpellings adds s as it is and as JSON, Ruby, SQL, a shell, XML or a URL would escape it.
func (m *Masker) addSpellings(s string) {
	if len(s) < minLength {
		return
	}
	m.add(s)
	m.add(strings.TrimSpace(s))
	if all(s, isName) {
		return
	}
	m.add(url.QueryEscape(s))
	m.add(backslashed(s, func(c byte) bool { return !isName(c) && c < 0x80 && !strings.Contains(",:+/@", string(rune(c))) }))
	if all(s, isBase64) {
		m.add(strings.ReplaceAll(s, "/", `\/`))
		return
	}
	m.add(strings.ReplaceAll(url.QueryEscape(s), "+", "%20"))
	for _, escapeHTML := range []bool{false, true} {
		q := quote(s, escapeHTML)
		m.add(q[1 : len(q)-1])
		m.add(strings.NewReplacer("#{", `\#{`, "#$", `\#$`, "#@", `\#@`).Replace(q[1 : len(q)-1]))
	}
	m.add(backslashed(s, func(c byte) bool { return c == '"' || c == '$' || c == '`' || c == '\\' }))
	if strings.Contains(s, "'") {
		for _, escaped := range []string{`'\''`, `'"'"'`, `''`, `\'`} {
			m.add(strings.ReplaceAll(s, "'", escaped))
		}
	}
	if strings.ContainsAny(s, `&<>"`) {
		m.add(strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;").Replace(s))
	}
}

func backslashed(s string, special func(byte) bool) string {
	b := make([]byte, 0, len(s)+8)
	for i := range len(s) {
		if special(s[i]) {
			b = append(b, '\\')
		}
		b = append(b, s[i])
	}
	return string(b)
}

func (m *Masker) add(s string) {
	if len(s) < minLength {
		return
	}
	m.known[s] = struct{}{}
	prefix := s[:minLength]
	if !slices.Contains(m.lengths[prefix], len(s)) {
		m.lengths[prefix] = append(m.lengths[prefix], len(s))
	}
	h := startHash(s)
	m.starts[h/64] |= 1 << (h % 64)
}

func startHash(s string) uint32 {
	return (uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24) * 2654435761 >> 16
}

// span is the bytes of a text to hide.
type span struct{ from, to int }

func (m *Masker) knownValues(text string, spans []span) []span {
	if len(m.known) == 0 {
		return spans
	}
	for i := 0; i+minLength <= len(text); i++ {
		if h := startHash(text[i:]); m.starts[h/64]&(1<<(h%64)) == 0 {
			continue
		}
		for _, n := range m.lengths[text[i:i+minLength]] {
			if i+n > len(text) {
				continue
			}
			if _, ok := m.known[text[i:i+n]]; ok {
				spans = append(spans, span{i, i + n})
			}
		}
	}
	return spans
}

// Text hides the known values in text, and whatever has the shape of a secret.
// It keeps every line break, so a diff stays a diff.
func (m *Masker) Text(text string) string {
	if m == nil || len(text) < 4 {
		return text
	}
	spans := m.knownValues(text, nil)
	spans = privateKeys(text, spans)
	spans = urlPasswords(text, spans)
	spans = hashes(text, spans)
	spans = namedValues(text, spans)
	spans = pairedValues(text, spans)
	spans = colonFields(text, spans)
	if len(spans) == 0 {
		return text
	}
	return hide(text, spans)
}

// hide replaces the spans, which may overlap.
func hide(text string, spans []span) string {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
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
