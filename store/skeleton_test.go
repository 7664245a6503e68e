package store

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// The skeletons stay in the cache while their dictionary leaves it, in a writer and in a reader.
func TestAChainGoesOnAfterItsWordsAreForgotten(t *testing.T) {
	var text strings.Builder
	for n := range 500 {
		fmt.Fprintf(&text, "%x,", n*n*7919)
	}
	message := func(n int) *Message {
		return &Message{Raw: fmt.Appendf(nil, "%s%s", &text, strings.Repeat(string(rune('a'+n)), 200)), Kind: "k", Sender: "s"}
	}
	const messages = 6
	path := filepath.Join(t.TempDir(), "a.db")
	writer := Open(path)
	for n := range messages {
		add(t, writer, message(n))
		writer.cache.words.entries = nil
	}
	view(t, Open(path), func(r *Reader) {
		for n := range messages {
			if got := r.message(uint32(n + 1)); string(got) != string(message(n).Raw) {
				t.Errorf("message %d came back otherwise", n)
			}
			r.cache.words.entries = nil
		}
		last, _ := r.values(messages)
		if s := r.skeleton(last); s.depth != messages || r.words(s.first) == nil {
			t.Errorf("the chain is %d long, or has no dictionary", s.depth)
		}
	})
}
