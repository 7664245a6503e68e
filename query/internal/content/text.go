// Package content rebuilds the versions of one file from its diffs, and says
// which change wrote each line. It knows text and checksums, and nothing of runs.
//
// A diff leaves much open, so the package guesses freely. It gives out only a text
// whose checksum is the one asked for.
package content

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
)

// Text is a file's lines, each with its ending.
type Text []string

// Split cuts a file's bytes into lines.
func Split(data string) Text { return slices.Collect(strings.Lines(data)) }

func (t Text) String() string { return strings.Join(t, "") }

// Bare returns a line without its ending, as a diff of Chef's has it.
func Bare(line string) string {
	line = strings.TrimSuffix(line, "\n")
	for strings.HasSuffix(line, "\r") {
		line = line[:len(line)-1]
	}
	return line
}

// The checksums of an empty file: Chef's, and Ansible's.
const (
	EmptySHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
	EmptySHA1   = "da39a3ee5e6b4b0d3255bfef95601890afd80709"
)

func isEmpty(sum string) bool { return sum == EmptySHA256 || sum == EmptySHA1 }

// Sum returns the checksum of data in hex, of the same kind as like.
func Sum(data []byte, like string) string {
	if len(like) == len(EmptySHA1) {
		sum := sha1.Sum(data)
		return hex.EncodeToString(sum[:])
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// maxTried bounds the bytes that are hashed in the search for one version.
const maxTried = 128 << 20

// trial holds guesses against the checksum of one version.
type trial struct {
	sum    string
	buffer *[]byte
	spent  int
}

func (t *trial) exhausted() bool { return t.spent > maxTried }

func (t *trial) passes(text Text) bool {
	const overhead = 512 // of a guess, in bytes that take as long
	data := (*t.buffer)[:0]
	for _, line := range text {
		data = append(data, line...)
	}
	*t.buffer, t.spent = data, t.spent+len(data)+overhead
	return Sum(data, t.sum) == t.sum
}

// passesSomehow also tries the text with no ending on its last line, and leaves it so.
func (t *trial) passesSomehow(text Text) bool {
	if t.passes(text) {
		return true
	}
	last := len(text) - 1
	if last < 0 || Bare(text[last]) == "" {
		return false
	}
	text[last] = Bare(text[last])
	return t.passes(text)
}
