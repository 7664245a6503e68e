package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/tidwall/gjson"
)

// Runs that repeated one another would flatter every figure.
func TestPlayedRunsAreAsNoisyAsRealOnes(t *testing.T) {
	data := must(must(zstd.NewReader(nil)).DecodeAll(must(os.ReadFile(filepath.Join("..", "..", capture))), nil))
	path := filepath.Join(t.TempDir(), "log.json")
	check(os.WriteFile(path, data, 0o600))
	models, _ := readModels(path)
	p := newPlayer(models, 0)
	p.stayIdle()
	for range maxModels {
		p.run()
	}

	field := func(log []byte, kind, path string) (values []gjson.Result) {
		for line := range bytes.Lines(log) {
			if !gjson.ValidBytes(line) {
				t.Fatalf("not JSON: %.200s", line)
			}
			if gjson.GetBytes(line, "message_type").Str == kind {
				values = append(values, gjson.GetBytes(line, path))
			}
		}
		return values
	}
	// differing is the share of values that are not as in the run before.
	differing := func(runs []gjson.Result) float64 {
		differ, all := 0, 0
		for n := 1; n < len(runs); n++ {
			if before, now := runs[n-1].Array(), runs[n].Array(); len(before) == len(now) {
				for i := range now {
					if all++; before[i].Raw != now[i].Raw {
						differ++
					}
				}
			}
		}
		return float64(differ) / float64(all)
	}
	var played bytes.Buffer
	p.write(&played, 20)
	for _, c := range [][2]string{{"run_converge", "resources.#.duration"}, {"runlog_run", "actions.#.at_ms"},
		{"run_converge", "node.automatic.memory.free"}, {"run_converge", "end_time"}, {"run_start", "run_id"}} {
		real, got := differing(field(data, c[0], c[1])), differing(field(played.Bytes(), c[0], c[1]))
		if !(got > 0.9*real) {
			t.Errorf("%s differs in %.2f of the played runs, and in %.2f of the real ones", c[1], got, real)
		}
	}
}
