package secret

import "strings"

// privateKeys finds the bodies of PEM blocks, except those that say they are
// public. A hunk may show neither end of a block, so a full line of base64
// that no marker vouches for is hidden too.
func privateKeys(text string, spans []span) []span {
	if len(text) < 20 || !strings.Contains(text, "-----") && len(text) < 64 {
		return spans
	}
	var (
		inside, private bool
		loose           []span // base64 lines outside any block
		wide            bool   // whether one of them is as wide as PEM's
	)
	settle := func(hide bool) {
		if hide {
			spans = append(spans, loose...)
		}
		loose, wide = loose[:0], false
	}
	at := 0
	for line := range strings.Lines(text) {
		body := lineBody(line, at)
		content := text[body.from:body.to]
		at += len(line)
		switch {
		case strings.Contains(line, "-----BEGIN "):
			settle(wide)
			spans, inside, private = openBlocks(line, at-len(line), spans)
		case strings.Contains(line, "-----END "):
			settle(isPrivateLabel(line))
			if end := at - len(line) + strings.Index(line, "-----END "); inside && private && end > body.from {
				spans = append(spans, span{body.from, end})
			}
			inside = false
		case strings.HasPrefix(line, "@@"):
			settle(wide)
			inside = false
		case inside:
			if private && content != "" {
				spans = append(spans, body)
			}
		case content != "" && all(content, isBase64):
			loose = append(loose, body)
			wide = wide || isKeyLine(content)
		default:
			settle(wide)
		}
	}
	settle(wide)
	return spans
}

// openBlocks handles a line with BEGIN markers. It may hold whole blocks, as a
// JSON string does, and may leave one open.
func openBlocks(line string, at int, spans []span) (_ []span, inside, private bool) {
	for {
		_, rest, found := strings.Cut(line, "-----BEGIN ")
		if !found {
			return spans, false, false
		}
		label, rest, _ := strings.Cut(rest, "-----")
		at += len(line) - len(rest)
		body, _, closed := strings.Cut(rest, "-----END ")
		private = isPrivateLabel(label)
		if n := len(strings.TrimRight(body, "\r\n")); private && n > 0 {
			spans = append(spans, span{at, at + n})
		}
		if !closed {
			return spans, true, private
		}
		line = rest
	}
}

func isPrivateLabel(s string) bool {
	return strings.Contains(s, "PRIVATE KEY") || strings.Contains(s, "Static key")
}

// lineBody is a line without its diff prefix, indentation and ending.
func lineBody(line string, at int) span {
	from := 0
	if line[0] == '+' || line[0] == '-' {
		from = 1
	}
	from = skip(line, from, isBlank)
	return span{at + from, at + max(from, len(strings.TrimRight(line, " \t\r\n")))}
}

// isKeyLine tells a full line of a PEM body from a checksum or a long path.
func isKeyLine(s string) bool {
	if len(s) < 63 || len(s) > 76 || isPath(s) || isPublicKey(s) || strings.Count(s, "/") > 6 {
		return false
	}
	return strings.ContainsAny(s, "GHIJKLMNOPQRSTUVWXYZ") && strings.ContainsAny(s, "ghijklmnopqrstuvwxyz")
}
