package query

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// ListedChange is a change with an ID, which is the same whenever and wherever
// that change is listed.
type ListedChange struct {
	ID string `json:"id"`
	// Kind, Certainty and Origin repeat those of the best cause, for a table with flat columns.
	Kind      string  `json:"kind"`
	Certainty string  `json:"certainty"`
	Origin    *string `json:"origin"`
	Change
}

// ChangeFilter selects changes.
type ChangeFilter struct {
	Window
	// Name keeps a resource, or a path and those below it. At says how to read a path.
	Name string
	At   Whereabouts
	// Kinds keeps the changes that have such a cause: as their best, or as another
	// of their own that is at least likely.
	Kinds []string
	// Arrived keeps only the changes of Runs, and lists them oldest first.
	Arrived bool
	Runs    []*store.Run
}

// Changes lists the changes on every node in scope, one for each resource and
// run, newest first.
func (q *Query) Changes(f ChangeFilter) (List[ListedChange], error) {
	_, found, err := q.findChanges(f)
	if f.Limit > 0 {
		sorts.By(found, f.order) // so that only the first need explaining
	}
	var kept []explainedChange
	for _, at := range found {
		if f.Limit > 0 && len(kept) > f.Limit {
			break
		}
		if c := q.explain(q.sighting(at.actionAt)); f.cause(c.Causes) >= 0 {
			kept = append(kept, explainedChange{at, c})
		}
	}
	sorts.By(kept, func(a, b explainedChange) int { return f.order(a.changeAt, b.changeAt) })
	return answers(cut(kept, f.Limit), explainedChange.listed), err
}

// changeAt is a change that is not explained yet.
type changeAt struct {
	actionAt
	id   string
	time time.Time
}

type explainedChange struct {
	changeAt
	change Change
}

func (c explainedChange) listed() ListedChange {
	best := c.change.Causes[0]
	return ListedChange{ID: c.id, Kind: best.Kind, Certainty: best.Certainty, Origin: optional(best.Origin), Change: c.change}
}

func (q *Query) sighting(at actionAt) past.Sighting { return q.past.View(at.run).Nth(at.index) }

func (f ChangeFilter) order(a, b changeAt) int {
	newest := cmp.Or(b.time.Compare(a.time), b.run.Compare(a.run), b.index-a.index)
	if f.Arrived {
		return -newest
	}
	return newest
}

// cause returns the index of the cause for which a change is kept, or -1.
func (f ChangeFilter) cause(causes []Cause) int {
	for i, c := range causes {
		if len(f.Kinds) == 0 || slices.Contains(f.Kinds, c.Kind) && (i == 0 || c.Of == "" && c.Certainty != "possible") {
			return i
		}
	}
	return -1
}

// subject is the resources that a list of changes is about.
type subject struct {
	machines []*past.Machine
	// resources is nil for all of them.
	resources map[*past.Machine][]past.Known
	// named says that a resource was asked for, and not a folder.
	named bool
}

func (q *Query) findSubject(name string, at Whereabouts) (subject, error) {
	machines, err := q.machines()
	if err != nil || name == "" {
		return subject{machines: machines}, err
	}
	dir := past.CleanPath(name)
	inside := catalogue(machines, func(k past.Known) bool {
		return k.Path != "" && past.Below(k.Path, dir) && past.CleanPath(k.Path) != dir
	})
	s := subject{resources: map[*past.Machine][]past.Known{}, named: len(inside) == 0}
	found := append(matchResource(name, machines), inside...)
	if len(found) == 0 {
		paths := located(machines, []string{name}, at)
		found, s.named = catalogue(machines, func(k past.Known) bool { return paths[past.CleanPath(k.Path)] }), len(paths) == 1
	}
	if len(found) == 0 {
		_, err := q.findResource(name, machines) // for the near names
		return s, err
	}
	for _, k := range found {
		s.resources[k.Machine] = append(s.resources[k.Machine], k)
	}
	s.machines = pick.All(machines, func(m *past.Machine) bool { return s.resources[m] != nil })
	return s, nil
}

// findChanges returns the changes machine by machine, which is the quickest
// order to explain them in.
func (q *Query) findChanges(f ChangeFilter) (subject, []changeAt, error) {
	s, err := q.findSubject(f.Name, f.At)
	arrived := map[*past.Machine][]*store.Run{}
	for _, run := range f.Runs {
		m := q.past.Machine(run)
		arrived[m] = append(arrived[m], run)
	}
	var found []changeAt
	for _, m := range s.machines {
		runs := m.Since(f.Since)
		if f.Arrived {
			runs = slices.Values(arrived[m])
		}
		wanted := map[resourceKey]bool{}
		for _, k := range s.resources[m] {
			wanted[resourceKey{k.Type, k.Name, k.Path}] = true
		}
		for run := range runs {
			if f.tooNew(run.Start) {
				break
			}
			if run.Converged() && !f.tooOld(run.Start) {
				found = append(found, q.changesIn(run, func(k resourceKey) bool { return s.resources == nil || wanted[k] })...)
			}
		}
	}
	return s, found, err
}

type resourceKey struct{ kind, name, path string }

// changesIn returns the last change of each resource in a run.
func (q *Query) changesIn(run *store.Run, wanted func(resourceKey) bool) []changeAt {
	var found []changeAt
	places, alike := map[resourceKey]int{}, map[resourceKey]int{}
	for _, s := range q.past.View(run).Changes() {
		a := s.Action()
		k := resourceKey{a.Type, a.Name, a.Path}
		if i, again := places[k]; again {
			found[i].index, found[i].time = s.Index, s.Time()
			continue
		}
		public := k.public(run.Tool)
		if alike[public]++; wanted(k) {
			sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d", run.ID, public, alike[public]))
			places[k], found = len(found), append(found, changeAt{actionAt{run, s.Index}, fmt.Sprintf("%x", sum[:16]), s.Time()})
		}
	}
	return found
}

// public cuts a name of Chef's that is a command or a URL to its first word. The
// rest may hold a password, against which an id must not let guesses be tested.
func (k resourceKey) public(tool store.Tool) resourceKey {
	if i := strings.IndexAny(k.name, " \t\n:"); i >= 0 && tool == store.Chef && k.path == "" {
		k.name = k.name[:i]
	}
	return k
}
