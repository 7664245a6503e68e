//go:build unix

package setup

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, root, name, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(root+name), 0o755))
	must(t, os.WriteFile(root+name, []byte(content), 0o644))
}

func read(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	must(t, err)
	return string(content)
}

// snapshot describes everything below root, down to the time it was written.
func snapshot(t *testing.T, root string) map[string]string {
	t.Helper()
	all := map[string]string{}
	must(t, filepath.Walk(root, func(name string, info fs.FileInfo, err error) error {
		if err == nil {
			all[name] = fmt.Sprint(info.Mode(), info.Size(), info.ModTime())
		}
		return err
	}))
	return all
}

// do runs Install or Undo, and returns its steps as "action path" without the root.
func do(t *testing.T, f func(Options) (Outcome, error), o Options) []string {
	t.Helper()
	out, err := f(o)
	must(t, err)
	var lines []string
	for _, s := range out.Steps {
		lines = append(lines, string(s.Action)+" "+strings.TrimPrefix(s.Path, o.Root))
	}
	return lines
}

func wantSteps(t *testing.T, got []string, want ...string) {
	t.Helper()
	for _, step := range want {
		if !slices.Contains(got, step) {
			t.Errorf("steps %q lack %q", got, step)
		}
	}
}

func TestInstallSetsModesWhateverTheUmask(t *testing.T) {
	root := t.TempDir()
	defer syscall.Umask(syscall.Umask(0o077))
	do(t, Install, Options{Root: root})
	for name, want := range map[string]fs.FileMode{
		LogPath: 0o600, "/var/log/runlog": 0o700, "/var/log": 0o755, "/etc/chef/solo.d": 0o755,
		"/etc/chef/solo.d/runlog.rb": 0o644, "/etc/chef/client.d/runlog.rb": 0o644,
		"/etc/cron.d/runlog": 0o644, "/etc/logrotate.d/runlog": 0o644,
	} {
		info, err := os.Stat(root + name)
		must(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%s has mode %o, want %o", name, info.Mode().Perm(), want)
		}
	}
	if read(t, root+"/etc/chef/client.d/runlog.rb") != DropIn() {
		t.Error("client.d does not hold the drop-in")
	}
}

func TestASecondInstallChangesNothing(t *testing.T) {
	o := Options{Root: t.TempDir()}
	do(t, Install, o)
	put(t, o.Root, LogPath, "a run\n")
	before := snapshot(t, o.Root)
	for _, step := range do(t, Install, o) {
		if !strings.HasPrefix(step, "unchanged ") {
			t.Error(step)
		}
	}
	if !maps.Equal(before, snapshot(t, o.Root)) {
		t.Error("the root changed")
	}
}

func TestInstallRepairsItsOwnFiles(t *testing.T) {
	o := Options{Root: t.TempDir()}
	do(t, Install, o)
	put(t, o.Root, "/etc/chef/solo.d/runlog.rb", header+"# an older one\n")
	put(t, o.Root, LogPath, "a run\n")
	must(t, os.Chmod(o.Root+LogPath, 0o644))
	must(t, os.Chmod(o.Root+"/etc/chef/client.d/runlog.rb", 0o600))
	wantSteps(t, do(t, Install, o), "updated "+LogPath, "updated /etc/chef/solo.d/runlog.rb", "updated /etc/chef/client.d/runlog.rb")
	if read(t, o.Root+LogPath) != "a run\n" || read(t, o.Root+"/etc/chef/solo.d/runlog.rb") != DropIn() {
		t.Error("the log lost its run, or the drop-in is still the old one")
	}
}

func TestDryRunReportsTheSameStepsAndTakesNone(t *testing.T) {
	root := t.TempDir()
	for _, f := range []func(Options) (Outcome, error){Install, Undo} {
		before := snapshot(t, root)
		dry := do(t, f, Options{Root: root, DryRun: true})
		if !maps.Equal(before, snapshot(t, root)) {
			t.Error("the root changed")
		}
		if real := do(t, f, Options{Root: root}); !slices.Equal(dry, real) {
			t.Errorf("dry run %q, real run %q", dry, real)
		}
	}
}

func TestUndoKeepsTheLogAndTheUsersFiles(t *testing.T) {
	o := Options{Root: t.TempDir()}
	do(t, Install, o)
	put(t, o.Root, "/etc/cron.d/runlog", "# mine\n")
	wantSteps(t, do(t, Undo, o), "removed /etc/chef/solo.d/runlog.rb", "removed /etc/chef/client.d/runlog.rb", "removed /etc/logrotate.d/runlog")
	if got, want := do(t, Undo, o), []string{"kept " + LogPath, "kept /etc/cron.d/runlog"}; !slices.Equal(got, want) {
		t.Errorf("a second undo gave %q, want %q", got, want)
	}
}

func TestConfigFolders(t *testing.T) {
	root := t.TempDir()
	put(t, root, "/etc/cinc/client.rb", "")
	put(t, root, "/srv/export/.chef/config.rb", "")
	wantSteps(t, do(t, Install, Options{Root: root}), "created /etc/cinc/client.d/runlog.rb")
	const dropIn = "/srv/export/.chef/client.d/runlog.rb"
	wantSteps(t, do(t, Install, Options{Root: root, ConfigDir: "/srv/export/.chef"}), "created "+dropIn)
	wantSteps(t, do(t, Install, Options{Root: root, ConfigDir: root + "/srv/export/.chef"}), "unchanged "+dropIn)
	if isDir(root + "/etc/chef") {
		t.Error("a Cinc node got an /etc/chef")
	}
}

func TestLinksStayInsideTheRoot(t *testing.T) {
	root, outside := t.TempDir(), t.TempDir()
	put(t, root, outside+"/client.rb", "")
	must(t, os.Mkdir(root+"/etc", 0o755))
	must(t, os.Symlink(outside, root+"/etc/chef"))
	must(t, os.Symlink("chef", root+"/etc/cinc"))
	steps := do(t, Install, Options{Root: root})
	wantSteps(t, steps, "created "+outside+"/solo.d/runlog.rb")
	if len(steps) != 8 || len(snapshot(t, outside)) != 1 {
		t.Errorf("a folder was set up twice, or outside the root: %q", steps)
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	for want, prepare := range map[string]func(o *Options){
		"was not written by runlog setup": func(o *Options) { put(t, o.Root, "/etc/logrotate.d/runlog", "# mine\n") },
		"is not a regular file":           func(o *Options) { put(t, o.Root, LogPath+"/x", "") },
		"not a directory":                 func(o *Options) { put(t, o.Root, "/etc/cron.d", "") },
		"does not exist":                  func(o *Options) { o.ConfigDir = "/srv/typo" },
		"is not a folder":                 func(o *Options) { o.Root += "/typo" },
		"cron cannot use":                 func(o *Options) { o.Binary = "/opt/100%/runlog" },
		"too many levels":                 func(o *Options) { must(t, os.Symlink("var", o.Root+"/var")) },
	} {
		root := t.TempDir()
		o := Options{Root: root}
		prepare(&o)
		before := snapshot(t, root)
		if _, err := Install(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
		if !maps.Equal(before, snapshot(t, root)) {
			t.Errorf("%s: the root changed", want)
		}
	}
}

func TestCronCallsIngestSilently(t *testing.T) {
	dir := t.TempDir()
	const name = "/it's here/runlog"
	put(t, dir, name, "#!/bin/sh\necho stored; echo \"$@\" >"+dir+"/args\n")
	must(t, os.Chmod(dir+name, 0o755))
	ingest, err := ingestCommand(Options{Binary: dir + name, Archive: "/srv/run log.db"})
	must(t, err)
	_, command, _ := strings.Cut(inFolder(cronJob(ingest), dir), "* * * * root ")
	out, err := exec.Command("sh", "-c", command).CombinedOutput()
	must(t, err)
	if args := read(t, dir+"/args"); len(out) > 0 || args != "ingest --db /srv/run log.db "+dir+"/chef.json\n" {
		t.Errorf("printed %q, called with %q", out, args)
	}
}
