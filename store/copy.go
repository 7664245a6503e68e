package store

import (
	"crypto/sha256"
	"encoding/hex"
)

// Copy is the whole of one version of a managed file.
type Copy struct{ Path, Content string }

// copyTable: the SHA-256 of a content -> that content, aside. A copy is logged
// once, so it is filed by what it is and not by its run.
const copyTable = "copies"

// Sum returns the SHA-256 of the content, in hex.
func (c *Copy) Sum() string {
	sum := sha256.Sum256([]byte(c.Content))
	return hex.EncodeToString(sum[:])
}

func (c *Copy) add(w *Writer) {
	key := sha256.Sum256([]byte(c.Content))
	w.putAside(copyTable, string(key[:]), []byte(c.Content))
}

// Copy returns the content with a SHA-256 in hex, if the archive has a copy of it.
func (r *Reader) Copy(sum string) (content string, found bool) {
	key, err := hex.DecodeString(sum)
	if err != nil {
		return "", false
	}
	value, found := r.table(copyTable).Get(string(key))
	if found {
		content = r.aside(value)
	}
	return content, found
}

// HasCopies reports whether the archive has any.
func (r *Reader) HasCopies() bool {
	for range r.table(copyTable).Ascend("", "") {
		return true
	}
	return false
}
