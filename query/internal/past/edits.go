package past

import (
	"iter"
	"slices"
	"time"

	"runlog/store"
)

// Edits yields the outside edits that the runs from since to until came across,
// oldest first, one for each run and path. pathless adds the other resources.
func (m *Machine) Edits(since, until time.Time, pathless bool) iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		previous := &shape{}
		for run := range m.Since(since) {
			if !until.IsZero() && run.Start.After(until) {
				return
			}
			if !run.Converged() || run.Start.Before(since) {
				continue
			}
			v := m.p.View(run)
			for _, i := range v.unsteady(previous) {
				if v.Actions[i].Path == "" && !pathless {
					continue
				}
				if f := v.edit(i); f.Outside() && !yield(f) {
					return
				}
			}
			previous = v.shape
		}
	}
}

// unsteady returns the first action on each path or resource that may find
// something else than the run before left: it is not that run's very record, or
// one of the two runs changed it.
func (s *shape) unsteady(previous *shape) []int {
	var firsts []int
	add := func(a *store.Action) {
		if about := s.About(a); len(about) > 0 && (a.Path != "" || a.Changed() && !Stateless(a)) {
			firsts = append(firsts, about[0])
		}
	}
	for _, i := range s.changed {
		add(s.Actions[i])
	}
	if s != previous {
		for _, i := range previous.changed {
			add(previous.Actions[i])
		}
		shift := len(previous.Actions) - len(s.Actions)
		same := func(a *store.Action, i int) bool {
			return i >= 0 && i < len(previous.Actions) && previous.Actions[i] == a
		}
		for i, a := range s.Actions {
			if !same(a, i) && !same(a, i+shift) {
				add(a)
			}
		}
	}
	slices.Sort(firsts)
	return slices.Compact(firsts)
}

// edit joins the findings of a run's actions on the path of action i. One can
// see an edit, and a later one undo it.
func (v *View) edit(i int) (joined Finding) {
	for _, i := range v.About(v.Actions[i]) {
		if a := v.Actions[i]; !a.Converged() && !a.Wrote {
			continue
		}
		f := v.Nth(i).Inspect()
		if !f.Outside() {
			continue
		}
		all := slices.Clone(joined.Deviations)
		for _, d := range f.Deviations {
			if n := slices.IndexFunc(all, func(o Deviation) bool { return o.Property == d.Property }); n >= 0 {
				all[n].Corrected = all[n].Corrected || d.Corrected
			} else {
				all = append(all, d)
			}
		}
		if len(joined.Corrected()) == 0 && len(f.Corrected()) > 0 || !joined.Found() {
			joined = f
		}
		joined.Deviations = all
	}
	return joined
}
