package secret

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
)

// Rules are an operator's own: keys, paths and patterns to mask, and to leave.
// Nil is no rules.
type Rules struct {
	keys, paths, patterns []rule
}

type rule struct {
	verdict verdict
	re      *regexp.Regexp
}

type verdict int

const (
	undecided verdict = iota
	mask
	leave
)

// ParseRules reads lines such as "mask key license.*". An error names the file
// and the line, and does not quote the rule, which may spell out a secret.
func ParseRules(file, text string) (*Rules, error) {
	r, number := &Rules{}, 0
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		number++
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if err := r.add(line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, number, err)
		}
	}
	return r, nil
}

func cutWord(s string) (word, rest string) {
	end := skip(s, 0, not(isBlank))
	return s[:end], s[skip(s, end, isBlank):]
}

func (r *Rules) add(line string) error {
	verb, rest := cutWord(line)
	kind, operand := cutWord(rest)
	v := map[string]verdict{"mask": mask, "leave": leave}[verb]
	list := map[string]*[]rule{"key": &r.keys, "path": &r.paths, "pattern": &r.patterns}[kind]
	switch {
	case v == undecided:
		return errors.New("a rule starts with mask or leave")
	case list == nil:
		return fmt.Errorf("after %s comes key, path or pattern", verb)
	case operand == "":
		return fmt.Errorf("the %s is missing", kind)
	case kind != "pattern" && (strings.Contains(operand, " #") || strings.Contains(operand, "\t#")):
		return errors.New("a comment needs a line of its own")
	case kind != "pattern" && (isQuote(operand[0]) || kind == "key" && has(operand, isBlank)):
		return fmt.Errorf("a rule takes one %s, without quotes", kind)
	case kind == "key":
		operand = `(?i)(?:^|\.)` + globPattern(operand, ".") + `(?:\.|$)`
	case kind == "path":
		operand = pathPattern(operand)
	default:
		operand = "(?m)" + operand
	}
	re, err := regexp.Compile(operand)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return fmt.Errorf("the %s is not valid: %s", kind, bad.Code)
	} else if err != nil {
		return err
	}
	if kind == "pattern" && re.MatchString("") {
		return errors.New("the pattern matches the empty text")
	}
	*list = append(*list, rule{v, re})
	return nil
}

// globPattern turns ?, * and ** into a regular expression. one is what the first two match.
func globPattern(glob, one string) string {
	return strings.NewReplacer(`\*\*/`, "(?:.*/)?", `\*\*`, ".*", `\*`, one+"*", `\?`, one).Replace(regexp.QuoteMeta(glob))
}

// pathPattern also matches all that is below a folder, and a relative path in any folder.
func pathPattern(glob string) string {
	glob = strings.ReplaceAll(glob, `\`, "/")
	start := "(?:^|/)"
	if glob[0] == '/' {
		start = "^"
	}
	return start + globPattern(strings.TrimRight(glob, "/"), "[^/]") + "(?:/|$)"
}

// HasKeys reports whether the rules change which keys hold secrets.
func (r *Rules) HasKeys() bool { return r != nil && len(r.keys) > 0 }

func (r *Rules) forKey(key string) verdict {
	if r == nil {
		return undecided
	}
	return lastMatch(r.keys, key)
}

func (r *Rules) forPath(path string) verdict {
	if r == nil || path == "" {
		return undecided
	}
	return lastMatch(r.paths, strings.ReplaceAll(path, `\`, "/"))
}

func lastMatch(rules []rule, s string) verdict {
	for _, r := range slices.Backward(rules) {
		if r.re.MatchString(s) {
			return r.verdict
		}
	}
	return undecided
}

// apply goes through the patterns in order. Each sees a line without its diff prefix.
func (r *Rules) apply(text string, spans []span) []span {
	if r == nil || len(r.patterns) == 0 {
		return spans
	}
	lines, _ := splitLines(text)
	for _, rule := range r.patterns {
		var found []span
		for _, l := range lines {
			found = rule.find(l, found)
		}
		if rule.verdict == mask {
			spans = append(spans, found...)
		} else {
			spans = without(spans, found)
		}
	}
	return spans
}

// find adds the matches in a line. To mask, it takes their groups if there are any.
func (r rule) find(l line, found []span) []span {
	for _, match := range r.re.FindAllStringSubmatchIndex(l.text, -1) {
		if r.verdict == mask && len(match) > 2 {
			match = match[2:]
		} else {
			match = match[:2]
		}
		for pair := range slices.Chunk(match, 2) {
			if pair[0] < pair[1] {
				found = append(found, span{l.at + pair[0], l.at + pair[1]})
			}
		}
	}
	return found
}

// leaves reports whether a pattern says to leave the whole of a value.
func (r *Rules) leaves(value string) bool {
	whole := span{0, len(value)}
	return r != nil && !slices.Contains(r.apply(value, []span{whole}), whole)
}
