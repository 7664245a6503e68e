package tail

import (
	"cmp"
	"slices"

	"runlog/internal/sorts"
)

// checkWhole is the size up to which a file that has grown is compared in full
// with what was read of it. Past it only the ends are, so that a call from cron
// does not cost more as the log grows.
const checkWhole = 8 << 20

// unchanged returns the index of the mark that has finished with s, if a few
// small reads can show that, or else -1.
func (r *reading) unchanged(s *source) int {
	return slices.IndexFunc(r.marks, func(m mark) bool {
		return m.file.unwritten(s.stamp) && finished(m, s.file) &&
			m.trailer == s.trailer && (s.compressed() || m.seen.endsMatch(s.h))
	})
}

// matches returns the marks whose content s starts with.
func (s *source) matches(marks []mark) (found []mark) {
	for _, m := range slices.Backward(marks) {
		grown := m.file.id == s.stamp.id && m.file.size < s.stamp.size
		if !s.compressed() && m.seen.length > checkWhole && (grown || m.file.unwritten(s.stamp)) && m.seen.endsMatch(s.h) {
			return []mark{m}
		}
	}
	marks = slices.Clone(marks)
	sorts.Stable(marks, func(a, b mark) int { return cmp.Compare(a.seen.length, b.seen.length) })
	var d digest
	content := s.content(0, nil)
	for _, m := range marks {
		if !s.compressed() && m.seen.length > s.stamp.size {
			break
		}
		if m.seen.length >= headSize && (!d.extend(content, max(d.length, headSize)) || d.head != m.seen.head) {
			continue
		}
		if d.extend(content, m.seen.length) && d == m.seen {
			found = append(found, m)
		}
	}
	return found
}

// resume returns the mark from which to read s, and takes the marks that it
// replaces out of r.
func (r *reading) resume(s *source) mark {
	own := s.matches(r.marks)
	r.marks = slices.DeleteFunc(slices.Clone(r.marks), func(m mark) bool {
		// Until all strays are read, the live mark is what leads to them.
		return m.file.id == s.stamp.id && slices.Contains(own, m) && (m.stray || !s.stray)
	})
	var others []mark
	if s.rotated || s.compressed() {
		for _, known := range r.Known {
			others = append(others, known.all()...)
		}
		others = s.matches(others)
	}
	if s.rotated {
		// Under any other name it may be a backup, which is meant to be read again.
		own = append(own, others...)
	}
	start := mark{file: s.stamp, trailer: s.trailer, racy: s.racy, stray: s.stray}
	for _, m := range own {
		if m.seen.length >= start.seen.length {
			start.seen, start.broken = m.seen, m.broken
		}
		if m.pos.Offset > start.pos.Offset {
			start.pos = m.pos
		}
	}
	for _, m := range append(own, others...) {
		start.reported = max(start.reported, m.reported)
	}
	return start
}
