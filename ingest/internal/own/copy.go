package own

import (
	"encoding/json"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"runlog/store"
)

// copyKind is the type of the message in which prune keeps a version of a file.
const copyKind = "runlog_copy"

// copied is a file's content in JSON, here and in the drop-in's message. One that
// is not UTF-8 has a character for each byte, and so can still be searched.
type copied struct {
	Type   string  `json:"message_type"`
	Path   string  `json:"path"`
	Text   *string `json:"text,omitempty"`
	Latin1 *string `json:"latin1,omitempty"`
}

// Copy returns the message that holds a version of a file.
func Copy(c *store.Copy) ([]byte, error) {
	if utf8.ValidString(c.Content) {
		return json.Marshal(copied{Type: copyKind, Path: c.Path, Text: &c.Content})
	}
	text, err := charmap.ISO8859_1.NewDecoder().String(c.Content)
	if err != nil {
		return nil, err
	}
	return json.Marshal(copied{Type: copyKind, Path: c.Path, Latin1: &text})
}

// ReadCopy reads such a message, or one of the drop-in's copies.
func ReadCopy(data []byte) (*store.Copy, error) {
	var c copied
	err := json.Unmarshal(data, &c)
	if err == nil && c.Text != nil {
		return &store.Copy{Path: c.Path, Content: *c.Text}, nil
	}
	if err == nil && c.Latin1 != nil {
		if content, err := charmap.ISO8859_1.NewEncoder().String(*c.Latin1); err == nil {
			return &store.Copy{Path: c.Path, Content: content}, nil
		}
	}
	return nil, errors.New("this runlog_copy message needs a path, and a text or latin1")
}
