// Package glob matches paths as a shell does, with ** for any number of folders.
package glob

import (
	"path"
	"strings"
)

const special = `*?[`

// Is reports whether a name has a character that makes it a pattern.
func Is(name string) bool { return strings.ContainsAny(name, special) }

// Split cuts a pattern after its last folder that is no pattern itself.
func Split(pattern string) (dir, rest string) {
	end := strings.IndexAny(pattern+"*", special)
	end = strings.LastIndexByte(pattern[:end], '/') + 1
	return pattern[:end], pattern[end:]
}

// Quote returns the pattern that matches only a name.
func Quote(name string) string {
	return strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`).Replace(name)
}

// Match reports whether a pattern matches a path, or with below a folder above it.
// A pattern that is malformed matches nothing.
func Match(pattern, name string, below bool) bool {
	parts := strings.Split(name, "/")
	// reached[n] says that the pattern so far can stand for the first n parts.
	reached := make([]bool, len(parts)+1)
	reached[0] = true
	if below {
		pattern += "/**"
	}
	for piece := range strings.SplitSeq(strings.ReplaceAll(pattern, "[!", "[^"), "/") {
		next := make([]bool, len(reached))
		for n := range next {
			if piece == "**" {
				next[n] = reached[n] || n > 0 && next[n-1]
			} else if n > 0 && reached[n-1] {
				next[n], _ = path.Match(piece, parts[n-1])
			}
		}
		reached = next
	}
	return reached[len(parts)]
}
