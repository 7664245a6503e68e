// Package quote spells text as a message would, so that it can be searched for.
package quote

import (
	"encoding/json"
	"strings"
)

// JSON returns s as a JSON string. Ruby does not escape HTML, and Go does.
func JSON(s string, escapeHTML bool) string {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(escapeHTML)
	_ = enc.Encode(s) // a string always encodes, and a Builder takes every write
	return strings.TrimSuffix(b.String(), "\n")
}
