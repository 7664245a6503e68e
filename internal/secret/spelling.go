package secret

import (
	"net/url"
	"strings"

	"runlog/internal/quote"
)

// spellings gives add a value as it is, and as JSON, Ruby, SQL, a shell, XML or a URL would escape it.
func spellings(s string, add func(string)) {
	add(s)
	add(strings.TrimSpace(s))
	if all(s, isName) {
		return
	}
	add(url.QueryEscape(s))
	add(backslashed(s, func(c byte) bool { return !isName(c) && c < 0x80 && !strings.Contains(",:+/@", string(rune(c))) }))
	if all(s, isBase64) {
		add(strings.ReplaceAll(s, "/", `\/`))
		return
	}
	add(strings.ReplaceAll(url.QueryEscape(s), "+", "%20"))
	for _, escapeHTML := range []bool{false, true} {
		q := quote.JSON(s, escapeHTML)
		add(q[1 : len(q)-1])
		add(strings.NewReplacer("#{", `\#{`, "#$", `\#$`, "#@", `\#@`).Replace(q[1 : len(q)-1]))
	}
	add(backslashed(s, func(c byte) bool { return c == '"' || c == '$' || c == '`' || c == '\\' }))
	if strings.Contains(s, "'") {
		for _, escaped := range []string{`'\''`, `'"'"'`, `''`, `\'`} {
			add(strings.ReplaceAll(s, "'", escaped))
		}
	}
	if strings.ContainsAny(s, `&<>"`) {
		add(strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;").Replace(s))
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
