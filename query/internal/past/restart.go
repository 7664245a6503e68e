package past

import (
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Restarts reports whether the action has a service read its files again: it is a
// restart or a reload, a command that says so, or a handler of Ansible's.
func (s Sighting) Restarts() bool {
	a := s.Action()
	says := func(word string) bool { return word == "restart" || word == "reload" }
	switch {
	case s.Tool == store.Ansible:
		return s.Handler() != "" || s.Unmarked() && slices.ContainsFunc(evidence.Words(a.Name), says)
	case a.Rehearsal || a.Type == "ohai":
		return false
	case a.Action == "run":
		return slices.ContainsFunc(evidence.Words(a.Name+" "+a.Command), says)
	}
	return strings.Contains(a.Action, "restart") || strings.Contains(a.Action, "reload")
}

// ServiceName is what the resources that control one service share, and "" for any other.
func ServiceName(kind, name string) string {
	if kind != "systemd_unit" && !strings.HasSuffix(kind, "service") {
		return ""
	}
	return strings.TrimSuffix(name, ".service")
}

// refreshes reports whether the action makes up for a restart that was lost.
func (s Sighting) refreshes(lost *store.Action) bool {
	a := s.Action()
	if s.Tool == store.Ansible {
		return Same(a, lost) && s.Converged() || a.Action == "reboot" && s.Changed()
	}
	if name := ServiceName(lost.Type, lost.Name); name != "" {
		return s.Changed() && ServiceName(a.Type, a.Name) == name && (s.Restarts() || a.Action == "start" || a.Action == "stop")
	}
	return s.Changed() && Same(a, lost)
}

// MadeUpFor reports whether a restart has run since this action, or is no longer
// needed: the node has rebooted, or no longer has the service.
func (s Sighting) MadeUpFor(restart Sighting) bool {
	in := func(v *View, from int) bool {
		for i := from; i < len(v.Actions); i++ {
			if v.Nth(i).refreshes(restart.Action()) {
				return true
			}
		}
		return false
	}
	from := s.Index
	if !s.Changed() {
		from = 0 // it only found what an earlier run had written
	}
	if s.Status == store.Reboot || in(s.View, from) {
		return true
	}
	m := s.Machine()
	acted := pick.Some(m.After(s.Run), -1, func(run *store.Run) bool {
		return run.Updated > 0 || run.Status == store.Reboot || run.Tool == store.Ansible
	})
	for v := range s.Past.Distinct(acted) {
		if v.Status == store.Reboot || in(v, 0) {
			return true
		}
	}
	return m.Entry(restart.Action()).Standing() == Dropped
}

// Troubled yields the runs that may have left out an action that was due, newest
// first, from the second of until back. The zero time is no limit.
func (m *Machine) Troubled(until time.Time) iter.Seq[*store.Run] {
	return m.join(false, func(t *store.Timeline) iter.Seq[*store.Run] { return m.p.R.TroubledRuns(t, until) },
		func(run *store.Run) bool { return run.Node != "" || run.Converged() })
}

// WrittenUnseen returns the findings of files that a killed run of Chef's probably
// wrote: the runs after it found them changed, and just as they wanted them.
func (m *Machine) WrittenUnseen(killed *store.Run) (all []Finding) {
	const most = 8
	var unchanged map[*store.Action]bool
	for v := range m.p.Distinct(pick.Some(m.After(killed), most, (*store.Run).Converged)) {
		if unchanged == nil {
			unchanged = map[*store.Action]bool{}
			if before := v.Previous(); before != nil {
				for _, a := range before.Actions {
					unchanged[a] = a.Status == store.UpToDate
				}
			}
		}
		for i, a := range v.Actions {
			if s := v.Nth(i); a.Path != "" && !unchanged[a] && s.Converged() && !s.Revises() {
				if f := s.Inspect(); f.Killed() != nil && f.Killed().ID == killed.ID {
					all = append(all, f)
				}
			}
		}
		if full(v.Run) {
			break
		}
	}
	return all
}

// Killed returns the run that never finished and probably wrote the content that was found, or nil.
func (f Finding) Killed() *store.Run {
	if !f.Has("checksum") || f.Writer.Found() {
		return nil
	}
	return f.Machine().Unfinished(f.Entry.By.Run, f.Run)
}
