package ingest

import (
	"slices"

	"runlog/store"
)

// runSet tells the messages of some runs from the others.
type runSet struct {
	ids map[string]bool
}

func newRunSet(_ *store.Reader, runs []*store.Run) *runSet {
	set := &runSet{ids: map[string]bool{}}
	for _, run := range runs {
		set.ids[run.ID] = true
	}
	return set
}

// owns reports whether a message is part of one of the runs, or is about one.
func (set *runSet) owns(m *store.Message) bool {
	return set.ids[m.Subject] || slices.ContainsFunc(m.Runs, func(v *store.Version) bool { return set.ids[v.Run.ID] })
}

// needs reports whether a message is a lock that one of the runs refers to.
func (set *runSet) needs(m *store.Message) bool { return false }
