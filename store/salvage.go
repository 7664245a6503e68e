package store

import (
	"errors"
	"hash/crc32"
	"maps"
	"slices"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/table"
)

// Remains is what can still be read of an archive, whatever state it is in.
type Remains struct {
	// Archive may lack any value. Its View fails on meeting such a hole.
	*Archive
	found *kv.Remains
}

// salvagedBuckets hold the messages, what does not derive from them, and what
// tells which runs there were.
var salvagedBuckets = []string{messageBucket, skeletonBucket, metaBucket, listBucket,
	orderTable, sourceTable, rejectedTable, secretTable, serialTable, cursorTable, lockTable, timelineTable, runTable, prunedTable}

// Salvage searches every page of the archive's file for values. It refuses a
// file that never was an archive, and one of a newer format. A file of zeros, as a
// hard reset can leave, is an archive of which all is lost.
func (a *Archive) Salvage() (*Remains, error) {
	file, ok := a.db.(*kv.File)
	if !ok {
		return nil, errors.New("an archive in memory cannot be salvaged")
	}
	found, err := file.Salvage(salvagedBuckets)
	if err != nil {
		return nil, explain(a.path, err)
	}
	s := &Remains{&Archive{path: a.path, db: found.Memory}, found}
	if err := s.View(func(*Reader) error { return nil }); errors.As(err, new(newerFormat)) {
		return nil, err
	}
	if !found.Blank && !slices.ContainsFunc(salvagedBuckets, func(bucket string) bool { return len(found.Versions(bucket)) > 0 }) {
		if err := a.View(func(*Reader) error { return nil }); errors.Is(err, kv.ErrForeign) {
			return nil, &Error{a.path + " is not a runlog archive, or nothing is left of it",
				"the file was not touched; check --db and RUNLOG_DB, or move it away and start again with runlog ingest", err}
		}
	}
	return s, nil
}

// Mended counts the values in which a flipped bit was put right.
func (s *Remains) Mended() int { return s.found.Mended }

// entries calls visit for the entries of every version of a table's blocks.
func (s *Remains) entries(name string, visit func(key, value string)) {
	for id, versions := range s.found.Versions(name) {
		for _, block := range versions {
			for key, value := range table.Entries(id, block) {
				visit(key, value)
			}
		}
	}
}

// Sources returns the files that were ever read, as Reader.Sources does, but how
// far may be out of date.
func (s *Remains) Sources() map[string]string {
	all := map[string]string{}
	s.entries(sourceTable, func(path, state string) { all[path] = state })
	return all
}

// Secrets returns what is left of the values to mask, for when Writer.KeepSecrets fails.
func (s *Remains) Secrets() []string {
	var all []string
	s.entries(secretTable, func(value, _ string) { all = append(all, value) })
	return all
}

// Loss is what could not be salvaged.
type Loss struct {
	Messages int
	// From and To span those of the messages whose time is known.
	From, To time.Time
	// Uncounted says that the count of all messages is lost, so there may be more.
	Uncounted bool
}

// FromRemains is From for a damaged archive.
func (f *Feed) FromRemains(s *Remains, emit func(raw []byte) error) (loss Loss, err error) {
	if f.salvaged == nil {
		f.salvaged = map[uint32]uint32{}
	}
	listed := map[uint32][]entry{}
	s.entries(orderTable, func(key, _ string) {
		if e := entry(key); len(e) == groupSize+8 {
			listed[e.id()] = append(listed[e.id()], e)
		}
	})
	var count uint32
	if s.View(func(r *Reader) error { count = r.root.lastIDs[messageBucket]; return nil }) != nil || !s.found.Last {
		loss.Uncounted = true
	}
	ids := map[uint32]bool{}
	for id := range count {
		ids[id+1] = true
	}
	if loss.Uncounted {
		for id := range s.found.Versions(messageBucket) {
			ids[id] = true
		}
		for id := range listed {
			ids[id] = true
		}
	}
	err = s.found.View(func(tx *kv.Tx) error {
		r := newReader(tx, nil, (*cache)(nil).validFor(0, 0))
		for _, id := range slices.Sorted(maps.Keys(ids)) {
			raw, ok := f.salvage(r, id, listed[id])
			if !ok {
				loss.add(listed[id])
			} else if raw != nil {
				if err := emit(raw); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return loss, err
}

// salvage returns a message, or nil if it was given before.
func (f *Feed) salvage(r *Reader, id uint32, listed []entry) (raw []byte, ok bool) {
	var stored uint32
	damage := kv.Try(func() {
		_, stored = r.tx.GetWithSum(messageBucket, id)
		if before, given := f.salvaged[id]; !given || before != stored {
			raw = r.message(id)
		}
	})
	sum := crc32.ChecksumIEEE(raw)
	if damage != nil || raw != nil && len(listed) > 0 && !slices.ContainsFunc(listed, func(e entry) bool { return e.sum() == sum }) {
		return nil, false
	}
	f.salvaged[id] = stored
	return raw, true
}

func (l *Loss) add(listed []entry) {
	l.Messages++
	if len(listed) == 0 || listed[0].time().IsZero() {
		return
	}
	t := listed[0].time()
	if l.From.IsZero() || t.Before(l.From) {
		l.From = t
	}
	if t.After(l.To) {
		l.To = t
	}
}
