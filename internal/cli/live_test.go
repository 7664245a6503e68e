//go:build unix

package cli

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"runlog/query"
)

func TestLiveDrift(t *testing.T) {
	dir := t.TempDir()
	root := filepath.Join(dir, "root")
	at := func(path string) string { return filepath.Join(root, path) }
	write := func(path, text string) error {
		return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644), os.Chmod(path, 0o644))
	}
	file := func(path, owner string) object {
		state := object{"checksum": fmt.Sprintf("%x", sha256.Sum256([]byte("ok"))), "mode": "0644", "owner": owner}
		return resourceRecord("file", path, "create", "up-to-date", object{"before": state})
	}
	link := func(path string) object {
		return resourceRecord("link", path, "create", "up-to-date", object{"before": object{"to": "/a/same", "mode": "0777"}})
	}
	resources := []object{file("/a/same", "app"), file("/a/edited", "app"), file("/a/opened", "app"), file("/a/given", "other"),
		file("/a/gone", "app"), file("/a/fifo", "app"), file("/a/inside", "app"), file("/a/outside", "app"), file("/up/secret", "app"),
		file("/b/same", "app"), file("/a/loop", "app"), link("/a/link"), link("/a/turned"),
		resourceRecord("file", "/a/back", "delete", "up-to-date", object{}), resourceRecord("file", "/a/deleted", "delete", "up-to-date", object{})}
	// What lies outside the root is just what Chef left, so following a link there would hide the drift.
	err := errors.Join(write(at("etc/passwd"), fmt.Sprintf("app:x:%d:0::/:\nother:x:%d:0::/:\n", os.Getuid(), os.Getuid()+1)),
		write(at("a/same"), "ok"), write(at("a/edited"), "no"), write(at("a/opened"), "ok"), os.Chmod(at("a/opened"), 0o666),
		write(at("a/given"), "ok"), write(at("a/back"), ""), write(filepath.Join(dir, "secret"), "ok"), syscall.Mkfifo(at("a/fifo"), 0o644),
		os.Symlink("/a/same", at("a/inside")), os.Symlink(filepath.Join(dir, "secret"), at("a/outside")), os.Symlink("..", at("up")),
		os.Symlink("/a", at("b")), os.Symlink("loop", at("a/loop")), os.Symlink("/a/same", at("a/link")), os.Symlink("/tmp", at("a/turned")))
	if err != nil {
		t.Fatal(err)
	}
	p := newPast().run(nil, file("/a/dropped", "app")).run(nil, resources...)
	got := runlogJSON[[]query.Drift](t, "drift", "--live", "--root", root, "--from", writeLines(t, p.lines))
	wantEqual(t, "live", edits(got), "file[/a/back] exists false>true; file[/a/edited] checksum; file[/a/fifo] type file>fifo; "+
		"file[/a/given] owner other>app; file[/a/gone] exists true>false; file[/a/loop] type file>link; file[/a/opened] mode 0644>0666; "+
		"file[/a/outside] type file>link; link[/a/turned] to /a/same>/tmp; file[/up/secret] exists true>false")

	// No user, not even root, can look at a name this long.
	p = newPast().run(nil, file("/a/edited", "app"), file("/a/"+strings.Repeat("x", 300), "app")).killed()
	stdout, stderr, code := runlog(t, "drift", "--live", "--root", root, "--from", writeLines(t, p.lines))
	if code != 4 || !strings.Contains(stderr, "cannot read /a/xxx") || !strings.Contains(stdout, "/a/edited") || !strings.Contains(stdout, "never finished") {
		t.Errorf("exit %d\n%s%s", code, stdout, stderr)
	}

	if err := errors.Join(os.Remove(at("etc/passwd")), syscall.Mkfifo(at("etc/passwd"), 0o644)); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, code = runlog(t, "drift", "--live", "--root", root, "--from", writeLines(t, newPast().run(nil, file("/a/same", "app")).lines))
	if code != 0 || !strings.Contains(stderr, "lacks the name: owner app") || !strings.Contains(stdout, "Compared 1 path; none differs") {
		t.Errorf("exit %d\n%s%s", code, stdout, stderr)
	}
}
