package store

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tidwall/gjson"
)

// arrived returns the numbers that converge gave the messages after a cursor, and
// the cursor that follows each.
func arrived(t *testing.T, a *Archive, after Cursor) (runs []int, cursors []Cursor) {
	t.Helper()
	view(t, a, func(r *Reader) {
		for c, raw := range r.Arrivals(after) {
			runs, cursors = append(runs, int(gjson.GetBytes(raw, "took").Int())), append(cursors, c)
		}
	})
	return runs, cursors
}

func addRuns(t *testing.T, a *Archive, runs ...int) {
	t.Helper()
	for _, n := range runs {
		add(t, a, converge(n))
	}
}

func rewriteAs(t *testing.T, a *Archive, runs ...int) {
	t.Helper()
	if _, err := a.Rewrite(false, func(draft *Archive, _ bool) error { addRuns(t, draft, runs...); return nil }); err != nil {
		t.Fatal(err)
	}
}

func TestEveryCursorOutlivesRewrites(t *testing.T) {
	a := Open(filepath.Join(t.TempDir(), "a.db"))
	order := []int{5, 6, 7, 1, 8, 2, 9}
	addRuns(t, a, order...)
	_, cursors := arrived(t, a, Cursor{})
	if err := a.Update(func(w *Writer) error { w.SetCursor("hub", cursors[3]); return nil }); err != nil {
		t.Fatal(err)
	}
	// 5 comes back from a backup, 20 is the rewrite's own, and 30 comes after it.
	rewriteAs(t, a, 6, 1, 8, 20)
	addRuns(t, a, 5)
	rewriteAs(t, a, 6, 8, 20, 5)
	addRuns(t, a, 30)
	for i, c := range cursors {
		want := slices.DeleteFunc(slices.Clone(order[i+1:]), func(n int) bool { return n != 6 && n != 8 })
		parsed, err := ParseCursor(c.String())
		if got, _ := arrived(t, a, parsed); err != nil || !slices.Equal(got, append(want, 20, 5, 30)) {
			t.Errorf("after run %d came %v (%v)", order[i], got, err)
		}
	}
	view(t, a, func(r *Reader) {
		if got := r.Cursor("hub"); got != cursors[3] || !r.Knows(got) || r.Cursor("other") != (Cursor{}) {
			t.Errorf("the kept cursor is %v", got)
		}
	})

	_, cursors = arrived(t, a, Cursor{})
	rewriteAs(t, a)
	addRuns(t, a, 40)
	if got, _ := arrived(t, a, cursors[len(cursors)-1]); !slices.Equal(got, []int{40}) {
		t.Errorf("after all was removed came %v", got)
	}
}

func TestACursorFromElsewhereMissesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.db")
	a, other := Open(path), Memory()
	addRuns(t, a, 1)
	backup, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	addRuns(t, a, 2, 3, 4)
	addRuns(t, other, 1)
	_, later := arrived(t, a, Cursor{})
	_, foreign := arrived(t, other, Cursor{})
	if err := os.WriteFile(path, backup, 0o600); err != nil {
		t.Fatal(err)
	}
	a = Open(path)
	addRuns(t, a, 7, 8)
	for _, c := range append(later[1:], foreign...) {
		if got, _ := arrived(t, a, c); !slices.Equal(got, []int{1, 7, 8}) {
			t.Errorf("after %v came %v", c, got)
		}
		view(t, a, func(r *Reader) {
			if r.Knows(c) {
				t.Errorf("it knows %v", c)
			}
		})
	}
	for _, text := range []string{"", "12", later[0].String() + "x"} {
		if _, err := ParseCursor(text); err == nil {
			t.Errorf("%q was taken for a cursor", text)
		}
	}
}
