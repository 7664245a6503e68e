package store

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"runlog/store/internal/kv"
)

// Rewritten says what Rewrite did.
type Rewritten struct {
	SizeBefore, SizeAfter int64
	// Kept is the old file's new name, if it was kept.
	Kept string
}

// Rewrite builds a new archive beside this one, and renames it into place. It
// calls fill twice: first while the old one stays in use, and then, with last set
// and writers held off, for what has arrived since. Readers never wait.
// Cursors stay valid, if fill keeps the messages in their order.
func (a *Archive) Rewrite(keepOld bool, fill func(draft *Archive, last bool) error) (Rewritten, error) {
	file, ok := a.db.(*kv.File)
	if !ok {
		return Rewritten{}, errors.New("an archive in memory cannot be rewritten")
	}
	d, err := file.Draft()
	if err != nil {
		return Rewritten{}, explain(a.path, err)
	}
	defer d.Close()
	draft := &Archive{path: d.Path, db: &d.File}
	if err := fill(draft, false); err != nil {
		return Rewritten{}, err
	}
	var callers error
	done, err := d.Replace(keepOld, func() error {
		var last *root
		if callers = fill(draft, true); callers == nil {
			h := a.heritage()
			callers = draft.Update(func(w *Writer) error { w.inherit(h); last = w.root; return nil })
		}
		if callers != nil {
			return callers
		}
		return d.Seal(last.write)
	})
	if callers == nil && err != nil {
		return Rewritten{}, explain(a.path, err)
	}
	return Rewritten(done), callers
}

// Feed gives an archive's messages in their order of arrival, and each one once
// however often it is asked. Its zero value is ready.
type Feed struct {
	identity uint64 // of the file that given is about
	given    map[entry]bool
	// salvaged holds the checksum that each salvaged message's value had, by number.
	salvaged map[uint32]uint32
}

// From gives emit the messages of a that are new to the feed. It holds no lock
// while emit runs.
func (f *Feed) From(a *Archive, emit func(raw []byte) error) error {
	var entries []entry
	err := f.view(a, func(r *Reader) error {
		for key := range r.table(orderTable).Ascend("", "") {
			if !f.given[entry(key)] {
				entries = append(entries, entry(key))
			}
		}
		return nil
	})
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.id(), b.id()) })
	if f.given == nil {
		f.given = make(map[entry]bool, len(entries))
	}
	for len(entries) > 0 && err == nil {
		var chunk [][]byte
		err = f.view(a, func(r *Reader) error {
			for size := 0; size < chunkSize && len(entries) > 0; entries = entries[1:] {
				raw := r.checkedMessage(entries[0])
				chunk, size, f.given[entries[0]] = append(chunk, raw), size+len(raw), true
			}
			return nil
		})
		for i := 0; i < len(chunk) && err == nil; i++ {
			err = emit(chunk[i])
		}
	}
	return err
}

// view is View, for as long as the messages keep their numbers.
func (f *Feed) view(a *Archive, fn func(*Reader) error) error {
	return a.View(func(r *Reader) error {
		if f.identity = cmp.Or(f.identity, r.root.identity); f.identity != r.root.identity {
			return &Error{Message: "the archive " + a.path + " was replaced meanwhile", Hint: "try again"}
		}
		return fn(r)
	})
}

// Assembled yields each group of pieces with the id of each run that was made of it.
func (r *Reader) Assembled() iter.Seq2[string, string] {
	return func(yield func(group, id string) bool) {
		for key := range r.table(assembledTable).Ascend("", "") {
			if group, id, _ := strings.Cut(key, "\x00"); !yield(group, id) {
				return
			}
		}
	}
}
