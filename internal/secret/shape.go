package secret

import "strings"

// urlPasswords finds the password in scheme://user:password@host, and a token
// that stands in place of the user.
func urlPasswords(text string, spans []span) []span {
	for at := 0; ; {
		i := strings.Index(text[at:], "://")
		if i < 0 {
			return spans
		}
		at += i + len("://")
		end := skip(text[:min(len(text), at+512)], at, func(c byte) bool { return c > ' ' && c != '"' })
		if from, to := credentials(text[at:end]); from < to && !isReference(text[at+from:at+to]) {
			spans = append(spans, span{at + from, at + to})
		}
	}
}

// credentials locates the secret in a URL that has lost its scheme.
func credentials(url string) (from, to int) {
	authority, _, _ := strings.Cut(url, "/")
	colon, at := strings.IndexByte(authority, ':'), strings.LastIndexByte(authority, '@')
	switch {
	case colon >= 0 && at > colon:
		return colon + 1, at
	case at >= 20:
		return 0, at
	case at < 0 && colon >= 0 && authority[0] != '[' && !all(authority[colon+1:], isDigit):
		// What follows the colon is no port: a password with a slash in it.
		return colon + 1, strings.IndexByte(url, '@')
	}
	return 0, 0
}

// hashes finds password hashes in crypt's and LDAP's notation.
func hashes(text string, spans []span) []span {
	for at := 0; ; {
		i := strings.IndexAny(text[at:], "${")
		if i < 0 {
			return spans
		}
		at += i
		if !startsWithOneOf(text[at:], "$1$", "$2a$", "$2b$", "$2y$", "$5$", "$6$", "$7$", "$y$", "$gy$", "$apr1$",
			"$argon2", "$pbkdf2", "$scrypt$", "{SSHA}", "{SHA}", "{SSHA512}", "{SMD5}", "{MD5}") {
			at++
			continue
		}
		end := skip(text, at, func(c byte) bool { return isBase64(c) || strings.IndexByte("$.,-{}", c) >= 0 })
		if end-at >= 20 {
			spans = append(spans, span{at, end})
		}
		at = end
	}
}

// isIssuedToken recognises tokens whose issuers give them a prefix.
func isIssuedToken(word string) bool {
	if len(word) < 24 {
		return false
	}
	return startsWithOneOf(word, "ghp_", "gho_", "ghs_", "ghu_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "sk_live_", "hvs.") ||
		strings.HasPrefix(word, "eyJ") && strings.Count(word, ".") == 2
}

// introduced finds a secret that the word before it announces, though that
// word is no name for it: "Bearer x", "IDENTIFIED BY 'x'", "mysql -px".
func (w word) introduced() (span, bool) {
	name := w.name()
	next := skip(w.line, w.to, isBlank)
	// Only the start of a line is searched for the command, to stay linear.
	before := w.line[:min(w.from, 512)]
	switch {
	case strings.HasPrefix(name, "-p") && len(name) > 2 && runs(before, "mysql", "mariadb"):
		return w.valueAt(w.from+2, false), true
	case name == "-p" && w.to < len(w.line) && isQuote(w.line[w.to]) && runs(before, "mysql", "mariadb"):
		return w.valueAt(w.to, false), true
	case next == w.to || next == len(w.line):
	case oneOf(name, "bearer"), oneOf(name, "basic", "token") && w.follows("authorization"):
		v := span{next, skip(w.line, next, func(c byte) bool { return isBase64(c) || isName(c) || c == '~' })}
		value := w.line[v.from:v.to]
		return v, w.follows("authorization") || len(value) >= minLength && !all(value, isLower)
	case oneOf(name, "by") && w.follows("identified") && isQuote(w.line[next]),
		name == "-p" && w.follows("sshpass"),
		name == "-a" && runs(before, "redis-cli"):
		return w.valueAt(next, false), true
	case (name == "-u" || name == "--user") && runs(before, "curl"):
		v := w.valueAt(next, false)
		colon := strings.IndexByte(w.line[v.from:v.to], ':')
		return span{v.from + colon + 1, v.to}, colon >= 0
	}
	return span{}, false
}

// follows reports whether the previous word is the one given.
func (w word) follows(previous string) bool {
	return hasSuffixFold(strings.TrimRight(w.line[:w.from], " \t:=>\"'\\"), previous)
}

// runs reports whether the last command in text is one of the programs.
func runs(text string, programs ...string) bool {
	text = text[strings.LastIndexAny(text, ";|&")+1:]
	for field := range strings.FieldsSeq(text) {
		if !strings.HasPrefix(field, "--") && startsWithOneOf(field[strings.LastIndexAny(field, "/[\"'`(+-")+1:], programs...) ||
			oneOf(field, programs...) {
			return true
		}
	}
	return false
}
