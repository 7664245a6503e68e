package tail

import "slices"

// Unread estimates how many bytes on disk a Read of path would find new, from
// stat and, until a rotation has been read, a look into the rotated files. Half a message that
// Read has seen and left does not count. It is 0 for a path that cannot be listed.
func Unread(path string, s State) (bytes int64) {
	files, err := list(path, !s.alone)
	if err != nil {
		return 0
	}
	marks := s.all()
	live, exists := liveAmong(path, files)
	if i := liveMark(path, marks); i >= 0 && exists && !s.alone && live.info.Mode().IsRegular() && live.stamp.id != marks[i].file.id {
		t, _ := follow(path, marks[i], files, marks, nil) // Read reports the error
		files = append(t.strays, files...)
	}
	return unread(files, marks)
}

func unread(files []file, marks []mark) (bytes int64) {
	for _, f := range files {
		if f.info.Mode().IsRegular() {
			bytes += f.unread(marks)
		}
	}
	return bytes
}

func (f file) unread(marks []mark) int64 {
	size := f.stamp.size
	for _, m := range slices.Backward(marks) {
		if m.file.id != f.stamp.id {
			continue
		}
		same := m.file.size == size && m.file.modified == f.stamp.modified
		_, compressed := cutExtension(f.path)
		switch {
		case same && m.done:
			return 0
		case m.trailer != 0 || compressed:
		case m.done && m.file.size < size && size-m.file.size <= 2 && m.pos.Offset == m.file.size:
			return 0 // the line ending of a message that was taken without it
		case same || m.file.size < size:
			return max(size-m.pos.Offset, 0)
		}
		break // older marks are of what the inode held before
	}
	if f.rotated && f.copyOfRead(marks) {
		return 0
	}
	return size
}

// copyOfRead reports whether f has the length of a file that was read to its
// end, and for gzip, whose trailer gives it away, also the checksum. What
// another compressor wrote counts as unread until Read has looked into it.
func (f file) copyOfRead(marks []mark) bool {
	s, err := open(f)
	if err != nil {
		return false
	}
	defer s.h.Close()
	return slices.ContainsFunc(marks, func(m mark) bool {
		if s.compressed() {
			return m.done && s.trailer == uint64(m.seen.length)<<32|uint64(m.seen.sum)
		}
		return m.done && m.seen.length == s.stamp.size && m.seen.headMatches(s.h)
	})
}
