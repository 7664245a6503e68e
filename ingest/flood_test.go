package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"runlog/store"
)

func startOf(id string) string {
	return `{"message_type":"run_start","run_id":"` + id + `","node_name":"n1","start_time":"2020-01-01T00:00:00Z"}` + "\n"
}

func TestAFileOfTheWrongKindCostsLittle(t *testing.T) {
	const lines = 6 * maxInARow
	var text strings.Builder
	for i := range lines {
		fmt.Fprintf(&text, "Nov  1 03:00:00 web01 sshd[%d]: Accepted publickey for deploy from 192.0.2.7 port 50022 ssh2\n", i)
	}
	db := filepath.Join(t.TempDir(), "runlog.db")
	a := store.Open(db)
	var warnings []string
	result, err := Run(t.Context(), a, []string{"-"}, Options{Stdin: strings.NewReader(startOf("r1") + text.String() + startOf("r2") + "torn\n"),
		Warn: func(w string) { warnings = append(warnings, w) }})
	if err != nil || result != (Result{Messages: 2, Rejected: lines + 1}) {
		t.Fatalf("got %+v, %v", result, err)
	}
	if last := warnings[len(warnings)-1]; len(warnings) != maxNamed+1 || !strings.HasPrefix(last, fmt.Sprint(lines+1-maxNamed, " more")) {
		t.Errorf("%d warnings, the last %q", len(warnings), last)
	}
	var kept []store.Rejection
	if err := a.View(func(r *store.Reader) error {
		for rejection := range r.Rejected() {
			kept = append(kept, rejection)
		}
		return nil
	}); err != nil || len(kept) != maxInARow+1 || string(kept[maxInARow].Data) != "torn" {
		t.Errorf("%d rejections are kept, %v", len(kept), err)
	}
	if info, err := os.Stat(db); err != nil || info.Size() > 5<<20 {
		t.Errorf("the archive has %d bytes, %v", info.Size(), err)
	}
}
