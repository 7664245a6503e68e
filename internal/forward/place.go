package forward

import (
	"crypto/sha256"
	"fmt"

	"runlog/store"
)

// place is how far a receiver has been sent the archive. Its two cursors are equal
// for a runlog serve. They are kept apart so that one which was not known as such,
// behind a proxy or in an older release, is later sent what it missed.
type place struct {
	// chef follows the last of Chef's messages that it was sent, and all the last
	// up to which it was sent every message.
	chef, all store.Cursor
}

// placeName stands for a URL, which may hold a secret.
func placeName(t Target) string {
	digest := sha256.Sum256([]byte(t.url.String()))
	return fmt.Sprintf("forward-%x", digest[:8])
}

func loadPlace(r *store.Reader, name string) place {
	return place{r.Cursor(name + " chef"), r.Cursor(name + " all")}
}

func (p place) save(w *store.Writer, name string) {
	w.SetCursor(name+" chef", p.chef)
	w.SetCursor(name+" all", p.all)
}
