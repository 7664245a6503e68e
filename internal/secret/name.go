// Package secret decides what counts as a secret. A value is one because of
// the name it is stored under (Find, Masker.JSON), because it was seen under
// such a name before, or because of its shape (Masker.Text).
package secret

import "strings"

// class is what a name says about the values under it.
type class int

const (
	plain    class = iota
	bareKey        // "key" alone, which as often names a setting as holds a secret
	keyLike        // "api_key", "token": the value may be a path or a public key instead
	password       // "password", "passphrase": nearly anything can be one
)

// classify reads the last words of a name in any of the usual spellings.
// A plural, such as "passwords", also speaks for the names below it.
func classify(name string) (c class, plural bool) {
	word, rest := lastWord(strings.TrimRight(name, "0123456789_-"))
	if len(word) < 2 || len(word) > 32 {
		return plain, false
	}
	// Most names end here, before any work is done on them.
	if !strings.Contains("dehlnstwyk", string(rune(word[len(word)-1]|0x20))) {
		return plain, false
	}
	if c = classifyWord(word, rest); c != plain {
		return c, false
	}
	if hasSuffixFold(word, "s") && !hasSuffixFold(word, "ss") {
		c = classifyWord(word[:len(word)-1], rest)
	}
	return c, c != plain
}

func classifyWord(word, rest string) class {
	before, earlier := lastWord(rest)
	switch {
	case oneOf(word, "nopasswd", "nopassword", "oldpwd", "chpasswd", "htpasswd"):
		return plain
	case endsInOneOf(word, "password", "passwd", "passphrase", "pwd"),
		oneOf(word, "pass", "pw", "passcode", "psk", "requirepass", "masterauth", "rootpw", "bindpw",
			"dbpass", "storepass", "keypass", "userpass", "sshpass"):
		// nginx's proxy_pass and its kin hand a request on.
		if oneOf(word, "pass") && oneOf(before, "proxy", "fastcgi", "uwsgi", "scgi", "grpc", "memcached", "one", "first") {
			return plain
		}
		return password
	case oneOf(word, "phrase") && oneOf(before, "pass"):
		return password
	case endsInOneOf(word, "secret", "token", "credential", "apikey", "accesskey", "privatekey", "privkey",
		"authkey", "secretkey", "licensekey", "masterkey", "sharedkey"):
		if oneOf(word, "token") && oneOf(before, "server", "num", "max") {
			return plain // ServerTokens, num_tokens
		}
		return keyLike
	case oneOf(word, "id") && oneOf(before, "secret"): // Vault's AppRole
		return keyLike
	case oneOf(word, "key"):
		return classifyKey(before)
	case oneOf(word, "auth") && oneOf(before, "sst", "basic"):
		return password
	case oneOf(word, "hash", "base", "data", "content", "value") && before != "":
		// password_hash, secret_key_base, key_data
		return classifyWord(before, earlier)
	}
	return plain
}

func classifyKey(qualifier string) class {
	switch {
	case qualifier == "":
		return bareKey
	case oneOf(qualifier, "public", "pub", "authorized", "registry", "reg", "primary", "foreign", "unique",
		"sort", "partition", "cache", "routing", "index", "hot", "apt"):
		return plain
	}
	return keyLike
}

// classifyPath classifies the value at a dotted path by its last name, or by a
// parent that speaks for it: "passwords.alice", "proxyPassword.value".
func classifyPath(path string) class {
	parents, leaf := cutLast(path)
	c, _ := classify(leaf)
	if oneOf(leaf, "authorization") { // in text, its scheme is left readable
		return keyLike
	}
	if c != plain || parents == "" {
		return c
	}
	for depth := 0; parents != "" && depth < 2; depth++ {
		var parent string
		parents, parent = cutLast(parents)
		c, plural := classify(parent)
		switch {
		case c == plain || strings.ContainsAny(parent, `/\`): // a mount point such as /var/keys
		case c == bareKey && depth > 0: // Ohai's keys.ssh.*
		case plural && !describes(leaf):
			return c
		case depth == 0 && oneOf(leaf, "value", "data", "content", "plain", "hash", "root", "admin") &&
			!oneOf(parent, "passwd"):
			return c
		}
	}
	return plain
}

// describes reports whether a name below "secrets" or "credentials" tells about
// the secret instead of holding it.
func describes(name string) bool {
	word, _ := lastWord(name)
	return oneOf(word, "username", "user", "login", "name", "id", "owner", "group", "mode", "host", "port",
		"path", "dir", "directory", "file", "url", "type", "version", "provider", "backend", "source", "bag",
		"item", "region", "description", "length", "size", "ttl", "enabled", "public", "checksum", "fingerprint")
}

func cutLast(path string) (parents, leaf string) {
	i := strings.LastIndexByte(path, '.')
	return path[:max(i, 0)], path[i+1:]
}

// lastWord splits the last word off snake_case, kebab-case or camelCase.
func lastWord(name string) (word, rest string) {
	end := len(name)
	for end > 0 && !isAlnum(name[end-1]) {
		end--
	}
	i := end
	for i > 0 && (isLower(name[i-1]) || isDigit(name[i-1])) {
		i--
	}
	if !all(name[i:end], isDigit) { // a capital starts the word
		if i > 0 && isUpper(name[i-1]) {
			i--
		}
		return name[i:end], name[:i]
	}
	for i > 0 && (isUpper(name[i-1]) || isDigit(name[i-1])) {
		i--
	}
	return name[i:end], name[:i]
}

func oneOf(s string, words ...string) bool {
	for _, w := range words {
		if len(s) == len(w) && strings.EqualFold(s, w) {
			return true
		}
	}
	return false
}

func endsInOneOf(s string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if hasSuffixFold(s, suffix) {
			return true
		}
	}
	return false
}

func startsWithOneOf(s string, prefixes ...string) bool {
	for _, p := range prefixes {
		if strings.HasPrefix(s, p) {
			return true
		}
	}
	return false
}

func hasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && s[len(s)-1]|0x20 == suffix[len(suffix)-1]|0x20 &&
		strings.EqualFold(s[len(s)-len(suffix):], suffix)
}

func isLower(c byte) bool  { return 'a' <= c && c <= 'z' }
func isUpper(c byte) bool  { return 'A' <= c && c <= 'Z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return isLower(c) || isUpper(c) }
func isAlnum(c byte) bool  { return isLetter(c) || isDigit(c) }
func isBlank(c byte) bool  { return c == ' ' || c == '\t' }
func isQuote(c byte) bool  { return c == '"' || c == '\'' }

// isName reports whether c can be part of a setting's name.
func isName(c byte) bool { return isAlnum(c) || c == '_' || c == '-' || c == '.' }

// skip returns the first index from i on whose byte does not satisfy ok.
func skip(s string, i int, ok func(byte) bool) int {
	for i < len(s) && ok(s[i]) {
		i++
	}
	return i
}

func all(s string, ok func(byte) bool) bool { return skip(s, 0, ok) == len(s) }
