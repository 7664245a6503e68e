package past

import (
	"iter"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Other runs are evidence too, later ones included. Only the nearest are looked
// at: they ran the most similar cookbooks, and the answer stays quick.
const (
	// NearRuns is how many neighbours a run has on each side.
	NearRuns    = 4
	nearChanges = 6
)

// Neighbours yields the nearest converged runs before this one, and then after it.
func (v *View) Neighbours() iter.Seq[*View] {
	if v.neighbours == nil {
		v.neighbours = v.bothSides(NearRuns, func(later bool) iter.Seq[*store.Run] { return v.Machine().beyond(v.Run, later) })
	}
	return v.Past.viewing(v.neighbours)
}

// OtherChanges yields the nearest other runs that changed the resource.
func (s Sighting) OtherChanges() iter.Seq[*View] {
	return s.Past.viewing(s.bothSides(nearChanges, func(later bool) iter.Seq[*store.Run] {
		return s.Past.R.OtherChanges(s.Run, s.Resource(), later)
	}))
}

// Revaluations yields the nearest other runs in which an attribute or a fact changed.
func (v *View) Revaluations(in store.InputChange) iter.Seq[*View] {
	return v.Past.viewing(v.bothSides(nearChanges, func(later bool) iter.Seq[*store.Run] {
		return v.Past.R.InputChanges(v.Run, in.Kind, in.Name, later)
	}))
}

// Previous returns the last earlier run that converged and is not apart from this one, or nil.
func (v *View) Previous() *View {
	if run := pick.First(v.Machine().Before(v.Run), v.comparable); run != nil {
		return v.Past.View(run)
	}
	return nil
}

func (v *View) comparable(run *store.Run) bool {
	return run.Converged() && !v.Machine().Apart(v.Run, run)
}

func (v *View) bothSides(n int, side func(later bool) iter.Seq[*store.Run]) []*store.Run {
	runs := []*store.Run{}
	for _, later := range [...]bool{false, true} {
		for run := range pick.Some(side(later), n, v.comparable) {
			runs = append(runs, run)
		}
	}
	return runs
}

func (p *Past) viewing(runs []*store.Run) iter.Seq[*View] {
	return func(yield func(*View) bool) {
		for _, run := range runs {
			if !yield(p.View(run)) {
				return
			}
		}
	}
}

// Distinct yields the converged ones among runs, but of steady runs only the first:
// they share their actions, and a second look finds nothing new.
func (p *Past) Distinct(runs iter.Seq[*store.Run]) iter.Seq[*View] {
	return func(yield func(*View) bool) {
		var seen **store.Action
		for run := range runs {
			if !run.Converged() {
				continue
			}
			if actions := p.R.Actions(run); &actions[0] != seen {
				if seen = &actions[0]; !yield(p.View(run)) {
					return
				}
			}
		}
	}
}
