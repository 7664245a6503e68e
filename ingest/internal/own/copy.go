package own

import (
	"encoding/json"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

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
	chars := make([]rune, len(c.Content))
	for i := range chars {
		chars[i] = rune(c.Content[i])
	}
	text := string(chars)
	return json.Marshal(copied{Type: copyKind, Path: c.Path, Latin1: &text})
}

// ReadCopy reads such a message, or one of the drop-in's copies.
func ReadCopy(data []byte) (*store.Copy, error) {
	var c copied
	err := json.Unmarshal(data, &c)
	if err == nil && c.Text != nil {
		return &store.Copy{Path: c.Path, Content: *c.Text}, nil
	}
	if err == nil && c.Latin1 != nil && !strings.ContainsFunc(*c.Latin1, func(r rune) bool { return r > unicode.MaxLatin1 }) {
		var content []byte
		for _, r := range *c.Latin1 {
			content = append(content, byte(r))
		}
		return &store.Copy{Path: c.Path, Content: string(content)}, nil
	}
	return nil, errors.New("this runlog_copy message needs a path, and a text or latin1")
}
