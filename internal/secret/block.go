package secret

import "strings"

// block is the lines that belong to a secret's name on an earlier line: those
// indented under it, as in YAML or JSON, or an INI section.
type block struct {
	// above is the name's place. The zero block is none.
	above  place
	indent int
	// literal says that the lines are one value, as after "password: |".
	literal bool
	// everything says that each value is secret whatever its name.
	everything bool
	// end is the line that ends a here document.
	end string
	// input is the row that reads the here document of a command.
	input *shape
}

// section is the indent of a block that lasts until the next section.
const section = -1

// readBlock follows the blocks, and reports whether the line needs no more reading.
func (s *scanner) readBlock(l line) bool {
	indent := skip(l.text, 0, isBlank)
	text, b := l.text[indent:], &s.block
	switch {
	case b.end != "" && text != b.end:
	case b.end != "",
		b.indent == section && text[0] == '[',
		indent < b.indent, indent == b.indent && (b.literal || !strings.HasPrefix(text, "- ")):
		*b = block{}
	}
	if b.input != nil {
		m := lineMatch{text: l.text}
		m.line(b.input)
		s.add(l, m.secrets...)
		return true
	}
	if b.literal {
		s.add(l, span{indent, len(l.text)})
		return true
	}
	if b.above.below != plain && text[0] != '#' {
		s.add(l, b.member(l.text, indent, s.rules))
	}
	if opened, ok := s.opens(text); ok && (opened.literal || b.above.below == plain) {
		if opened.indent != section {
			opened.indent = indent
		}
		*b = opened
		return opened.literal
	}
	return false
}

// documentEnd returns the word that ends a here document which starts in text, or "".
func documentEnd(text string) string {
	_, rest, _ := strings.Cut(text, "<<")
	rest = strings.TrimLeft(rest, "-~'\" ")
	if end := rest[:skip(rest, 0, isName)]; !has(end, isLower) && !strings.Contains(text, "<<<") {
		return end
	}
	return ""
}

// opens returns the block that a line starts.
func (s *scanner) opens(text string) (block, bool) {
	if len(text) > maxName {
		return block{}, false
	}
	text = strings.TrimPrefix(text, "variable ") // Terraform's
	from := skip(text, 0, not(isAlnum))
	to := skip(text, from, isName)
	name, before, rest := text[from:to], text[:from], strings.Trim(text[to:], "\"' \t")
	operand := strings.TrimLeft(rest, ":=> \t")
	isLiteral := oneOf(strings.TrimLeft(rest, ": "), "|", "|-", "|+", ">", ">-", ">+") && rest[0] == ':'
	isDocument := strings.HasPrefix(operand, "<<") && !strings.Contains(operand, ">>")
	isSection := before == "[" && rest == "]"
	isParent := rest != "" && (oneOf(operand, "", "{", "[") || operand == "(" && rest != "(") && before != "</"
	if !isLiteral && !isDocument && !isSection && !isParent || strings.ContainsAny(before, "#;/*") {
		return block{}, false
	}
	if name == "stringData" || name == "data" && s.isManifest {
		return block{above: place{below: password}, everything: true}, isParent
	}
	c, above := s.classify(name), place{}.at(name)
	switch {
	case isDocument:
		end := documentEnd(operand)
		return block{literal: true, end: end}, c >= keyLike && end != ""
	case isLiteral:
		return block{literal: true}, c >= keyLike || s.block.everything
	case c < keyLike || above.below == plain:
		return block{}, false
	case isSection:
		return block{above: above, indent: section}, true
	}
	return block{above: above}, true
}

// member returns the secret in a line under a secret's name: "alice: x", "- x", or "x" alone.
func (b *block) member(text string, indent int, rules *Rules) span {
	from := indent
	if strings.HasPrefix(text[from:], "- ") {
		from = skip(text, from+1, isBlank)
	}
	w := word{line: text, to: from, first: true}
	c := min(b.above.below, unsure)
	if b.above.loosely {
		c = bare
	} else if b.above.below == password && !has(text[from:], isBlank) && !strings.ContainsAny(text[from:], "{}[]()") {
		c = password
	}
	if w.next() && w.from <= from+1 {
		if v, f := w.value(); f.isAssignment() {
			if c = b.above.child(w.name()).elsewhere; b.everything {
				c = password
			} else if c == unsure && !b.above.loosely && v.from < v.to && isQuote(text[v.from-1]) {
				c = keyLike
			}
			if rules.forKey(w.name()) == leave || !w.accepts(c, v, f) {
				return span{}
			}
			return v
		}
	}
	v := w.valueAt(from, true)
	if value := text[v.from:v.to]; strings.HasPrefix(value, "<") || isCode(value) || !holdsSecret(c, value) {
		return span{}
	}
	return v
}
