package store

import (
	"crypto/sha256"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Lock is one revision of a Policyfile, fused with all that it includes.
type Lock struct {
	Name, Revision string
	Includes       []LockInclude
	// Cookbooks is sorted by name.
	Cookbooks []LockedCookbook
	RunList   []LockedRecipe
	// Attributes has the default ones and then the override ones, each sorted by name.
	Attributes []*Input
}

// LockInclude pins a revision of another policy.
type LockInclude struct{ Name, Revision string }

// LockedCookbook pins a cookbook. Identifier is a digest of its content, and
// Commit its git revision, or "".
type LockedCookbook struct{ Name, Version, Identifier, Commit string }

// LockedRecipe is an item of the run list, or of the named run list List.
type LockedRecipe struct{ List, Item string }

const (
	// lockTable: revision_id, the value's digest -> Lock. A revision can have
	// several versions, as its id does not cover its includes.
	lockTable = "locks"
	// policyTable: policy name, revision_id -> nothing.
	policyTable = "policies"
)

// Locks returns the versions of a revision, in an order that their content decides.
func (r *Reader) Locks(revision string) []*Lock {
	var all []*Lock
	for _, value := range r.table(lockTable).Ascend(idKey(revision), "") {
		all = append(all, decodeLock(value))
	}
	return all
}

// Policies returns the name and revision of every lock, sorted.
func (r *Reader) Policies() []LockInclude {
	var all []LockInclude
	for key := range r.table(policyTable).Ascend("", "") {
		name, rest := cutID(key)
		revision, _ := cutID(rest)
		all = append(all, LockInclude{name, revision})
	}
	return all
}

func (l *Lock) add(w *Writer, _ *carrier) {
	value := l.encode()
	digest := sha256.Sum256(value)
	key := idKey(l.Revision) + string(digest[:16])
	if _, known := w.table(lockTable).Get(key); known {
		return // the drop-in sends it with every run
	}
	w.table(lockTable).Put(key, string(value))
	w.table(policyTable).Put(idKey(l.Name)+idKey(l.Revision), "")
	w.addNamedLists(l)
	w.addInputSecrets(l.Attributes)
}

func (l *Lock) encode() []byte {
	var out wire.Writer
	out.Text(l.Name, l.Revision)
	out.Len(len(l.Includes))
	for _, in := range l.Includes {
		out.Text(in.Name, in.Revision)
	}
	out.Len(len(l.Cookbooks))
	for _, c := range l.Cookbooks {
		out.Text(c.Name, c.Version, c.Identifier, c.Commit)
	}
	out.Len(len(l.RunList))
	for _, recipe := range l.RunList {
		out.Text(recipe.List, recipe.Item)
	}
	out.Len(len(l.Attributes))
	for _, in := range l.Attributes {
		inputs.write(&out, in)
	}
	return out
}

func decodeLock(value string) *Lock {
	in := new(decoder).on(value)
	l := &Lock{Name: in.Text(), Revision: in.Text()}
	for range in.Len() {
		l.Includes = append(l.Includes, LockInclude{in.Text(), in.Text()})
	}
	for range in.Len() {
		l.Cookbooks = append(l.Cookbooks, LockedCookbook{in.Text(), in.Text(), in.Text(), in.Text()})
	}
	for range in.Len() {
		l.RunList = append(l.RunList, LockedRecipe{in.Text(), in.Text()})
	}
	for range in.Len() {
		l.Attributes = append(l.Attributes, inputs.read(in))
	}
	kv.Must(in.Err(), lockTable, 0)
	return l
}
