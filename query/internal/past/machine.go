package past

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Machine is one tool's runs on one machine, under every name that it has had.
type Machine struct {
	// Name is the latest of its names.
	Name string
	Tool store.Tool
	// Timelines has one for each name, oldest first.
	Timelines []*store.Timeline

	p *Past
	// nameless holds its runs that died before they had a name, oldest first.
	nameless []*store.Run
	// The rest is worked out when it is first needed.
	servers map[string]*Configuration
	paths   map[string][]Known
	full    []*store.Run
	// entry is the last answer of Entry.
	entry     Entry
	entryPath string
}

// Machines returns every machine, by name and then tool.
func (p *Past) Machines() []*Machine {
	if p.owners != nil {
		return p.machines
	}
	p.owners, p.adopted = map[*store.Timeline]*Machine{}, map[string]*Machine{}
	timelines := p.R.Timelines()
	former, renamed := p.renames(timelines), map[*store.Timeline]bool{}
	for _, t := range former {
		renamed[t] = true
	}
	for _, t := range pick.All(timelines, func(t *store.Timeline) bool { return !renamed[t] }) {
		m := &Machine{Name: t.Node, Tool: t.Tool, p: p}
		for ; t != nil; t = former[t] {
			m.Timelines, p.owners[t] = slices.Insert(m.Timelines, 0, t), m
		}
		p.machines = append(p.machines, m)
	}
	p.machines = slices.DeleteFunc(slices.Clone(p.machines), p.giveAway)
	return p.machines
}

// Machine returns the machine that made a run.
func (p *Past) Machine(run *store.Run) *Machine {
	p.Machines()
	return cmp.Or(p.adopted[run.ID], p.owners[run.Timeline()])
}

// renames returns the timeline that each renamed one goes on from. A name that
// takes over another's entity_uuid when that one stops is a rename. One that
// starts while another still runs is a clone.
func (p *Past) renames(timelines []*store.Timeline) map[*store.Timeline]*store.Timeline {
	if len(timelines) < 2 {
		return nil
	}
	type identity struct {
		entity string
		tool   store.Tool
	}
	sharing, entities := map[identity][]*store.Timeline{}, p.R.Entities("")
	for _, t := range pick.All(timelines, func(t *store.Timeline) bool { return t.Node != "" }) {
		for _, entity := range entities[t] {
			sharing[identity{entity, t.Tool}] = append(sharing[identity{entity, t.Tool}], t)
		}
	}
	former := map[*store.Timeline]*store.Timeline{}
	for id, names := range sharing {
		if len(names) < 2 {
			continue
		}
		var firsts []*store.Run
		for _, t := range names {
			firsts = append(firsts, pick.Head(p.R.RunsSince(t, time.Time{})))
		}
		sorts.By(firsts, (*store.Run).Compare)
		var latest *store.Run // of the names that have started so far
		for _, first := range firsts {
			t := first.Timeline()
			if latest != nil && latest.Compare(first) < 0 &&
				entityOf(p.R.RunsSince(t, time.Time{})) == id.entity && entityOf(p.R.Runs(latest.Timeline(), time.Time{})) == id.entity {
				former[t] = latest.Timeline()
			}
			if last := pick.Head(p.R.Runs(t, time.Time{})); latest == nil || last.Compare(latest) > 0 {
				latest = last
			}
		}
	}
	return former
}

// entityOf returns the first entity_uuid among runs, of which one has any.
func entityOf(runs iter.Seq[*store.Run]) string {
	return pick.First(runs, func(run *store.Run) bool { return run.Entity != "" }).Entity
}

// giveAway hands the runs that died before they had a name to their machine: the
// one with their entity_uuid, or else the only one. It reports whether m is left
// with none.
func (p *Past) giveAway(m *Machine) bool {
	if m.Name != "" {
		return false
	}
	named, left := pick.All(p.machines, func(o *Machine) bool { return o.Tool == m.Tool && o != m }), 0
	for run := range p.R.RunsSince(m.Timelines[0], time.Time{}) {
		candidates := named
		if run.Entity != "" && len(named) > 1 {
			has := p.R.Entities(run.Entity)
			candidates = pick.All(named, func(o *Machine) bool {
				return slices.ContainsFunc(o.Timelines, func(t *store.Timeline) bool { return has[t] != nil })
			})
		}
		if len(candidates) != 1 || run.Converged() {
			left++
			continue
		}
		p.adopted[run.ID], candidates[0].nameless = candidates[0], append(candidates[0].nameless, run)
	}
	return left == 0
}

// Runs yields the runs, newest first, from the second of until back. The zero
// time is no limit.
func (m *Machine) Runs(until time.Time) iter.Seq[*store.Run] {
	return m.join(false, func(t *store.Timeline) iter.Seq[*store.Run] { return m.p.R.Runs(t, until) },
		func(run *store.Run) bool { return until.IsZero() || run.Start.Unix() <= until.Unix() })
}

// Since yields the runs, oldest first, from the second of since on.
func (m *Machine) Since(since time.Time) iter.Seq[*store.Run] {
	return m.join(true, func(t *store.Timeline) iter.Seq[*store.Run] { return m.p.R.RunsSince(t, since) },
		func(run *store.Run) bool { return run.Start.Unix() >= since.Unix() })
}

// Before yields the runs before a run, nearest first.
func (m *Machine) Before(from *store.Run) iter.Seq[*store.Run] { return m.beyond(from, false) }

// After yields the runs after a run, nearest first.
func (m *Machine) After(from *store.Run) iter.Seq[*store.Run] { return m.beyond(from, true) }

func (m *Machine) beyond(from *store.Run, later bool) iter.Seq[*store.Run] {
	each := func(t *store.Timeline) iter.Seq[*store.Run] {
		if later {
			return m.p.R.RunsSince(t, from.Start)
		}
		return m.p.R.Runs(t, from.Start)
	}
	return m.join(later, each, func(run *store.Run) bool { return run.ID != from.ID && run.Compare(from) > 0 == later })
}

// join makes one sequence of each name's runs and the nameless ones.
func (m *Machine) join(later bool, each func(*store.Timeline) iter.Seq[*store.Run], keep func(*store.Run) bool) iter.Seq[*store.Run] {
	return func(yield func(*store.Run) bool) {
		timelines, nameless := slices.Clone(m.Timelines), pick.All(m.nameless, keep)
		if !later {
			slices.Reverse(timelines)
			slices.Reverse(nameless)
		}
		for _, t := range timelines {
			for run := range each(t) {
				for ; len(nameless) > 0 && nameless[0].Compare(run) < 0 == later; nameless = nameless[1:] {
					if !yield(nameless[0]) {
						return
					}
				}
				if keep(run) && m.p.adopted[run.ID] == nil && !yield(run) {
					return
				}
			}
		}
		slices.Values(nameless)(yield)
	}
}

// Pruned reports whether runs that started from since to until may have been removed.
func (m *Machine) Pruned(since, until time.Time) bool {
	return slices.ContainsFunc(m.Timelines, func(t *store.Timeline) bool { return m.p.R.Pruned(t, since, until) })
}
