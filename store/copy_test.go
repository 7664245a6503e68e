package store

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestACopyIsStoredAgainOnlyIfItsMessageSpellsItOtherwise(t *testing.T) {
	for _, c := range []struct {
		name, raw string
		contents  []string
		asides    uint32
	}{
		{"as Ruby spells them", `["a\n<b> & \"é\"\t\u0001","","c"]`, []string{"a\n<b> & \"é\"\t\x01", "", "c"}, 0},
		{"twice", `["a","a","b"]`, []string{"a", "a", "b"}, 0},
		{"not UTF-8", `["é","\ufffd","b"]`, []string{"\xe9", "b"}, 1},
		{"another escape", `["\u0061","b"]`, []string{"a", "b"}, 2},
		{"out of order", `["b","a"]`, []string{"a", "b"}, 1},
		{"a large message", `["a"]` + strings.Repeat(" ", maxCopier), []string{"a"}, 1},
	} {
		path, m := filepath.Join(t.TempDir(), "a.db"), &Message{Raw: []byte(c.raw)}
		for _, content := range c.contents {
			m.Records = append(m.Records, &Copy{Content: content})
		}
		add(t, Open(path), &Message{Raw: []byte(`["x"]`)}, m)
		view(t, Open(path), func(r *Reader) {
			for _, want := range c.contents {
				if got, found := r.Copy((&Copy{Content: want}).Sum()); !found || got != want {
					t.Errorf("%s: got %q, want %q", c.name, got, want)
				}
			}
			if got := r.root.lastIDs[listBucket]; got != c.asides {
				t.Errorf("%s: %d were stored again, want %d", c.name, got, c.asides)
			}
		})
	}
}
