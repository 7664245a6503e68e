//go:build unix

package cli

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestFollowLetsQueriesInAndStopsOnSIGTERM(t *testing.T) {
	db := filepath.Join(t.TempDir(), "runlog.db")
	cmd := exec.CommandContext(t.Context(), "runlog", "ingest", "--follow", "--db", db, fixture("app03/data-collector.json"))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		if _, stderr, code := runlog(t, "show", "8c76362e", "--db", db); code == 0 {
			break
		} else if time.Now().After(deadline) {
			t.Fatalf("the last run never arrived: %s", stderr)
		}
	}
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("after SIGTERM: %v", err)
	}
}
