package tail

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"runlog/internal/sorts"
)

// A stray is a rotated log that list does not know by its name: logrotate's
// extension, dateformat or olddir gave it another. It is looked for only when the
// live file no longer goes on from what was read, and then by what it holds.

// These bound a search in a folder that is no log folder, such as a home.
const (
	maxEntries    = 20_000
	maxSubfolders = 64
)

// liveMark returns the index of the mark that path had when it was last read as
// a file that may still grow, or -1.
func liveMark(path string, marks []mark) int {
	name := nameSum(path)
	for i, m := range slices.Backward(marks) {
		if m.file.name == name && !m.stray {
			if m.closed || m.left {
				break
			}
			return i
		}
	}
	return -1
}

// trace is what became of a log since it was read.
type trace struct {
	// moved says that the live file is another by now.
	moved, found bool
	strays       []file // oldest first
}

// follow looks for the log that m is of, among files and then further off.
func follow(path string, m mark, files []file, marks []mark, folders []string) (t trace, err error) {
	live, exists := liveAmong(path, files)
	if exists {
		if t.found, err = live.goesOnFrom(m); err != nil || t.found && (m.seen.length > 0 || live.stamp == m.file) {
			return t, err
		}
		files = files[:len(files)-1]
	}
	// Nothing tells an empty log from the next in its place, so that is looked for too.
	t.moved = !t.found
	for _, f := range slices.Backward(files) {
		if is, err := f.succeeds(m, marks); is || err != nil {
			t.found = is
			return t, err
		}
	}
	near := slices.DeleteFunc(neighbours(path, m.file.id, folders), func(f file) bool {
		return exists && os.SameFile(f.info, live.info) || slices.ContainsFunc(files, func(o file) bool { return os.SameFile(f.info, o.info) })
	})
	// With no sign of a rotation, web-2.json is rather another log than a copy of web.json.
	if !t.moved && !slices.ContainsFunc(marks, func(o mark) bool { return o.stray }) {
		near = slices.DeleteFunc(near, func(f file) bool { return !strings.HasPrefix(filepath.Base(f.path), filepath.Base(path)) })
	}
	t.strays, err = straysAmong(near, path, m, marks)
	t.found = t.found || len(t.strays) > 0
	return t, err
}

func liveAmong(path string, files []file) (live file, exists bool) {
	if n := len(files) - 1; n >= 0 && files[n].path == path {
		return files[n], true
	}
	return live, false
}

// straysAmong returns the file that m is of, and those that were rotated after it.
func straysAmong(near []file, path string, m mark, marks []mark) ([]file, error) {
	later := func(like func(file) bool) []file {
		all := slices.DeleteFunc(slices.Clone(near), func(f file) bool { return !like(f) || !f.isNewSince(m, marks) })
		sorts.By(all, func(a, b file) int {
			return cmp.Or(cmp.Compare(a.stamp.modified, b.stamp.modified), cmp.Compare(a.path, b.path))
		})
		return all
	}
	if m.seen.length == 0 {
		return later(func(f file) bool { return isRotatedFrom(path, f.path) }), nil
	}
	// The file itself comes before any copy, and a later copy before an earlier.
	rank := func(f file) int {
		if f.stamp.id == m.file.id {
			return 0
		}
		return 1
	}
	sorts.By(near, func(a, b file) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(b.stamp.modified, a.stamp.modified)) })
	for _, own := range near {
		switch is, err := own.goesOnFrom(m); {
		case errors.Is(err, fs.ErrPermission):
		case err != nil:
			return nil, err
		case is:
			return append([]file{own}, later(func(f file) bool {
				return f.path != own.path && isRotatedFrom(path, f.path) && shape(f.path) == shape(own.path)
			})...), nil
		}
	}
	return nil, nil
}

// goesOnFrom reports whether f starts with all that was read of m's file.
func (f file) goesOnFrom(m mark) (bool, error) {
	if same := f.stamp.id == m.file.id; m.seen.length == 0 || f.stamp == m.file && !m.racy {
		return same, nil
	}
	s, err := open(f)
	if err != nil {
		return false, err
	}
	defer s.h.Close()
	if f.stamp.id == m.file.id && !s.compressed() {
		return m.seen.endsMatch(s.h), nil
	}
	return len(s.matches([]mark{m})) > 0, nil
}

// succeeds is goesOnFrom for a file with a rotated name.
func (f file) succeeds(m mark, marks []mark) (bool, error) {
	if m.seen.length == 0 {
		return f.isNewSince(m, marks), nil
	}
	return f.goesOnFrom(m)
}

// isNewSince reports whether f is unread, and no older than m's file. Renaming
// and compressing keep a file's time.
func (f file) isNewSince(m mark, marks []mark) bool {
	const second = 1e9 // to which some compressors cut it
	return f.stamp.modified/second >= m.file.modified/second && (f.stamp.id == m.file.id || !slices.ContainsFunc(marks, func(o mark) bool {
		return o.closed && o.file.id == f.stamp.id && o.file.size == f.stamp.size && o.file.modified == f.stamp.modified
	}))
}

// neighbours returns the files that path may have been rotated to: those that start
// with its stem, in its folder, the folders in that, and some others; and in its
// folder any with the inode id.
func neighbours(path string, id uint64, others []string) (files []file) {
	path = cmp.Or(linkTarget(path), path)
	stem, _ := splitName(path)
	folders := []string{filepath.Dir(path)}
	for i := 0; i < len(folders); i++ {
		var below []string
		for _, entry := range entriesOf(folders[i]) {
			name, akin := filepath.Join(folders[i], entry.Name()), strings.HasPrefix(entry.Name(), stem)
			if !akin && (i > 0 || id == 0 && entry.Type().IsRegular()) {
				continue
			}
			switch f, err := stat(name); {
			case err != nil || name == path:
			case f.info.IsDir():
				below = append(below, name)
			case f.info.Mode().IsRegular() && (akin || id != 0 && f.stamp.id == id):
				f.rotated, f.stray = true, true
				files = append(files, f)
			}
		}
		if i == 0 {
			slices.Sort(below)
			folders = append(folders, below[:min(len(below), maxSubfolders)]...)
			for _, other := range others {
				if !slices.Contains(folders, other) {
					folders = append(folders, other)
				}
			}
		}
	}
	return files
}

func entriesOf(folder string) []fs.DirEntry {
	dir, err := os.Open(folder)
	if err != nil {
		return nil // a folder may let us read a file and not list the others
	}
	defer dir.Close()
	entries, _ := dir.ReadDir(maxEntries)
	return entries
}

// Rotated returns the files near path whose names rotation may have made of its own.
func Rotated(path string) (paths []string) {
	for _, f := range neighbours(path, 0, nil) {
		if isRotatedFrom(path, f.path) {
			paths = append(paths, f.path)
		}
	}
	return paths
}

// splitName returns a file's name before its extension, and that.
func splitName(path string) (stem, extension string) {
	name := filepath.Base(path)
	if i := strings.LastIndexByte(name, '.'); i > 0 {
		return name[:i], name[i:]
	}
	return name, ""
}

// isRotatedFrom reports whether other's name is path's with a number or a date,
// before its extension or after it. A folder with a live log of that name is another's.
func isRotatedFrom(path, other string) bool {
	path = cmp.Or(linkTarget(path), path)
	stem, extension := splitName(path)
	name, _ := cutExtension(filepath.Base(other))
	added, ok := strings.CutPrefix(name, stem)
	added = strings.Replace(added, extension, "", 1)
	if !ok || !strings.ContainsAny(added, digits) || !strings.ContainsAny(added[:1], ".-_") && !strings.HasPrefix(name, stem+extension) || strings.Trim(added, digits+".-_:+TZW") != "" {
		return false
	}
	_, err := os.Lstat(filepath.Join(filepath.Dir(other), filepath.Base(path)))
	return err != nil || filepath.Dir(other) == filepath.Dir(path)
}

const digits = "0123456789"

// shape is what the files of one rule of rotation have in common.
func shape(path string) string {
	name, _ := cutExtension(filepath.Base(path))
	return filepath.Join(filepath.Dir(path), strings.Join(strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(digits, r) }), "0"))
}
