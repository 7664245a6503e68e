package ingest

import (
	"slices"

	"runlog/ingest/internal/ansible"
	"runlog/store"
)

// runSet tells the messages of some runs from the others.
type runSet struct {
	ids       map[string]bool
	groups    map[string]bool // of the pieces that they were assembled from
	revisions map[string]bool // of their policies, and of all that those include
}

func newRunSet(r *store.Reader, runs []*store.Run) *runSet {
	set := &runSet{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	hasLocks := len(r.Policies()) > 0
	for _, run := range runs {
		set.ids[run.ID] = true
		// A prune since the caller's transaction has moved the run's lists.
		if run = r.Run(run.ID); hasLocks && run != nil {
			if revision := r.Inputs(run).Find(store.Policy, "revision"); revision != nil {
				set.addRevision(r, revision.Value)
			}
		}
	}
	for group, id := range r.Assembled() {
		if set.ids[id] {
			set.groups[group] = true
		}
	}
	if len(set.groups) > 0 {
		for recap, owner := range ansible.RecapOwners(r) {
			set.groups[recap] = set.groups[owner]
		}
	}
	return set
}

func (set *runSet) addRevision(r *store.Reader, revision string) {
	if set.revisions[revision] {
		return
	}
	set.revisions[revision] = true
	for _, lock := range r.Locks(revision) {
		for _, include := range lock.Includes {
			set.addRevision(r, include.Revision)
		}
	}
}

// owns reports whether a message is part of one of the runs, or is about one.
func (set *runSet) owns(m *store.Message) bool {
	piece := recordIn[*store.Piece](m)
	return set.ids[m.Subject] || piece != nil && set.groups[piece.Group] ||
		slices.ContainsFunc(m.Runs, func(v *store.Version) bool { return set.ids[v.Run.ID] })
}

// needs reports whether a message is a lock that one of the runs refers to.
func (set *runSet) needs(m *store.Message) bool {
	lock := recordIn[*store.Lock](m)
	return lock != nil && len(m.Runs) == 0 && set.revisions[lock.Revision]
}

// recordIn returns a message's first record of one type, or nil.
func recordIn[T store.Record](m *store.Message) (none T) {
	for _, record := range m.Records {
		if found, ok := record.(T); ok {
			return found
		}
	}
	return none
}
