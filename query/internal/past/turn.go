package past

import (
	"maps"
	"slices"
	"time"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Configuration is the runs that a machine made against one server. A machine
// can run Chef against several in turn, each with a run list of its own.
type Configuration struct {
	// Server is "" when the machine has only one, which then has every run.
	Server string
	// Turns counts how often it has taken over from another.
	Turns       int
	first, last *store.Run
}

// Has reports whether a run belongs to the configuration.
func (c Configuration) Has(run *store.Run) bool {
	return c.Server == "" || run.Server == "" || run.Server == c.Server
}

// recentRuns is how far back another configuration, or another run list of the
// same policy, is looked for.
const recentRuns = 100

// Configurations returns those in use. One that stopped before another began
// was moved to that server, and is no longer its own.
func (m *Machine) Configurations() []Configuration {
	recent := map[string]bool{}
	for run := range pick.Some(m.Runs(time.Time{}), recentRuns, func(*store.Run) bool { return true }) {
		if run.Server != "" {
			recent[run.Server] = true
		}
	}
	var inUse []Configuration
	for _, server := range slices.Sorted(maps.Keys(recent)) {
		if len(recent) > 1 && !m.superseded(m.spans()[server]) {
			inUse = append(inUse, *m.spans()[server])
		}
	}
	if len(inUse) < 2 {
		return []Configuration{{}}
	}
	return inUse
}

func (m *Machine) superseded(c *Configuration) bool {
	for _, other := range m.spans() {
		if other.first.Compare(c.last) > 0 {
			return true
		}
	}
	return false
}

// spans reads every run, so it is only for a machine that has several servers.
func (m *Machine) spans() map[string]*Configuration {
	if m.servers != nil {
		return m.servers
	}
	m.servers = map[string]*Configuration{}
	previous := ""
	for run := range m.Since(time.Time{}) {
		if run.Server == "" {
			continue
		}
		if m.servers[run.Server] == nil {
			m.servers[run.Server] = &Configuration{Server: run.Server, first: run}
		}
		c := m.servers[run.Server]
		if c.last = run; previous != run.Server {
			c.Turns, previous = c.Turns+1, run.Server
		}
	}
	return m.servers
}

// Apart reports whether two runs go through different things by design, so that
// neither is the run before the other: they take turns against two servers, or
// they are two run lists of one revision of a policy.
func (m *Machine) Apart(a, b *store.Run) bool {
	if a.Server != b.Server && a.Server != "" && b.Server != "" {
		x, y := m.spans()[a.Server], m.spans()[b.Server]
		return x.first.Compare(y.last) < 0 && y.first.Compare(x.last) < 0
	}
	if a.Partial || b.Partial || len(a.RunList) == 0 || len(b.RunList) == 0 || slices.Equal(a.RunList, b.RunList) {
		return false
	}
	revision := m.p.R.Revision(a)
	return revision != "" && revision == m.p.R.Revision(b)
}

// full reports whether a run went through all that its configuration manages.
func full(run *store.Run) bool { return run.Status == store.Success && !run.Partial && !run.DryRun }

// Measured reports whether a run got far enough to have all its inputs on record.
func Measured(run *store.Run) bool { return run.Total > 0 || run.Status == store.Success }

// LastFull returns the runs that together say what the machine manages: the last
// full one of each configuration and of each of a policy's run lists. A playbook
// covers only a part of a node, so only Chef has any.
func (m *Machine) LastFull() []*store.Run {
	if m.Tool != store.Chef || m.full != nil {
		return m.full
	}
	for _, c := range m.Configurations() {
		var own []*store.Run
		for run := range pick.Some(m.Runs(time.Time{}), recentRuns, func(run *store.Run) bool { return full(run) && c.Has(run) }) {
			if !slices.ContainsFunc(own, func(later *store.Run) bool { return !m.Apart(later, run) }) {
				own = append(own, run)
			}
			if m.p.R.Revision(own[0]) == "" {
				break
			}
		}
		m.full = append(m.full, own...)
	}
	return m.full
}
