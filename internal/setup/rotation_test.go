//go:build unix

package setup

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestRotationRecreatesTheLogAndWaitsForIngest(t *testing.T) {
	logrotate, err := exec.LookPath("logrotate")
	if err != nil {
		t.Skip("logrotate is not installed")
	}
	for ingest, rotates := range map[string]bool{"(exit 0)": true, "(exit 3)": true, "(exit 4)": false} {
		dir := t.TempDir()
		must(t, os.Chmod(dir, 0o700))
		log := dir + "/chef.json"
		put(t, log, "", "a run\n")
		put(t, dir, "/rule", strings.NewReplacer(LogPath, log, " root root", "").Replace(rotation(ingest)))
		out, err := exec.Command(logrotate, "--force", "--state", dir+"/state", dir+"/rule").CombinedOutput()
		if !rotates {
			if read(t, log) != "a run\n" {
				t.Errorf("%s: the log was rotated unread", ingest)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v: %s", ingest, err, out)
		}
		info, err := os.Stat(log)
		must(t, err)
		if info.Size() != 0 || info.Mode().Perm() != 0o600 || read(t, log+".1") != "a run\n" {
			t.Errorf("%s: the new log has %d bytes and mode %o", ingest, info.Size(), info.Mode().Perm())
		}
	}
}
