package ingest

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/tidwall/gjson"

	"runlog/store"
)

// capturedRuns returns the messages of each run of a real node.
func capturedRuns(t *testing.T) (runs [][]byte) {
	packed, err := os.ReadFile("../internal/bench/node/capture.json.zst")
	if err != nil {
		t.Fatal(err)
	}
	decoder, _ := zstd.NewReader(nil)
	defer decoder.Close()
	log, err := decoder.DecodeAll(packed, nil)
	if err != nil {
		t.Fatal(err)
	}
	var run []byte
	for line := range bytes.Lines(log) {
		if run = append(run, line...); gjson.GetBytes(line, "message_type").Str == "run_converge" {
			runs, run = append(runs, run), nil
		}
	}
	return runs
}

// cron appends a run to a log, and ingests that as a new process would. It reports whether
// the run's last message repeats one that an earlier call had left a stencil of.
func cron(t *testing.T, db, log string, run []byte) (repeats bool) {
	t.Helper()
	known, _, err := loadSources(store.Open(db), nil)
	if err != nil {
		t.Fatal(err)
	}
	var d decoder
	d.chef.Recall(known[log].stencils, true)
	m, _ := d.chef.Read(run[bytes.LastIndexByte(run[:len(run)-1], '\n')+1:len(run)-1], nil)

	before, _ := os.ReadFile(log)
	if err := os.WriteFile(log, append(before, run...), 0o600); err != nil {
		t.Fatal(err)
	}
	if result, err := Run(t.Context(), store.Open(db), []string{log}, Options{}); err != nil || result.Messages != 3 {
		t.Fatalf("%+v, %v", result, err)
	}
	return m.Repeats != nil
}

func wantSound(t *testing.T, db string, runs int) {
	t.Helper()
	if h, err := Check(t.Context(), store.Open(db), nil); err != nil || !h.OK || h.Runs != runs {
		t.Errorf("want %d runs, as a rebuild has them: %+v, %v", runs, h, err)
	}
}

func TestIdleRunsFromCronAreStoredAsIfReadWhole(t *testing.T) {
	dir, runs := t.TempDir(), capturedRuns(t)[32:40]
	db, log := filepath.Join(dir, "runlog.db"), filepath.Join(dir, "chef.json")
	for i, run := range runs {
		// The fifth is the only one that did just what the run before it did.
		if repeats := cron(t, db, log, run); repeats != (i == 4) {
			t.Errorf("run %d is a repetition: %t", i+1, repeats)
		}
	}
	wantSound(t, db, len(runs))
}

func TestARepetitionOfWhatTheArchiveLacksIsReadWhole(t *testing.T) {
	run := capturedRuns(t)[1]
	id, day := gjson.GetBytes(run, "run_id").Str, gjson.GetBytes(run, "start_time").Str[:len("2026-11-02")]
	again := func(newID, newDay string) []byte {
		return []byte(strings.NewReplacer(id, newID, `_time":"`+day, `_time":"`+newDay).Replace(string(run)))
	}
	t.Run("the clock went back", func(t *testing.T) {
		db, log := filepath.Join(t.TempDir(), "runlog.db"), filepath.Join(t.TempDir(), "chef.json")
		cron(t, db, log, again("a", "2020-01-05"))
		cron(t, db, log, again("b", "2020-01-06"))
		if !cron(t, db, log, again("c", "2020-01-01")) {
			t.Error("no stencil was used")
		}
		wantSound(t, db, 3)
	})
	t.Run("the run is gone", func(t *testing.T) {
		db, other, log := filepath.Join(t.TempDir(), "runlog.db"), filepath.Join(t.TempDir(), "other.db"), filepath.Join(t.TempDir(), "chef.json")
		cron(t, other, log, again("a", "2020-01-05"))
		cron(t, other, log, again("b", "2020-01-06"))
		known, _, _ := loadSources(store.Open(other), nil)
		if err := store.Open(db).Update(func(w *store.Writer) error { w.SetSource(log, known[log].encode()); return nil }); err != nil {
			t.Fatal(err)
		}
		if !cron(t, db, log, again("c", "2020-01-07")) {
			t.Error("no stencil was used")
		}
		wantSound(t, db, 1)
	})
}
