package store

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The lists are enough for every span, and for a second one that is stored whole.
func TestListsComeBackInAnyOrder(t *testing.T) {
	random, path := rand.New(rand.NewPCG(5, 6)), filepath.Join(t.TempDir(), "a.db")
	want, items := map[listID][]string{}, []string{"first"}
	var ids []listID
	err := Open(path).Update(func(w *Writer) error {
		id := listID(0)
		for n := range maxGeneration + 2*stride {
			items = slices.Insert(slices.Clone(items), random.IntN(len(items)), fmt.Sprint(n, strings.Repeat(" item", random.IntN(40))))
			i, j := random.IntN(len(items)), random.IntN(len(items))
			items[i], items[j] = items[j]+"+", items[i]
			if n%3 == 2 {
				items = slices.Delete(items, j, j+1)
			}
			id, _ = texts.store(w, items, id)
			want[id], ids = items, append(ids, id)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	longest, whole := 0, map[listID]bool{}
	for range 3 {
		random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		view(t, Open(path), func(r *Reader) {
			for _, id := range ids {
				if got := texts.load(r, id); !slices.Equal(got, want[id]) {
					t.Fatalf("list %d is %q, want %q", id, got, want[id])
				}
				chain := 0
				for at := id; at != 0; at = r.link(at).base {
					chain++
				}
				if longest = max(longest, chain); chain == 1 {
					whole[id] = true
				}
			}
		})
	}
	if longest != 22 || len(whole) > 4 {
		t.Errorf("the longest chain has %d lists, and %d are stored whole", longest, len(whole))
	}
}
