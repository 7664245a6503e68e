package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// file is one file that setup looks after.
type file struct {
	path    string // on the node
	content string
	log     bool   // created empty, and never rewritten or removed
	link    string // the target, if it is a symbolic link
}

// modes returns the file's mode and its folder's. The log holds secrets. The
// rest must be readable by all: a drop-in that Chef cannot read fails its run.
func (f file) modes() (file, dir fs.FileMode) {
	if f.log {
		return 0o600, 0o700
	}
	return 0o644, 0o755
}

// plan is what a file needs.
type plan struct {
	Step
	file file
}

func planFile(t tree, f file) (plan, error) {
	if f.link != "" {
		return planLink(t, f)
	}
	real, err := t.resolve(f.path)
	if err != nil {
		return plan{}, err
	}
	p := plan{Step{Unchanged, real}, f}
	info, content, err := inspect(real, f)
	mode, _ := f.modes()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		p.Action = Created
	case err != nil:
		return plan{}, err
	case !f.log && !strings.HasPrefix(content, marker):
		return plan{}, fmt.Errorf("%s was not written by runlog setup: move it away first", real)
	case content != f.content, info.Mode().Perm() != mode && runtime.GOOS != "windows":
		p.Action = Updated
	}
	return p, nil
}

// own returns the text of a file that setup wrote, or "".
func (t tree) own(name string) string {
	real, err := t.resolve(name)
	if err != nil {
		return ""
	}
	if _, content, _ := inspect(real, file{}); strings.HasPrefix(content, marker) {
		return content
	}
	return ""
}

// inspect returns what is at real, without reading a log.
func inspect(real string, f file) (fs.FileInfo, string, error) {
	info, err := os.Stat(real)
	if err != nil {
		return nil, "", err
	}
	if !info.Mode().IsRegular() {
		return nil, "", fmt.Errorf("%s is not a regular file", real)
	}
	if f.log {
		return info, "", nil
	}
	content, err := os.ReadFile(real)
	return info, string(content), err
}

func (p plan) apply() error {
	if p.Action == Unchanged {
		return nil
	}
	mode, dirMode := p.file.modes()
	if err := makeDir(filepath.Dir(p.Path), dirMode); err != nil {
		return err
	}
	if p.file.link != "" {
		return os.Symlink(p.file.link, p.Path)
	}
	if p.file.log {
		return touch(p.Path, mode)
	}
	if err := replace(p.Path, p.file.content, mode); err != nil {
		return fmt.Errorf("write %s: %w", p.Path, err)
	}
	return nil
}

// makeDir creates dir with exactly mode, and its parents open to all, whatever
// the umask. Folders that exist are left as they are.
func makeDir(dir string, mode fs.FileMode) error {
	if isDir(dir) {
		return nil
	}
	if err := makeDir(filepath.Dir(dir), 0o755); err != nil {
		return err
	}
	if err := os.Mkdir(dir, mode); err != nil {
		return err
	}
	return os.Chmod(dir, mode)
}

func touch(name string, mode fs.FileMode) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, mode)
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Chmod(name, mode))
}

// replace writes name in one step, since Chef may load it at any moment. Chef,
// cron and logrotate all pass over a name that ends in a tilde.
func replace(name, content string, mode fs.FileMode) error {
	tmp, err := os.CreateTemp(filepath.Dir(name), ".runlog-*~")
	if err != nil {
		return err
	}
	defer os.Remove(tmp.Name())
	_, err = tmp.WriteString(content)
	if err := errors.Join(err, tmp.Chmod(mode), tmp.Sync(), tmp.Close()); err != nil {
		return err
	}
	return os.Rename(tmp.Name(), name)
}

// removeFile removes the name that Chef or cron sees. Were that a link and only
// its target removed, Chef would be left with a drop-in that it cannot read.
func removeFile(t tree, f file, dryRun bool) (Step, error) {
	real, err := t.resolve(f.path)
	if err != nil {
		return Step{}, err
	}
	name, err := t.place(f.path)
	if err != nil {
		return Step{}, err
	}
	if _, err := os.Lstat(name); err != nil {
		return Step{}, err
	}
	if f.log {
		return Step{Kept, name}, nil
	}
	// A dangling link goes too.
	_, content, err := inspect(real, f)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Step{}, err
	}
	if err == nil && !strings.HasPrefix(content, marker) {
		return Step{Kept, name}, nil
	}
	if dryRun {
		return Step{Removed, name}, nil
	}
	return Step{Removed, name}, os.Remove(name)
}
