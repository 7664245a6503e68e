package ingest

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/store"
)

// captureSeeds returns a few lines of each form that readCapture takes.
func captureSeeds(f *testing.F) [][]byte {
	seeds := [][]byte{[]byte("a/b text\n1.5 a/b \xff\n" + `{"message_type":"action","run_id":"x"}` + "\n"),
		[]byte(`{"plays":[{"play":{"id":"1","duration":{"start":"2026-01-01T00:00:00Z"}},"tasks":[{"task":{"name":"t"},` +
			`"hosts":{"h":{"changed":true,"dest":"/f","diff":{"before":"a\n","after":"b"}}}}]}],"stats":{"h":{"changed":1}}}`)}
	for _, name := range []string{"firehose/events.log", "ansible/mqtt/verbose.log", "ansible/mqtt/json.log.gz",
		"ansible/mqtt/stamped.log.gz", "ansible/mqtt/verbose-object.log.gz", "ansible/posix-jsonl/run1.jsonl.gz"} {
		data, err := os.ReadFile(filepath.Join("..", "fixtures", name))
		if err != nil {
			f.Fatal(err)
		}
		if r, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, _ = io.ReadAll(r)
		}
		lines := slices.Collect(bytes.Lines(data))
		seeds = append(seeds, lines[4], slices.Concat(lines[0], lines[8], lines[len(lines)-2], lines[len(lines)-1]))
	}
	return seeds
}

// FuzzCapture checks that a message follows from the bytes that are stored.
func FuzzCapture(f *testing.F) {
	for _, seed := range captureSeeds(f) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for s := frame.NewScanner(bytes.NewReader(data), frame.Options{Final: true}); ; {
			next, err := s.Next()
			if err != nil {
				return
			}
			if next.Fault != "" && next.Prefix == "" {
				continue
			}
			m, _ := readCapture(input{Frame: next})
			if m == nil {
				continue
			}
			line, err := frame.NewScanner(bytes.NewReader(append(bytes.Clone(m.Raw), '\n')), frame.Options{Final: true}).Next()
			again, _ := readCapture(input{Frame: line})
			if err != nil || line.Fault != "" || again == nil || next.Prefix != "" && !reflect.DeepEqual(m, again) {
				t.Fatalf("%q is read back as %+v, not %+v", m.Raw, again, m)
			}
		}
	})
}

// FuzzAssemble checks that whatever is stored makes runs and events that can be read.
func FuzzAssemble(f *testing.F) {
	for _, seed := range captureSeeds(f) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		a := store.Memory()
		if _, err := Run(t.Context(), a, []string{"-"}, Options{Stdin: bytes.NewReader(data)}); err != nil {
			t.Fatal(err)
		}
		err := a.View(func(r *store.Reader) error {
			for e := range r.Events(time.Time{}) {
				if !json.Valid(r.Payload(e)) {
					t.Errorf("%s has the payload %q", e.Topic, r.Payload(e))
				}
			}
			for _, timeline := range r.Timelines() {
				for run := range r.Runs(timeline, time.Time{}) {
					if n := len(r.Actions(run)); run.Tool == store.Ansible && len(r.Trace(run).Steps) != n {
						t.Errorf("run %s has %d actions, and %d steps", run.ID, n, len(r.Trace(run).Steps))
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}
