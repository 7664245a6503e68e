package query

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// change is an action that changed something, with what it is compared against.
type change struct {
	sighting
	q     *Query
	chain []int // the actions that this one is being explained for

	// base is the resource in the last earlier run in which it converged. For a
	// command, a run in which its guard skipped it will do.
	base sighting
	// prior is the resource in the last earlier run that mentions it.
	prior sighting
	// touched is the last action that converged its path or its resource,
	// whichever resource and run that was.
	touched sighting
	// before is the run whose inputs count as the old ones, or nil.
	before *store.Run
	inputs []store.InputChange
	edit   *evidence.Edit
	// doubt says why the records between before and this run may not be all
	// that happened. Nothing inferred across them is certain then.
	doubt string
	// passedOver says why base is not the run before.
	passedOver string
	// disturbed is set when something else had changed the resource, so that
	// the diff also shows the undoing of that.
	disturbed bool
}

func (q *Query) newChange(s sighting) *change { return &change{sighting: s, q: q} }

// earlier yields the runs before this one, nearest first, going back no further
// than the second of floor in its own timeline. After those come the runs that
// the machine made under an earlier name.
func (c *change) earlier(floor time.Time) iter.Seq[*store.Run] {
	return func(yield func(*store.Run) bool) {
		for run := range c.q.r.Before(c.Run) {
			if run.Start.Unix() < floor.Unix() {
				break
			}
			if !yield(run) {
				return
			}
		}
		if former := c.q.formerSelf(c.Timeline()); former != nil {
			c.q.r.Runs(former, time.Time{})(yield)
		}
	}
}

// formerSelf returns the timeline that a renamed node continues: one with the
// same entity_uuid that ended before this one began. One that went on is a clone.
func (q *Query) formerSelf(t *store.Timeline) *store.Timeline {
	oldest := pick.Head(q.r.RunsSince(t, time.Time{}))
	if oldest.Entity == "" {
		return nil
	}
	var latest *store.Run
	for other := range q.r.Entities(oldest.Entity) {
		last := pick.Head(q.r.Runs(other, time.Time{}))
		if other.Tool == t.Tool && last.Compare(oldest) < 0 && (latest == nil || last.Compare(latest) > 0) {
			latest = last
		}
	}
	if latest == nil {
		return nil
	}
	return latest.Timeline()
}

// compare finds what the change is compared against.
func (c *change) compare() {
	a := c.action()
	if i := c.last(c.index, func(o *store.Action) bool { return o.Converged() && sameThing(o, a) }); i >= 0 {
		c.touched = sighting{c.runView, i}
	}
	floor := c.Start
	for _, r := range c.q.r.Resource(c.Timeline(), a.Resource()) {
		if r.Seen.Before(floor) {
			floor = r.Seen
		}
	}
	var examined []*store.Action
	for run := range c.earlier(floor) {
		// Steady runs share their actions, and a second look finds nothing new.
		actions := c.q.r.Actions(run)
		if run.Converged() && (len(actions) != len(examined) || &actions[0] != &examined[0]) {
			if examined = actions; c.sight(c.q.view(run)) {
				break
			}
		} else if !run.DryRun {
			c.noteAbsence(run)
		}
	}
	if c.base.found() {
		c.before = c.base.Run
	} else {
		c.doubt, c.before = "", c.lastFullRun()
	}
	if c.before != nil {
		c.inputs = c.q.r.DiffInputs(c.before, c.Run)
		c.noteDistance()
	}
	c.edit = editOf(c.base, a)
}

// sight looks for the resource in an earlier run, and reports whether that is the base.
func (c *change) sight(v *runView) bool {
	a, end := c.action(), len(v.actions)
	if i := v.last(end, func(o *store.Action) bool { return o.Converged() && sameThing(o, a) }); i >= 0 && !c.touched.found() {
		c.touched = sighting{v, i}
	}
	same := func(o *store.Action) bool { return sameResource(o, a) && sameThing(o, a) }
	mention := v.last(end, same)
	if mention < 0 {
		c.noteAbsence(v.Run)
		return false
	}
	if !c.prior.found() {
		c.prior = sighting{v, mention}
	}
	i := v.last(end, func(o *store.Action) bool { return same(o) && o.Converged() && o.Action == a.Action })
	if i < 0 {
		i = v.last(end, func(o *store.Action) bool { return same(o) && o.Converged() })
	}
	status := v.actions[mention].Status
	if i < 0 && status == store.Skipped && (a.Path == "" || !c.everConverged()) {
		i = mention
	}
	if i >= 0 {
		c.base = sighting{v, i}
		return true
	}
	if status == store.Failed && a.Path != "" && !c.touched.found() {
		c.doubt = fmt.Sprintf("it failed in run %s, which may have left it half changed", words.Run(v.Run))
	}
	if c.passedOver == "" {
		c.passedOver = fmt.Sprintf("its status in run %s was %s", words.Run(v.Run), status)
	}
	return false
}

func (c *change) everConverged() bool {
	return slices.ContainsFunc(c.q.r.Resource(c.Timeline(), c.action().Resource()), func(r store.Resource) bool {
		return !r.Converged.IsZero() && r.Converged.Unix() < c.Start.Unix()
	})
}

func (c *change) noteAbsence(run *store.Run) {
	if run.Status == store.Unfinished {
		c.doubt = fmt.Sprintf("run %s never finished, and may have changed things that are not on record", words.Run(run))
	}
}

// lastFullRun returns what a new resource is compared with: the last run that
// would have had it, or else the last that converged at all.
func (c *change) lastFullRun() *store.Run {
	var partial *store.Run
	for run := range c.earlier(time.Time{}) {
		switch c.noteAbsence(run); {
		case isFull(run) || run.Converged() && !run.Partial:
			return run
		case run.Converged() && partial == nil:
			partial = run
		}
	}
	return partial
}

func (c *change) noteDistance() {
	switch {
	case c.before.Timeline() != c.Timeline():
		c.doubt = fmt.Sprintf("it is compared with %s, which had the same entity_uuid", c.before.Node)
	case c.q.r.Pruned(c.Timeline(), c.before.Start, c.Start):
		c.doubt = fmt.Sprintf("runs since %s have been pruned, and what they changed is not on record", words.Run(c.before))
	}
}

// proven is certain, unless the records may be incomplete.
func (c *change) proven() string {
	if c.doubt != "" {
		return likely
	}
	return certain
}

// wantsOtherwise reports whether the resource now asks for something else than
// in the base run. If not, undoing a disturbance is the whole story.
func (c *change) wantsOtherwise() bool {
	if !c.base.found() {
		return true
	}
	a, old := c.action(), c.base.action()
	if a.Path == "" {
		return false
	}
	// What Chef leaves as it found it is not what the resource asks for.
	return removes(a) != removes(old) || slices.ContainsFunc(propertyChanges(a), func(p PropertyChange) bool {
		was := left(old, p.Property)
		return was != "" && !removes(a) && differs(p.Property, was, string(p.After))
	})
}

// editOf collects what visibly changed in an action, since base if that was found.
func editOf(base sighting, a *store.Action) *evidence.Edit {
	e := &evidence.Edit{OldSum: plain(value(a.Before, "checksum")), NewSum: plain(value(a.After, "checksum"))}
	e.AddDiff(a.Diff)
	if !base.found() {
		return e
	}
	old := base.action()
	if sum := left(old, "checksum"); sum != "" {
		e.OldSum = plain(sum)
	}
	if old.Command != a.Command {
		e.AddDeclared(old.Command, a.Command)
	}
	for _, p := range declaredChanges(old, a) {
		e.AddDeclared(p.Property+" "+string(p.Before), p.Property+" "+string(p.After))
	}
	return e
}

// declaredChanges returns how a resource's declaration differs from an earlier one.
func declaredChanges(old, a *store.Action) []PropertyChange {
	changes := []PropertyChange{}
	for _, p := range a.After {
		before, after := value(old.After, p.Name), value(a.After, p.Name)
		if a.Path != "" && slices.Contains(fileState, p.Name) && (p.Name == "checksum" || !differs(p.Name, value(a.Before, p.Name), after)) {
			continue
		}
		if old.Converged() && after != "" && differs(p.Name, before, after) {
			changes = append(changes, PropertyChange{p.Name, rawJSON(before), rawJSON(after)})
		}
	}
	return changes
}
