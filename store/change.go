package store

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// changeTable: timeline, kind, name's hash, second -> nothing. An entry says
// only where to look, and every reader checks the runs that it finds there. So
// a collision does no harm, nor does an entry that a late run has outdated.
const changeTable = "changes"

const (
	resourceChange = "r"
	inputChange    = "i"
)

// Changes yields the runs that changed a resource, newest first, from the
// second of until back. The zero time is no limit.
func (r *Reader) Changes(t *Timeline, resource string, until time.Time) iter.Seq[*Run] {
	return r.marked(t, resourceChange+hashKey(resource), until, false, func(run *Run) bool { return r.changes(run, resource) })
}

// OtherChanges yields the runs before or after a run, nearest first, that
// changed a resource.
func (r *Reader) OtherChanges(from *Run, resource string, later bool) iter.Seq[*Run] {
	return r.marked(from.timeline, resourceChange+hashKey(resource), from.Start, later, func(run *Run) bool {
		return beyond(run, from, later) && r.changes(run, resource)
	})
}

// MayHaveChanged is false only if a run did not change a resource. It reads no list.
func (r *Reader) MayHaveChanged(run *Run, resource string) bool {
	_, marked := r.table(changeTable).Get(run.timeline.key + resourceChange + hashKey(resource) + secondKey(run.Start))
	return marked
}

// InputChanges yields the runs before or after a run, nearest first, in which an
// attribute or a fact had another value than in the converged run before.
func (r *Reader) InputChanges(from *Run, kind InputKind, name string, later bool) iter.Seq[*Run] {
	return r.marked(from.timeline, inputChange+hashKey(name), from.Start, later, func(run *Run) bool {
		return beyond(run, from, later) && r.revalues(run, kind, name)
	})
}

// marked yields the runs that a term's entries point to and that check accepts.
func (r *Reader) marked(t *Timeline, term string, from time.Time, later bool, check func(*Run) bool) iter.Seq[*Run] {
	return func(yield func(*Run) bool) {
		for run := range r.runsMarked(t, term, from, later) {
			if run.Converged() && check(run) && !yield(run) {
				return
			}
		}
	}
}

func (r *Reader) runsMarked(t *Timeline, term string, from time.Time, later bool) iter.Seq[*Run] {
	seconds := r.table(changeTable).Descend(t.key+term, afterSecond(from))
	if later {
		seconds = r.table(changeTable).Ascend(t.key+term, secondKey(from))
	}
	return func(yield func(*Run) bool) {
		for second := range seconds {
			runs := r.runsAt(t, second)
			if !later {
				slices.Reverse(runs)
			}
			for _, run := range runs {
				if !yield(run) {
					return
				}
			}
		}
	}
}

func beyond(run, from *Run, later bool) bool {
	order := run.Compare(from)
	return order != 0 && order > 0 == later
}

// changes reports whether a run changed a resource. A long list that is asked
// about again and again gets a set.
func (r *Reader) changes(run *Run, resource string) bool {
	const long, often = 512, 8
	actions, id := r.Actions(run), run.lists[actionList]
	if len(actions) > long && r.changed[id] == nil {
		if r.changed == nil || len(r.changed) > 2*often {
			r.changed = map[listID]*changedSet{}
		}
		r.changed[id] = &changedSet{}
	}
	set := cmp.Or(r.changed[id], &changedSet{})
	if set.asked++; set.asked < often {
		return slices.ContainsFunc(actions, func(a *Action) bool { return a.Changed() && a.Is(resource) })
	}
	if set.resources == nil {
		set.resources = map[string]bool{}
		for _, a := range actions {
			set.resources[a.Resource()] = set.resources[a.Resource()] || a.Changed()
		}
	}
	return set.resources[resource]
}

type changedSet struct {
	asked     int
	resources map[string]bool
}

func (r *Reader) revalues(run *Run, kind InputKind, name string) bool {
	before := firstConverged(r.Before(run))
	if before == nil {
		return false
	}
	list := r.Inputs
	if kind == Fact {
		list = r.Facts
	}
	changes := list(before).named(kind, name).Diff(list(run).named(kind, name))
	return slices.ContainsFunc(changes, func(c InputChange) bool { return c.Before != nil && c.After != nil })
}

func firstConverged(runs iter.Seq[*Run]) *Run {
	for run := range runs {
		if run.Converged() {
			return run
		}
	}
	return nil
}

// indexChanges enters what a run changed, and how its inputs and resources differ from those
// of its neighbours. like may be nil.
func (w *Writer) indexChanges(run *Run, like *precedent) {
	var changed string
	if like != nil && like.run.sum == like.sum && like.run.lists[actionList] == run.lists[actionList] {
		changed = like.changed
	} else {
		changed = changedHashes(w.Actions(run))
	}
	for ; len(changed) >= hashSize; changed = changed[hashSize:] {
		w.markChange(run, resourceChange, changed[:hashSize])
	}
	if before := firstConverged(w.Before(run)); before != nil {
		w.indexInputs(before, run)
		w.catalogueLeavers(before, run)
	}
	if after := firstConverged(w.After(run)); after != nil {
		w.indexInputs(run, after)
		w.catalogueLeavers(run, after)
	}
}

// indexInputs leaves out inputs that came or went: each -o run has thousands.
func (w *Writer) indexInputs(before, after *Run) {
	for _, c := range w.DiffInputs(before, after) {
		if (c.Kind == Attribute || c.Kind == Fact) && c.Before != nil && c.After != nil {
			w.markChange(after, inputChange, hashKey(c.Name))
		}
	}
}

func (w *Writer) markChange(run *Run, kind, hash string) {
	w.table(changeTable).Put(run.timeline.key+kind+hash+secondKey(run.Start), "")
}
