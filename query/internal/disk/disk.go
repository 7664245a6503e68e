// Package disk looks at the files below a root as a process inside that root
// would see them. No link leads out of it, and nothing waits on a FIFO.
package disk

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"
)

// Root is a folder that stands for "/".
type Root struct {
	root   *os.Root
	tables map[string]IDs
}

// Open returns the root at dir.
func Open(dir string) (*Root, error) {
	// Opening a FIFO would wait for a writer.
	if info, err := os.Stat(dir); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: dir, Err: syscall.ENOTDIR}
	}
	root, err := os.OpenRoot(dir)
	return &Root{root, map[string]IDs{}}, err
}

// Close releases the root.
func (r *Root) Close() error { return r.root.Close() }

// File is something that was found at a path.
type File struct {
	fs.FileInfo
	// Target is where a link points.
	Target string
	name   string // within the root, with no link on the way
}

// maxLinks is how many links one path may pass through, as on Linux.
const maxLinks = 40

// Find returns what is at an absolute path, or nil if nothing is. It follows a
// link at the path's end only if told to. os.Root refuses absolute links, so
// they are resolved here, and it only has to guard against a race.
func (r *Root) Find(name string, follow bool) (*File, error) {
	at, links := ".", 0
	rest := parts(name)
	for len(rest) > 0 {
		next := path.Join("/", at, rest[0])[1:] // the root is its own parent
		if rest = rest[1:]; next == "" {
			at = "."
			continue
		}
		f, err := r.look(next)
		switch {
		case f == nil || len(rest) == 0 && (f.Target == "" || !follow):
			return f, err
		case f.Target == "" && !f.IsDir():
			return nil, nil
		case f.Target == "":
			at = next
		case links == maxLinks:
			return nil, nil
		default:
			if rest, links = append(parts(f.Target), rest...), links+1; path.IsAbs(filepath.ToSlash(f.Target)) || filepath.IsAbs(f.Target) {
				at = "."
			}
		}
	}
	return r.look(at)
}

func parts(name string) []string {
	return strings.FieldsFunc(filepath.ToSlash(name[len(filepath.VolumeName(name)):]), func(r rune) bool { return r == '/' })
}

func (r *Root) look(name string) (*File, error) {
	info, err := r.root.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	f := &File{FileInfo: info, name: name}
	if info.Mode()&fs.ModeSymlink != 0 {
		if f.Target, err = r.root.Readlink(name); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// Kind says what a file is, in a word or two.
func (f *File) Kind() string {
	switch f.Mode().Type() {
	case 0:
		return "file"
	case fs.ModeDir:
		return "directory"
	case fs.ModeSymlink:
		return "link"
	case fs.ModeNamedPipe:
		return "fifo"
	case fs.ModeSocket:
		return "socket"
	}
	return "device"
}

var errIrregular = errors.New("not a regular file")

// read copies a regular file to w. It may have been replaced since it was found.
func (r *Root) read(f *File, w io.Writer) error {
	if !f.Mode().IsRegular() {
		return errIrregular
	}
	file, err := r.root.OpenFile(f.name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return errIrregular
	}
	_, err = io.Copy(w, file)
	return err
}

// Checksum returns the SHA-256 of a regular file, as Chef spells it.
func (r *Root) Checksum(f *File) (string, error) {
	sum := sha256.New()
	err := r.read(f, sum)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// Real spells a path with no link on the way to it, nor with follow at its end. Of
// a path that is not there, it resolves the part that is.
func (r *Root) Real(name string, follow bool) string {
	all := parts(name)
	for n := len(all); n > 0; n-- {
		if f, _ := r.Find(strings.Join(all[:n], "/"), follow || n < len(all)); f != nil {
			return path.Join(filepath.ToSlash(filepath.VolumeName(name))+"/", f.name, path.Join(all[n:]...))
		}
	}
	return path.Clean(filepath.ToSlash(name))
}
