package store

import (
	"crypto/sha256"
	"maps"
	"slices"
)

// Tombstone keeps pruned runs out of the logs that they were read from. It holds
// only digests, so nothing of what was removed stays.
type Tombstone struct {
	// Subjects are those of the messages that went, and Logs the paths that had
	// been read by then. Each is a series of Digests.
	Subjects, Logs string
}

// DigestSize is the length of a Digest.
const DigestSize = 8

// Digest stands for a subject or a path in a Tombstone.
func Digest(name string) string {
	sum := sha256.Sum256([]byte(name))
	return string(sum[:DigestSize])
}

// prunedTable: kind, digest -> nothing.
const prunedTable = "pruned"

// The kinds of entry in prunedTable.
const (
	prunedSubject = "s"
	prunedLog     = "l"
)

func (t *Tombstone) add(w *Writer, _ *carrier) {
	put := func(kind, digests string) {
		for ; len(digests) >= DigestSize; digests = digests[DigestSize:] {
			w.table(prunedTable).Put(kind+digests[:DigestSize], "")
		}
	}
	put(prunedSubject, t.Subjects)
	put(prunedLog, t.Logs)
}

// TombstoneMissingFrom returns what the damaged archive kept out, and another does not.
func (s *Remains) TombstoneMissingFrom(other *Reader) Tombstone {
	missing := map[string]bool{}
	s.entries(prunedTable, func(key, _ string) {
		if _, found := other.table(prunedTable).Get(key); !found && len(key) == 1+DigestSize {
			missing[key] = true
		}
	})
	digests := map[string][]byte{} // by kind
	for _, key := range slices.Sorted(maps.Keys(missing)) {
		digests[key[:1]] = append(digests[key[:1]], key[1:]...)
	}
	return Tombstone{string(digests[prunedSubject]), string(digests[prunedLog])}
}

// Buried reports whether a prune has removed the messages of a subject, and no
// backup has brought them back.
func (r *Reader) Buried(subject string) bool {
	if !r.hasTombstone(prunedSubject, subject) || r.Run(subject) != nil {
		return false
	}
	for range r.table(pieceTable).Ascend(groupKey(subject), "") {
		return false
	}
	return true
}

// ReadBeforePrune reports whether the archive had read a path when it was pruned.
func (r *Reader) ReadBeforePrune(path string) bool { return r.hasTombstone(prunedLog, path) }

func (r *Reader) hasTombstone(kind, name string) bool {
	if name == "" {
		return false
	}
	_, found := r.table(prunedTable).Get(kind + Digest(name))
	return found
}
