package secret

import (
	"strings"
	"unicode/utf8"
)

// look is how much a value resembles a secret, whatever its name.
type look int

const (
	common    look = iota // a word, a number, or anything short: postgres, 5432, a1
	phrase                // words and numbers joined: node-role, hunter2
	generated             // s3cr3t, Zq7X9mK2
)

// minLength is the shortest secret that is looked for in all other text.
const minLength = 6

func lookOf(v string) look {
	if utf8.RuneCountInString(v) < minLength || all(v, isDigit) {
		return common
	}
	if strings.ContainsAny(v, "!#$%^&*+?~") && !has(v, isBlank) {
		return generated
	}
	l := common
	for i := skip(v, 0, not(isAlnum)); i < len(v); {
		end := skip(v, i, isAlnum)
		l = max(l, lookOfPiece(v[i:end]))
		if end-i < len(v) {
			l = max(l, phrase)
		}
		i = skip(v, end, not(isAlnum))
	}
	if !has(v, isAlnum) {
		return phrase
	}
	return l
}

// lookOfPiece judges a run of letters and digits.
func lookOfPiece(s string) look {
	const short = 5 // https, x509, 16M: too short to tell
	letters := s[:skip(s, 0, isLetter)]
	switch digits := s[len(letters):]; {
	case len(s) <= short || all(s, isDigit):
		return common
	case !all(digits, isDigit) || len(digits) > 4:
		return generated
	case digits != "":
		return max(phrase, lookOfPiece(letters))
	}
	humps := 0
	for rest := letters; rest != ""; humps++ {
		var hump string
		if hump, rest = lastWord(rest); len(hump) > short && !isSpeakable(hump) {
			return generated
		}
	}
	switch {
	case humps > 1 && len(letters) < 3*humps+1:
		return generated
	case humps > 1 || len(letters) >= 11 && speaksOfSecret(letters):
		return phrase
	}
	return common
}

// isSpeakable stands in for a dictionary, which would also have to hold the
// names of programs.
func isSpeakable(word string) bool {
	const longest, longestRun = 15, 4
	vowels, rare, run := 0, 0, 0
	for i := range len(word) {
		c := word[i] | 0x20
		if run++; isIn("aeiouy", c) {
			vowels, run = vowels+1, 0
		}
		if isIn("jqxz", c) && byteAt(word, i-1)|0x20 != c {
			rare++
		}
		if run > longestRun+1 {
			return false
		}
	}
	return len(word) <= longest && vowels*7+2 >= len(word) && rare < 2
}

func speaksOfSecret(v string) bool {
	v = strings.ToLower(v)
	return strings.Contains(v, "secret") || strings.Contains(v, "passw")
}

const maxNoise = 128

// isNoise matches a generated password with punctuation in it, which could
// otherwise pass for code, a path or several settings: T[1R$lI}@50]jJ.
func isNoise(v string) bool {
	const shortest = 8
	return len(v) >= shortest && len(v) <= maxNoise && has(v, isLower) && has(v, isUpper) && !strings.ContainsAny(v, " \t\n\"'") &&
		strings.ContainsAny(v, "!#$%&()*;<=>?@[]^{|}~") && 2*runsIn(v, longestRandomRun) > len(v)
}

// isRandom matches what can only be a password, a token or an id: Zq7X9mK2pw.
func isRandom(v string) bool {
	const shortest = 10
	return len(v) >= shortest && has(v, isDigit) && has(v, isUpper) && has(v, isLower) && 5*runsIn(v, longestRandomRun+len(v)/10) >= 2*len(v) &&
		lookOf(v) == generated && !isPublicKey(v)
}

// longestRandomRun is how many characters of one kind may come in a row and not be a word.
const longestRandomRun = 5

// runsIn counts the runs of one kind of character, and is 0 if one is too long.
func runsIn(v string, longest int) (runs int) {
	for i := 0; i < len(v); runs++ {
		end := max(skip(v, i, isLower), skip(v, i, isUpper), skip(v, i, isDigit), i+1)
		if end-i > longest {
			return 0
		}
		i = end
	}
	return runs
}

// isDistinct reports whether a value is so unlike ordinary text that it can be
// masked wherever it turns up, without the mask giving it away.
func isDistinct(v string) bool {
	const shortestWords = 10
	switch lookOf(v) {
	case generated:
		return true
	case phrase:
		return has(v, isDigit) || len(v) >= shortestWords
	}
	return len(v) >= minLength && all(v, isDigit) && !strings.HasSuffix(v, "000")
}

// isProse reports whether a text is words, one of which only a sentence has.
func isProse(v string) bool {
	words, stops := 0, false
	for word := range strings.FieldsSeq(v) {
		word = strings.Trim(word, ".,;:!?()'\"`")
		if words++; words == 1 && lookOf(word) == generated {
			return false
		}
		stops = stops || roleOf(word).is(stopWord)
	}
	return stops && words > 2
}
