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
	case at >= 20 && lookOf(authority[:at]) == generated:
		return 0, at
	case at < 0 && colon >= 0 && authority[0] != '[' && !all(authority[colon+1:], isDigit) && !isReference(authority[colon+1:]):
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
		if !startsWithOneOf(text[at:], hashPrefixes...) {
			at++
			continue
		}
		end := skip(text, at, func(c byte) bool { return isBase64(c) || strings.IndexByte("$.,-{}", c) >= 0 })
		if end-at >= 20 && !isVariables("$"+text[at+2:end]) {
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
	return startsWithOneOf(word, tokenPrefixes...) && lookOf(word) == generated ||
		strings.HasPrefix(word, "eyJ") && strings.Count(strings.TrimRight(word, "."), ".") == 2
}
