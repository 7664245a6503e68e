package table

import "iter"

// Entries yields what one stored value of a table holds, with no manifest to
// vouch for it. The manifest itself, and a value that is no block, hold nothing.
func Entries(id uint32, value string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		entries, err := decodeBlock(value)
		if id == manifestID || err != nil {
			return
		}
		for _, e := range entries {
			if !yield(e.key, e.value) {
				return
			}
		}
	}
}
