// Package secret decides what counts as a secret. A value is one because of the
// name it is stored under (Find, Masker.JSON), because it is known from elsewhere
// (Known), because of its shape (Masker.Text, and the table in shapes.go), or
// because an operator says so (Rules).
package secret

import "strings"

// class is what a name says about the values under it: the higher, the less a
// value has to look like a secret.
type class int

const (
	plain    class = iota
	bare           // "key", "salt": only a value that looks generated
	login          // "auth": also user:password
	unsure         // "foo_key", "password_foo": also one such as "hunter2"
	keyLike        // "api_key", "token": anything but a small number, a path or a public key
	password       // nearly anything
	decreed        // by an operator's rule: anything
)

// maxName is how much of the end of a name is read.
const maxName = 128

// classify reads a name in any of the usual spellings. The last secret's word in
// it decides, with the word before and those after. above is the name that holds
// this one, or "".
func classify(name, above string) class {
	c, _ := classifyWords(name, above)
	return c
}

// classifyWords also says whether the name speaks for the names below it.
func classifyWords(name, above string) (c class, speaks bool) {
	ceiling := password
	for rest := name[max(len(name)-maxName, 0):]; rest != ""; {
		var word string
		word, rest = lastWord(rest)
		r, plural := secretRole(word)
		before, _ := lastWord(rest)
		if isTail(before, word) {
			continue
		}
		if r.is(secretWord) && (!r.is(hintWord) || ceiling == password) {
			if r.is(ambiguousWord) && before == "" && above != "" {
				before, _ = lastWord(above)
			}
			c = min(classifyWord(word, r, before), ceiling)
			if ceiling < password && r.is(ambiguousWord) && !roleOf(before).is(ownerWord) {
				c = min(c, bare)
			}
			return c, c != plain && (plural || !r.is(ambiguousWord) || c == keyLike || oneOf(word, "key", "pw", "psk"))
		}
		switch {
		case r.is(carrierWord) || word == "":
		case r.is(settingWord):
			return plain, false
		case r.is(holderWord):
			ceiling = min(ceiling, bare)
		default:
			ceiling = min(ceiling, unsure)
		}
	}
	return plain, false
}

// isTail reports whether a word only completes the one before: pass_phrase,
// webhook_url, and the secret_id of Vault's AppRole.
func isTail(before, word string) bool {
	return oneOf(before, "pass") && oneOf(word, "phrase") || oneOf(before, "secret") && oneOf(word, "id") ||
		oneOf(before, "webhook") && oneOf(word, "url", "uri")
}

func classifyWord(word string, r role, before string) class {
	qualifier := roleOf(before)
	switch {
	case r.is(hintWord) && oneOf(word, "auth") && oneOf(before, "sst", "basic"):
		return password
	case oneOf(word, "auth"):
		return login
	case r.is(hintWord):
		return bare
	case oneOf(word, "pass") && oneOf(before, "proxy"): // nginx's hands a request on
		return bare
	case qualifier.is(publicWord) && r.is(ambiguousWord):
		return plain
	case qualifier.is(switchWord) && !qualifier.is(ownerWord),
		r.is(tokenWord) && (qualifier.is(publicWord) || oneOf(word, "tokens") && oneOf(before, "server")):
		return bare
	case r.is(passwordWord):
		return password
	case r.is(tokenWord) || qualifier.is(ownerWord):
		return keyLike
	case before == "" && !oneOf(word, "cookie"):
		return bare
	}
	return unsure
}

// lastWord splits the last word, without its digits, off snake_case, kebab-case or camelCase.
func lastWord(name string) (word, rest string) {
	end := skipBack(name, len(name), not(isLetter))
	i := skipBack(name, end, isLower)
	switch {
	case i == end:
		i = skipBack(name, end, isUpper)
	case i > 0 && isUpper(name[i-1]):
		i--
	}
	return name[i:end], name[:i]
}

// place is where a value sits among dotted or nested keys. Its zero value is the top.
type place struct {
	name string
	// here is the class by which the value is masked where it stands, and
	// elsewhere that by which it is looked for in other text.
	here, elsewhere class
	// below is what the keys so far say about the keys under them, and loosely
	// that they name a collection of which only a part is secret.
	below   class
	loosely bool
}

// at follows a dotted path.
func (p place) at(path string) place {
	for name := range strings.SplitSeq(path, ".") {
		p = p.child(name)
	}
	return p
}

func (p place) child(name string) place {
	own, speaks := classifyWords(name, p.name)
	if strings.HasPrefix(name, "/") || strings.Contains(name, `\`) { // a mount point such as /var/keys
		own, speaks = min(own, bare), false
	}
	child := place{name: name, here: own, elsewhere: own, below: min(p.below, keyLike), loosely: p.loosely}
	switch own { // a key is a better witness than a word in a text
	case bare, login:
		child.here = unsure
	case unsure:
		child.here = keyLike
	}
	word, _ := lastWord(name)
	if r := roleOf(word); p.below != plain && !r.is(settingWord) {
		here, elsewhere := p.below, min(p.below, unsure)
		switch {
		case r.is(holderWord) && p.below < password:
			here, elsewhere = bare, plain
		case p.below == password:
			elsewhere = keyLike
		case p.loosely || p.below < keyLike:
			elsewhere = bare
		}
		child.here, child.elsewhere = max(child.here, here), max(child.elsewhere, elsewhere)
	}
	// What is under passwd is as a rule Ohai's list of users.
	if speaks && own >= child.below && !oneOf(name, "passwd") {
		child.below, child.loosely = own, strings.Contains(strings.ToLower(name), "cred")
	}
	if oneOf(name, "community") && strings.Contains(strings.ToLower(p.name), "snmp") {
		child.below = password
	}
	return child
}

// classifyDotted classifies a name in a text, where dots may part keys.
func classifyDotted(name string) class {
	name = name[max(len(name)-maxName, 0):]
	if !strings.Contains(name, ".") {
		return classify(name, "")
	}
	return place{}.at(name).elsewhere
}
