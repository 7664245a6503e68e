package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

// place returns the real path of a name itself, which may be a link.
func (t tree) place(name string) (string, error) {
	dir, err := t.resolve(path.Dir(name))
	return filepath.Join(dir, path.Base(name)), err
}

func planLink(t tree, f file) (plan, error) {
	name, err := t.place(f.path)
	if err != nil {
		return plan{}, err
	}
	switch _, err := os.Lstat(name); {
	case errors.Is(err, fs.ErrNotExist):
		return plan{Step{Created, name}, f}, nil
	case err != nil:
		return plan{}, err
	case !t.same(f.path, f.link):
		return plan{}, fmt.Errorf("%s was not written by runlog setup: move it away first", name)
	}
	return plan{Step{Unchanged, name}, f}, nil
}
