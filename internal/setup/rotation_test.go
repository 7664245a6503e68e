//go:build unix

package setup

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// inFolder moves the log's folder in a file that setup writes.
func inFolder(text, dir string) string { return strings.ReplaceAll(text, path.Dir(LogPath), dir) }

func TestRotationWaitsForNothingAndOnlyWhatWasReadIsRemoved(t *testing.T) {
	logrotate, err := exec.LookPath("logrotate")
	if err != nil {
		t.Skip("logrotate is not installed")
	}
	const weeks, week = 12, 7 * 24 * time.Hour
	// -1 stands for a runlog that has been removed.
	for exit, kept := range map[int]int{0: 8, 3: 8, 4: weeks, -1: 8} {
		dir := t.TempDir()
		must(t, os.Chmod(dir, 0o700))
		log := dir + "/chef.json"
		put(t, dir, "/rule", "dateext\n"+strings.ReplaceAll(inFolder(rotation, dir), " root root", ""))
		for n := weeks; n > 0; n-- {
			put(t, log, "", "a run\n")
			must(t, os.Chtimes(log, time.Time{}, time.Now().Add(-time.Duration(n)*week)))
			if out, err := exec.Command(logrotate, "--force", "--state", dir+"/state", dir+"/rule").CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
		}
		info, err := os.Stat(log)
		must(t, err)
		if info.Size() != 0 || info.Mode().Perm() != 0o600 {
			t.Errorf("the new log has %d bytes and mode %o", info.Size(), info.Mode().Perm())
		}

		if exit >= 0 {
			must(t, os.WriteFile(dir+"/runlog", fmt.Appendf(nil, "#!/bin/sh\nexit %d\n", exit), 0o700))
		}
		job, err := ingestCommand(Options{Binary: dir + "/runlog"})
		must(t, err)
		out, err := exec.Command("sh", "-c", inFolder(job, dir)).CombinedOutput()
		if rotated, _ := filepath.Glob(log + ".*"); len(rotated) != kept || len(out) > 0 || (err != nil) != (exit == 4) {
			t.Errorf("after exit %d there are %d rotated files, want %d: %v %s", exit, len(rotated), kept, err, out)
		}
	}
}
