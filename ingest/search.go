package ingest

import (
	"bytes"
	"slices"
	"strings"

	"runlog/internal/quote"
)

// secretSearch finds any of many values in one pass over a message.
type secretSearch struct {
	byStart map[string][]spelling // by their first bytes
	starts  [1 << 16]bool         // by their first two
}

// spelling is a value as a JSON string may hold it.
type spelling struct {
	text  []byte
	value string
}

// startSize is less than the length of any secret that is worth masking.
const startSize = 4

func newSecretSearch(values []string) *secretSearch {
	s := &secretSearch{byStart: map[string][]spelling{}}
	for _, value := range values {
		for _, text := range spellings(value) {
			if len(text) >= startSize {
				start := string(text[:startSize])
				s.byStart[start] = append(s.byStart[start], spelling{text, value})
				s.starts[int(text[0])<<8|int(text[1])] = true
			}
		}
	}
	return s
}

func spellings(value string) [][]byte {
	all := [][]byte{[]byte(value)}
	for _, html := range [...]bool{false, true} {
		quoted := quote.JSON(value, html)
		all = append(all, []byte(quoted[1:len(quoted)-1]))
	}
	return slices.CompactFunc(all, bytes.Equal)
}

// in returns the values that data holds, sorted.
func (s *secretSearch) in(data []byte) (values []string) {
	for i := 0; i+startSize <= len(data); i++ {
		if !s.starts[int(data[i])<<8|int(data[i+1])] {
			continue
		}
		for _, candidate := range s.byStart[string(data[i:i+startSize])] {
			if bytes.HasPrefix(data[i:], candidate.text) {
				values = append(values, candidate.value)
			}
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// foldedText is searched without regard to case.
type foldedText string

func foldCase(data []byte) foldedText { return foldedText(bytes.ToLower(data)) }

func (t foldedText) has(value string) bool {
	for _, text := range spellings(value) {
		if strings.Contains(string(t), string(foldCase(text))) {
			return true
		}
	}
	return false
}
