package tail

import (
	"cmp"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"runlog/internal/sorts"
)

// A file is a log or a rotated sibling, as it was when it was listed.
type file struct {
	path    string
	info    fs.FileInfo
	stamp   stamp
	rotated bool
	stray   bool
	age     age
}

// A stamp is what stat says about a file.
type stamp struct {
	id                uint64 // the inode
	size              int64
	modified, changed int64  // mtime and ctime, in nanoseconds
	name              uint32 // a checksum: a new name explains a new ctime
}

func stampOf(path string, info fs.FileInfo) stamp {
	id, changed := identity(info)
	return stamp{id, info.Size(), info.ModTime().UnixNano(), changed, nameSum(path)}
}

func nameSum(path string) uint32 { return crc32.ChecksumIEEE([]byte(filepath.Base(path))) }

// unwritten reports whether now is the same file as s, at most under another name.
func (s stamp) unwritten(now stamp) bool {
	return s.id == now.id && s.size == now.size && s.modified == now.modified &&
		(s.changed == now.changed || s.name != now.name)
}

// unrotated reports whether now is f, at most grown.
func (f file) unrotated(now file) bool {
	return f.path == now.path && f.stamp.id == now.stamp.id && f.stamp.size <= now.stamp.size
}

// list returns path's rotated siblings, oldest first, and then path if it exists.
func list(path string, siblings bool) ([]file, error) {
	live, err := stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []file
	if siblings && (err != nil || live.info.Mode().IsRegular()) {
		files = siblingsOf(path)
		if target := linkTarget(path); target != "" {
			files = append(files, siblingsOf(target)...)
		}
	}
	if err != nil {
		if len(files) == 0 {
			return nil, err
		}
		return files, nil
	}
	// The live name may be a link to the newest dated one.
	files = slices.DeleteFunc(files, func(f file) bool { return os.SameFile(f.info, live.info) })
	live.rotated = hasRotatedName(path)
	return append(files, live), nil
}

func stat(path string) (file, error) {
	info, err := os.Stat(path)
	if err != nil {
		return file{}, err
	}
	return file{path: path, info: info, stamp: stampOf(path, info)}, nil
}

// linkTarget returns the file that path links to, beside which it is rotated.
func linkTarget(path string) string {
	if _, err := os.Readlink(path); err != nil {
		return ""
	}
	target, _ := filepath.EvalSymlinks(path)
	return target
}

func siblingsOf(path string) (files []file) {
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return nil // a folder may let us read a file and not list the others
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(-1)
	base := filepath.Base(path)
	for _, name := range names {
		suffix, ok := strings.CutPrefix(name, base)
		if !ok {
			continue
		}
		if age, ok := parseSuffix(suffix); ok {
			if f, err := stat(path + suffix); err == nil && f.info.Mode().IsRegular() {
				f.rotated, f.age = true, age
				files = append(files, f)
			}
		}
	}
	sorts.By(files, func(a, b file) int {
		return cmp.Or(cmp.Compare(b.age.number, a.age.number), cmp.Compare(a.age.date, b.age.date), cmp.Compare(a.path, b.path))
	})
	return files
}

// age orders siblings: a higher number is older, and so is an earlier date.
type age struct {
	number int
	date   string
}

// parseSuffix reads what rotation adds to a name: ".1", "-20261004",
// ".2026-10-04", "-20261004-1791072000" or "-1791072000", and then perhaps a
// compressor's extension.
func parseSuffix(suffix string) (age, bool) {
	suffix, _ = cutExtension(suffix)
	if len(suffix) < 2 || !strings.Contains(".-_", suffix[:1]) || strings.Trim(suffix[1:], "0123456789-_") != "" {
		return age{}, false
	}
	if n, err := strconv.ParseUint(suffix[1:], 10, 16); err == nil {
		return age{number: int(n)}, suffix[0] == '.'
	}
	digits := strings.NewReplacer("-", "", "_", "").Replace(suffix[1:])
	if len(digits) < 8 {
		return age{}, false
	}
	day, err := time.Parse("20060102", digits[:8])
	isDate := err == nil && day.Year() >= 1970 && day.Year() < 2200
	isUnixTime := len(digits) == 10 && len(suffix) == 11
	return age{date: digits}, isDate || isUnixTime
}

func hasRotatedName(path string) bool {
	name := filepath.Base(path)
	for i := 1; i < len(name); i++ {
		if _, ok := parseSuffix(name[i:]); ok {
			return true
		}
	}
	return false
}
