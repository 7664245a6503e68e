package query

import (
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// shownInputs says where in a run the changed values show. A value that plainly
// explains one file is a weaker suspect for another.
type shownInputs struct {
	actions map[string][]int // by the value's name
	// unexplained counts the files whose content changed with no value showing,
	// by their cookbook and, under "", in all.
	unexplained map[string]int
}

// maxShown bounds the work for a run that changed nearly everything.
const maxShown = 20000

func (c *change) shownInputs() *shownInputs {
	if shown := c.shown[c.before.ID]; shown != nil {
		return shown
	}
	shown := &shownInputs{actions: map[string][]int{}, unexplained: map[string]int{}}
	values, work := pick.All(c.inputs, isValue), 0
	before := c.q.view(c.before)
	for i, a := range c.actions {
		if !c.changed(i) || stateless(a) {
			continue
		}
		var base sighting
		if at := before.last(len(before.actions), func(o *store.Action) bool { return sameResource(o, a) && o.Converged() }); at >= 0 {
			base = sighting{before, at}
		}
		edit, explained := editOf(base, a), false
		for _, in := range values {
			if work++; work < maxShown && tieOf(edit, in).Strength >= evidence.Converted {
				shown.actions[in.Name], explained = append(shown.actions[in.Name], i), true
			}
		}
		if !explained && edit.NewSum != "" && edit.NewSum != edit.OldSum {
			if shown.unexplained[""]++; a.Cookbook != "" {
				shown.unexplained[a.Cookbook]++
			}
		}
	}
	if c.shown == nil {
		c.shown = map[string]*shownInputs{}
	}
	c.shown[c.before.ID] = shown
	return shown
}

func (s *shownInputs) elsewhere(name string, index int) bool {
	return slices.ContainsFunc(s.actions[name], func(i int) bool { return i != index })
}
