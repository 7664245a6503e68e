package ingest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"runlog/store"
)

// An upgrade has only the gaps and the logs to tell which runs were pruned.
func TestPrunedRunsAreToldFromTheLogs(t *testing.T) {
	run := func(n int) string {
		return fmt.Sprintf(`{"message_type":"run_start","run_id":"run-%d","node_name":"n1","start_time":"2020-01-0%[1]dT00:00:00Z"}`+"\n", n)
	}
	const gap = `{"message_type":"runlog_gap","node_name":"n1","tool":"chef","from":"2020-01-02T00:00:00Z","to":"2020-01-02T00:00:00Z","runs":1}`
	a, log := store.Memory(), filepath.Join(t.TempDir(), "runs.json")
	write := func(text string) {
		if err := os.WriteFile(log, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write(run(1) + gap + "\n" + run(3))
	if _, err := Run(t.Context(), a, []string{log}, Options{}); err != nil {
		t.Fatal(err)
	}
	write(run(1) + run(2) + run(3) + run(4))
	pruned, err := prunedInLogs(t.Context(), a)
	if got := slices.Collect(maps.Keys(pruned)); err != nil || !slices.Equal(got, []string{"run-2"}) {
		t.Errorf("got %q, %v", got, err)
	}
}
