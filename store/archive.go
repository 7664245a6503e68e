// Package store holds runlog's record types and the archive that keeps them.
//
// The messages are the truth, and are kept byte for byte. Everything else is an
// index that derives from them and is the same whatever order they arrived in.
// docs/format.md describes the file.
//
// The methods of Reader and Writer return no errors. When one meets damage it
// abandons the transaction, and View or Update returns an *Error. So an answer
// is either right or not given.
package store

import (
	"sync"

	"runlog/store/internal/kv"
)

// Archive is a history of runs. It holds no file open between transactions, and
// is safe for concurrent use.
type Archive struct {
	path  string
	db    kv.DB
	mu    sync.Mutex
	cache *cache
}

// Open returns the archive at path. The first Update creates the file.
func Open(path string) *Archive {
	return &Archive{path: path, db: &kv.File{Path: path, Initial: initialize}}
}

// Path returns the archive's file.
func (a *Archive) Path() string { return a.path }

// Memory returns an empty archive that lasts as long as the process.
func Memory() *Archive { return &Archive{path: "in memory", db: kv.NewMemory(initialize)} }

// View runs fn on the archive as it is now. Writers wait until fn returns, so
// fn must not wait on a pipe or a person. Records stay valid afterwards, and
// must not be modified.
func (a *Archive) View(fn func(*Reader) error) error {
	return a.transact(a.db.View, fn)
}

// Update runs fn and commits what it wrote, durably, unless it fails. When fn
// changes nothing, nothing is written.
func (a *Archive) Update(fn func(*Writer) error) error {
	return a.transact(a.db.Update, func(r *Reader) error {
		w := &Writer{Reader: r}
		r.cache.lists.limit = writerLists
		if err := fn(w); err != nil {
			return err
		}
		w.commit()
		return nil
	})
}

func (a *Archive) transact(begin func(func(*kv.Tx) error) error, fn func(*Reader) error) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	var callers error
	err := begin(func(tx *kv.Tx) error {
		root, err := readRoot(tx)
		if err != nil {
			return err
		}
		a.cache = a.cache.validFor(root.identity, tx.Serial)
		callers = fn(newReader(tx, root, a.cache))
		return callers
	})
	if err == nil {
		return nil
	}
	a.cache = nil // it may hold values that were rolled back
	if callers != nil {
		return callers
	}
	return explain(a.path, err)
}
