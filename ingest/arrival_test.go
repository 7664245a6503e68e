package ingest

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"runlog/store"
)

func TestArrivedRuns(t *testing.T) {
	a, cursor := store.Memory(), store.Cursor{}
	feed := func(text string) {
		if _, err := Run(t.Context(), a, []string{"-"}, Options{Stdin: strings.NewReader(text)}); err != nil {
			t.Fatal(err)
		}
	}
	arrived := func() (nodes []string) {
		_ = a.View(func(r *store.Reader) error { // memory has no damage
			var runs []*store.Run
			runs, cursor = ArrivedRuns(r, cursor)
			for _, run := range runs {
				nodes = append(nodes, run.Node+" "+run.Status.String())
			}
			return nil
		})
		return slices.Sorted(slices.Values(nodes))
	}
	want := func(when string, nodes ...string) {
		t.Helper()
		if got := arrived(); !slices.Equal(got, nodes) {
			t.Errorf("%s: got %q, want %q", when, got, nodes)
		}
	}
	feed(postedStart(1) + postedStart(2))
	want("at first", "n unfinished", "n unfinished")
	feed(postedStart(2))
	want("after a duplicate")

	zipped, err := os.ReadFile("../fixtures/ansible/posix-jsonl/run1.jsonl.gz")
	if err != nil {
		t.Fatal(err)
	}
	text, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	playbook, _ := io.ReadAll(text)
	lines := slices.Collect(strings.Lines(string(playbook)))
	feed(strings.Join(lines[:len(lines)-1], ""))
	want("before the recap", "db01.example.test unfinished", "web01.example.test unfinished")
	// An ingest has stored the recap, and has put the runs off.
	_ = a.Update(func(w *store.Writer) error {
		w.Add(new(decoder).stored([]byte(strings.TrimSpace(lines[len(lines)-1]))))
		return nil
	})
	want("before the runs are assembled")
	feed("")
	want("after that", "db01.example.test success", "web01.example.test success")
	want("in the end")
}
