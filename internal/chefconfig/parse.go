package chefconfig

import (
	"slices"
	"strings"
)

const maxNesting = 32

// A parser collects the values of output_locations. Only the data collector has
// a setting of that name, so what leads up to the name does not matter.
type parser struct {
	tokens   []token
	i        int
	files    []string
	computed []int // line numbers
}

func parse(tokens []token) (files []string, computed []int) {
	p := parser{tokens: tokens}
	for p.i < len(tokens) {
		t := p.next()
		if (t.kind == word || t.kind == literal) && strings.TrimPrefix(t.text, "data_collector_") == "output_locations" {
			p.setting()
		}
	}
	return p.files, slices.Compact(p.computed)
}

func (p *parser) peek(ahead int) token {
	if p.i+ahead < len(p.tokens) {
		return p.tokens[p.i+ahead]
	}
	return token{}
}

func (p *parser) next() token {
	t := p.peek(0)
	p.i++
	return t
}

func (p *parser) accept(texts ...string) bool {
	ok := slices.ContainsFunc(texts, p.peek(0).is)
	if ok {
		p.i++
	}
	return ok
}

func (p *parser) newlines() {
	for p.accept("\n") {
	}
}

// setting reads what follows the name, unless that only uses the setting.
func (p *parser) setting() {
	indexed := p.accept("]")
	wanted := true
	if p.peek(0).is("[") && p.peek(2).is("]") && (p.peek(1).text == "files" || p.peek(1).text == "urls") {
		wanted, indexed = p.peek(1).text == "files", true
		p.i += 3
	}
	switch method := p.peek(1).text; {
	case p.accept("=", "||=", "+=", "|=", "<<", "=>", ":"):
		p.newlines()
		p.value(wanted, 0)
	case p.peek(0).is(".") && slices.Contains([]string{"push", "append", "concat", "merge", "update"}, method):
		p.i += 2
		p.accept("!")
		p.value(wanted, 0)
	case !indexed && !p.endsValue() && (p.peek(0).kind != punct || strings.Contains("([{", p.peek(0).text)):
		for p.entry(true, 0); p.accept(","); p.entry(true, 0) {
			p.newlines()
		}
	}
}

// entry reads a value, which may have a key.
func (p *parser) entry(wanted bool, depth int) {
	if key := p.peek(0); key.kind != punct && (p.peek(1).is(":") || p.peek(1).is("=>")) {
		p.i += 2
		p.newlines()
		wanted = wanted && key.text != "urls"
	}
	p.value(wanted, depth)
}

// value reads one expression, and keeps its files only if it is all literal.
func (p *parser) value(wanted bool, depth int) {
	start, files := p.peek(0), len(p.files)
	known := true
	switch {
	case start.kind == literal:
		text := p.next().text
		for p.peek(0).kind == literal && len(text) < maxConfig/1024 {
			text += p.next().text // Ruby joins adjacent strings
		}
		if wanted && text != "" && !strings.Contains(text, "://") {
			p.files = append(p.files, text)
		}
	case start.kind == word && start.text == "nil":
		p.i++
	case depth < maxNesting && p.accept("(", "[", "{"):
		for p.newlines(); p.peek(0).kind != end && !p.accept(")", "]", "}"); p.newlines() {
			if !p.accept(",", ";") {
				before := p.i
				p.entry(wanted, depth+1)
				p.i = max(p.i, before+1)
			}
		}
	default:
		known = false
	}
	for p.peek(0).is(".") && p.peek(1).text == "freeze" {
		p.i += 2
	}
	if known && p.endsValue() {
		return
	}
	p.files = p.files[:files]
	p.skipExpression()
	if wanted && start.kind != end {
		p.computed = append(p.computed, start.line)
	}
}

func (p *parser) endsValue() bool {
	switch t := p.peek(0); t.kind {
	case punct:
		return strings.Contains("\n;,)]}", t.text)
	case word:
		return slices.Contains([]string{"if", "unless", "end", "else", "then", "rescue"}, t.text)
	default:
		return t.kind == end
	}
}

func (p *parser) skipExpression() {
	for depth := 0; p.peek(0).kind != end && (depth > 0 || !p.endsValue()); {
		if p.accept("(", "[", "{") {
			depth++
		} else if p.accept(")", "]", "}") {
			depth--
		} else {
			p.i++
		}
	}
}
