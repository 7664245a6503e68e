package query

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"time"

	"runlog/query/internal/disk"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// UnmanagedError says that no resource manages a path, and what the disk tells of it.
type UnmanagedError struct {
	*NotFoundError
	// Clues are sentences.
	Clues []string
}

func (e *UnmanagedError) Unwrap() error { return e.NotFoundError }

// Unmanaged returns what can be said of a file that a name means and no resource
// manages. It returns nil if the name is a resource's, or nothing is to be said.
func (q *Query) Unmanaged(name string, at Whereabouts) *UnmanagedError {
	machines, _ := q.machines() // with none there is nothing to say
	machines = pick.All(machines, func(m *past.Machine) bool { return m.Tool != store.Ganeti })
	if len(machines) == 0 || len(matchResource(name, machines)) > 0 {
		return nil
	}
	p := newFinder(machines, at)
	defer p.close()
	file := p.absolute(name)
	f := p.find(file)
	if f == nil && !isAbsolute(name) {
		return nil // it may as well be a mistyped resource
	}
	e := &UnmanagedError{NotFoundError: &NotFoundError{Message: fmt.Sprintf("no resource or path is called %q", name)}}
	if f != nil {
		e.Message = "no resource on record manages " + path.Clean(file)
		e.Clues = append(e.Clues, q.whenWritten(machines, f, path.Clean(file), at.Root != "")...)
	}
	var owner past.Known
	if f != nil && f.Target != "" {
		if owner = p.ownerOf(p.real(file, true)); owner.Machine != nil {
			e.Clues = slices.Insert(e.Clues, 0, fmt.Sprintf("it is a link to %s, which %s manages", owner.Path, owner))
		} else {
			e.Clues = slices.Insert(e.Clues, 0, "it is a link to "+f.Target)
		}
	}
	if above := p.ownerAbove(file); above.Machine != nil && (f != nil || above.Type != "directory") {
		e.Clues = append(e.Clues, fmt.Sprintf("it lies below %s, which %s manages", above.Path, above))
		owner.Path = cmp.Or(owner.Path, above.Path)
	}
	if len(e.Clues) == 0 {
		return nil
	}
	if e.Hint = "runlog files lists the managed paths"; owner.Path != "" {
		e.Hint = "runlog why " + owner.Path + " explains that path"
	}
	return e
}

// whenWritten holds a file's times against the runs of the node whose disk it is on.
func (q *Query) whenWritten(machines []*past.Machine, f *disk.File, file string, rooted bool) []string {
	own := pick.All(machines, isThisMachine)
	if len(own) > 0 && !rooted {
		machines = own
	}
	written := "it was written " + f.ModTime().Local().Format(toSecond)
	if f.IsDir() {
		written = "an entry was last made or removed in it " + f.ModTime().Local().Format(toSecond)
	}
	if len(machineNames(machines)) > 1 {
		return []string{written + "; --node says whose runs to hold that against"}
	}
	clues := []string{written + ", " + cmp.Or(q.during(machines, f.ModTime(), file), between(machines, f.ModTime()))}
	if placed := f.Placed(); placed.Sub(f.ModTime()) > time.Second {
		if during := q.during(machines, placed, file); during != "" {
			clues = append(clues, "it was put there or given its rights "+placed.Local().Format(toSecond)+", "+during)
		}
	}
	if len(own) == 0 && !rooted {
		clues = append(clues, "that is the file on this machine's disk, though the runs are those of "+machines[0].Name)
	}
	return clues
}

// toSecond is toMinute for a time that is held against a run's.
const toSecond = "2006-01-02 15:04:05 MST"

// during names the run and the action that were under way at a time, or returns "".
func (q *Query) during(machines []*past.Machine, t time.Time, file string) string {
	for _, m := range machines {
		run := m.RunAt(t)
		if run == nil {
			continue
		}
		var names []string
		for _, s := range q.past.View(run).UnderWay(t, file) {
			names = append(names, s.Resource())
		}
		if len(names) == 0 {
			return fmt.Sprintf("during run %s, but by no action that changed something", words.Run(run))
		}
		return fmt.Sprintf("during run %s, while %s was under way", words.Run(run), words.List(slices.Compact(names), "or"))
	}
	return ""
}

// between places a time at which no run on record was under way.
func between(machines []*past.Machine, t time.Time) string {
	var before *store.Run
	for _, m := range machines {
		run := pick.First(m.Runs(t), func(run *store.Run) bool { return !run.DryRun && !run.Start.After(t) })
		switch {
		case run == nil && m.Pruned(time.Time{}, t), run != nil && m.Pruned(run.Start, t):
			return "at a time whose runs have been pruned or lost"
		case run == nil:
		case run.Status == store.Unfinished:
			return fmt.Sprintf("after the start of run %s, which never finished", words.Run(run))
		case before == nil || run.Compare(before) > 0:
			before = run
		}
	}
	if before == nil {
		return "outside any run on record: before the first"
	}
	return fmt.Sprintf("outside any run on record; the last before it was %s, of %s", words.Run(before), before.Start.Local().Format(toMinute))
}
