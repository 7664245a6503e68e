package cli

import (
	"os"
	"strings"
	"testing"
	"time"
)

func TestWhySaysWhatTheDiskTellsOfAnUnmanagedFile(t *testing.T) {
	at := func(run int, seconds time.Duration) time.Time {
		return time.Date(2026, 1, 1, run, 0, 0, 0, time.UTC).Add(seconds * time.Second)
	}
	command := func(name string) object {
		return resourceRecord("execute", name, "run", "updated", object{"duration": "10000"})
	}
	p := newPast()
	p.add("run_converge", object{"status": "success", "end_time": at(1, 21), "resources": []object{
		resourceRecord("directory", "/srv/app", "create", "up-to-date", object{"duration": "1"}), command("fetch"), command("unpack")}})
	log, root := writeLines(t, p.killed().lines), t.TempDir()
	writeFile(t, root+"/srv/app/lib/x", "")
	for written, want := range map[time.Time]string{
		at(1, 5):   "during run run-1., while execute[fetch] was under way",
		at(1, 16):  "during run run-1., while execute[unpack] was under way",
		at(1, 600): "outside any run on record; the last before it was run-1.",
		at(0, 0):   "outside any run on record: before the first",
		at(2, 5):   "after the start of run run-2., which never finished",
	} {
		if err := os.Chtimes(root+"/srv/app/lib/x", written, written); err != nil {
			t.Fatal(err)
		}
		stdout, stderr, code := runlog(t, "why", "/srv/app/lib/x", "--root", root, "--from", log)
		if code != exitNotFound || stdout != "" || !strings.Contains(stderr, want) || !strings.Contains(stderr, "it lies below /srv/app, which directory[/srv/app] manages") {
			t.Errorf("written %v: exit %d, want %q\n%s%s", written, code, want, stdout, stderr)
		}
	}
	if _, stderr, _ := runlog(t, "why", root+"/srv/app/lib/x", "--from", log); !strings.Contains(stderr, "though the runs are those of n1") {
		t.Errorf("it takes this machine for the node: %s", stderr)
	}
}
