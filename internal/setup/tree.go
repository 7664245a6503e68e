package setup

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// tree is the absolute folder that stands for the node's "/".
type tree string

const maxLinks = 40

// resolve returns the real path of a path on the node. It follows links as the
// node would: an image's /etc/chef -> /etc/cinc must not lead to the host's.
func (t tree) resolve(name string) (string, error) {
	done, todo := "/", strings.Split(name, "/")
	for links := 0; len(todo) > 0; {
		next := path.Join(done, todo[0])
		todo = todo[1:]
		target, err := os.Readlink(filepath.Join(string(t), next))
		if err != nil { // not a link, or not there yet
			done = next
			continue
		}
		if links++; links > maxLinks {
			return "", fmt.Errorf("%s: too many levels of symbolic links", filepath.Join(string(t), name))
		}
		target = filepath.ToSlash(target)
		if path.IsAbs(target) {
			done = "/"
		}
		todo = append(strings.Split(target, "/"), todo...)
	}
	return filepath.Join(string(t), done), nil
}

func (t tree) hasDir(name string) bool {
	real, err := t.resolve(name)
	return err == nil && isDir(real)
}

// same reports whether two paths lead to one place.
func (t tree) same(a, b string) bool {
	realA, errA := t.resolve(a)
	realB, errB := t.resolve(b)
	return errA == nil && errB == nil && realA == realB
}

// inside turns a folder that the user named into a path on the node. Under a
// root, the name may include the root or leave it out.
func (t tree) inside(name string) (string, error) {
	abs, err := filepath.Abs(name)
	if err != nil {
		return "", err
	}
	if rel, err := filepath.Rel(string(t), abs); err == nil && filepath.IsLocal(rel) {
		name = rel
	}
	return path.Join("/", filepath.ToSlash(name)), nil
}
