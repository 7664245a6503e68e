package store

import (
	"slices"
	"strings"
)

// namedListTable: revision_id, a named run list's items -> nothing.
//
// Chef's message for a run with -n looks like that of a full run. Only the
// policy's lock tells them apart, and it may arrive before or after the run. So
// a run is looked up here whenever it is read.
const namedListTable = "namedlists"

func namedListKey(revision string, items []string) string {
	return idKey(revision) + strings.Join(items, "\n")
}

// addNamedLists enters the named run lists that differ from the main one.
func (w *Writer) addNamedLists(l *Lock) {
	lists := map[string][]string{}
	for _, recipe := range l.RunList {
		lists[recipe.List] = append(lists[recipe.List], recipe.Item)
	}
	for _, items := range lists {
		if !slices.Equal(items, lists[""]) {
			w.table(namedListTable).Put(namedListKey(l.Revision, items), "")
		}
	}
}

// ranNamedList reports whether a run's list is a named one of its policy.
func (r *Reader) ranNamedList(run *Run) bool {
	if run.revision == "" {
		return false
	}
	_, found := r.table(namedListTable).Get(namedListKey(run.revision, run.RunList))
	return found
}
