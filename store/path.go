package store

import (
	"slices"
	"strconv"
	"strings"
)

// QuotedPath returns an Input's Quoted for an attribute's keys: "" unless one
// of them holds a dot.
func QuotedPath(keys []string) string {
	if !slices.ContainsFunc(keys, func(key string) bool { return strings.Contains(key, ".") }) {
		return ""
	}
	var path strings.Builder
	for i, key := range keys {
		switch {
		case key == "" || strings.ContainsAny(key, ".["):
			path.WriteString("[" + strconv.Quote(key) + "]")
		case i > 0:
			path.WriteString("." + key)
		default:
			path.WriteString(key)
		}
	}
	return path.String()
}

// Keys returns the keys that lead to an attribute or a fact, from the top.
func (in *Input) Keys() []string {
	if in.Quoted == "" {
		return strings.Split(in.Name, ".")
	}
	var keys []string
	for rest := in.Quoted; rest != ""; {
		if rest[0] != '[' {
			rest = strings.TrimPrefix(rest, ".")
			end := strings.IndexAny(rest+".", ".[")
			keys, rest = append(keys, rest[:end]), rest[end:]
			continue
		}
		quoted, err := strconv.QuotedPrefix(rest[1:])
		if err != nil {
			return append(keys, rest)
		}
		key, _ := strconv.Unquote(quoted)
		keys, rest = append(keys, key), strings.TrimPrefix(rest[1+len(quoted):], "]")
	}
	return keys
}
