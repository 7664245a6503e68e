package past

import (
	"iter"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/store"
)

// Known is a resource that a machine has had, with one path.
type Known struct {
	store.Resource
	Machine  *Machine
	timeline *store.Timeline
}

// String returns its name, as type[name].
func (k Known) String() string { return k.Type + "[" + k.Name + "]" }

// In returns the indexes of the resource's actions in a run.
func (k Known) In(v *View) (indexes []int) {
	for _, i := range v.Like(&store.Action{Type: k.Type, Name: k.Name, Path: k.Path}) {
		if a := v.Actions[i]; a.Name == k.Name && a.Path == k.Path {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// Resources yields the machine's resources, those of its latest name first.
func (m *Machine) Resources() iter.Seq[Known] {
	return func(yield func(Known) bool) {
		for _, t := range slices.Backward(m.Timelines) {
			for r := range m.p.R.Resources(t) {
				if !yield(Known{r, m, t}) {
					return
				}
			}
		}
	}
}

// Paths returns the resources that have had each path, by its CleanPath.
func (m *Machine) Paths() map[string][]Known {
	if m.paths == nil {
		m.paths = map[string][]Known{}
		for k := range m.Resources() {
			if path := CleanPath(k.Path); path != "" {
				m.paths[path] = append(m.paths[path], k)
			}
		}
	}
	return m.paths
}

// known returns the resources that have had a's path, or its own if it has none.
func (m *Machine) known(a *store.Action) (all []Known) {
	if a.Path != "" {
		return m.Paths()[CleanPath(a.Path)]
	}
	for _, t := range m.Timelines {
		for _, r := range m.p.R.Resource(t, a.Resource()) {
			all = append(all, Known{r, m, t})
		}
	}
	return all
}

// Changes yields the resource's last change in each run that started from since
// to until, newest first. The zero time is no limit.
func (k Known) Changes(since, until time.Time) iter.Seq[Sighting] {
	p := k.Machine.p
	byRun := func(yield func(Sighting) bool) {
		for run := range p.R.Changes(k.timeline, k.String(), until) {
			if run.Start.Before(since) {
				return
			}
			v := p.View(run)
			s := v.Last(k.In(v), func(s Sighting) bool { return s.Action().Changed() })
			if s.Found() && (until.IsZero() || !run.Start.After(until)) && !yield(s) {
				return
			}
		}
	}
	if k.Machine.Tool == store.Ganeti {
		all := slices.Collect(byRun)
		sorts.By(all, LaterFirst)
		return slices.Values(all)
	}
	return byRun
}

// LastChange returns the last change to any of resources within a span, or none.
func LastChange(resources []Known, since, until time.Time) (last Sighting) {
	for _, k := range resources {
		for s := range k.Changes(since, until) {
			if !last.Found() || LaterFirst(s, last) < 0 {
				last = s
			}
			break
		}
	}
	return last
}

// Latest returns the resource's last converged action, or with anyStatus its last record.
func (k Known) Latest(anyStatus bool) Sighting {
	for v := range k.Machine.p.Distinct(k.Machine.p.R.Runs(k.timeline, time.Time{})) {
		if s := v.Last(k.In(v), func(s Sighting) bool { return anyStatus || s.Converged() }); s.Found() {
			return s
		}
	}
	return Sighting{}
}
