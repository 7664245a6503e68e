package secret

import "strings"

// sides returns which sides of a diff a line is on: 0 is the old and 1 the new.
// Text that is no diff is on both.
func sides(line string, inDiff bool) []int {
	switch {
	case inDiff && line[0] == '-':
		return []int{0}
	case inDiff && line[0] == '+':
		return []int{1}
	}
	return []int{0, 1}
}

// pairedValues finds values whose secret name is itself a value, beside them or
// on the line before: name: DB_PASSWORD, then value: x.
func pairedValues(text string, spans []span) []span {
	if !strings.Contains(text, "alue") && !strings.Contains(text, "<string>") {
		return spans
	}
	at, inDiff := 0, strings.Contains(text, "@@ -")
	var announced [2]class
	for full := range strings.Lines(text) {
		c, on := plain, sides(full, inDiff)
		for _, side := range on {
			c, announced[side] = max(c, announced[side]), plain
		}
		w := word{line: strings.TrimRight(full, " \t\r\n")}
		for named := false; w.next(); {
			switch name := strings.TrimLeft(w.name(), "-"); {
			case oneOf(name, "name", "key"):
				if v, ok := w.value(password); ok && v.from < v.to {
					c, _ = classify(w.line[v.from:v.to])
					named, w.to = true, v.to
				}
			case oneOf(name, "value", "string") && c > bareKey:
				if v, ok := w.value(c); ok && v.from < v.to && holdsSecret(c, w.line[v.from:v.to]) {
					spans = append(spans, span{at + v.from, at + v.to})
				}
				c = plain
			}
			for _, side := range on {
				if named {
					announced[side] = c
				}
			}
		}
		at += len(full)
	}
	return spans
}

// colonFields finds the passwords in a line of .pgpass, and in chpasswd's input.
func colonFields(text string, spans []span) []span {
	at := 0
	for full := range strings.Lines(text) {
		body := lineBody(full, at)
		line := text[body.from:body.to]
		if fields := strings.SplitN(line, ":", 5); len(fields) == 5 && isPgpass(fields) {
			spans = append(spans, span{body.to - len(fields[4]), body.to})
		} else if input, _, ok := strings.Cut(line, "chpasswd"); ok && strings.Contains(input, "|") {
			input = strings.TrimRight(input[:strings.LastIndexByte(input, '|')], " \"'")
			if colon := strings.IndexByte(input, ':'); colon >= 0 && colon+1 < len(input) {
				spans = append(spans, span{body.from + colon + 1, body.from + len(input)})
			}
		}
		at += len(full)
	}
	return spans
}

// isPgpass matches host:port:database:user:password, and not an IPv6 address or
// a line of /etc/passwd.
func isPgpass(fields []string) bool {
	isField := func(s string) bool { return s == "*" || s != "" && all(s, isName) }
	port := fields[1] == "*" || len(fields[1]) >= 4 && all(fields[1], isDigit)
	isHex := all(fields[2]+fields[3], func(c byte) bool { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' })
	return port && isField(fields[0]) && isField(fields[2]) && isField(fields[3]) && !isHex && fields[4] != "" && !strings.Contains(fields[4], ":")
}
