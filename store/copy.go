package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"unicode/utf8"

	"runlog/internal/quote"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Copy is the whole of one version of a managed file.
type Copy struct{ Path, Content string }

const (
	// copyTable: the SHA-256 of a content -> that content, aside, or its place in a
	// message. A copy is logged once, so it is filed by what it is and not by its run.
	copyTable = "copies"
	// inMessage comes before a place, and is the number of no aside.
	inMessage = "\x00"
	// maxCopier is the largest message that is rebuilt to read a copy.
	maxCopier = 2 << 20
)

// Sum returns the SHA-256 of the content, in hex.
func (c *Copy) Sum() string {
	sum := sha256.Sum256([]byte(c.Content))
	return hex.EncodeToString(sum[:])
}

func (c *Copy) add(w *Writer, from *carrier) {
	sum := sha256.Sum256([]byte(c.Content))
	key := string(sum[:])
	if _, known := w.table(copyTable).Get(key); known {
		return
	}
	place := from.find(c.Content)
	if place == nil {
		place = w.putAside([]byte(c.Content))
	}
	w.table(copyTable).Put(key, string(place))
}

// find returns where the message has text as a JSON string, after the one found
// last, or nil. So all of its copies together cost one pass.
func (c *carrier) find(text string) wire.Writer {
	if len(c.raw) > maxCopier || !utf8.ValidString(text) {
		return nil
	}
	quoted := []byte(quote.JSON(text, false))
	at := bytes.Index(c.raw[c.searched:], quoted)
	if at < 0 {
		c.searched = len(c.raw)
		return nil
	}
	place := wire.Writer(inMessage)
	place.Uint(uint64(c.id))
	place.Len(c.searched + at)
	place.Len(len(quoted))
	c.searched += at + len(quoted)
	return place
}

// found reverses find, for a place that has been read up to its message.
func (r *Reader) found(place *wire.Reader) (text string) {
	id := uint32(place.Uint())
	raw, cached := r.cache.copiers.get(id)
	if !cached {
		raw = r.message(id)
		r.cache.copiers.put(id, raw, cap(raw))
	}
	raw = raw[place.UpTo(len(raw)):]
	raw = raw[:place.UpTo(len(raw))]
	kv.Must(place.Err(), copyTable, 0)
	kv.Must(json.Unmarshal(raw, &text), messageBucket, id)
	return text
}

// Copy returns the content with a SHA-256 in hex, if the archive has a copy of it.
func (r *Reader) Copy(sum string) (content string, found bool) {
	key, err := hex.DecodeString(sum)
	if err != nil {
		return "", false
	}
	value, found := r.table(copyTable).Get(string(key))
	if place := wire.NewReader(value); place.Skip(inMessage) {
		content = r.found(place)
	} else if found {
		content = r.aside(place)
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
