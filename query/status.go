package query

import (
	"cmp"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// StatusLimits say when a run is too old, and when an unfinished one is dead.
type StatusLimits struct {
	Now            time.Time
	MaxAge, MaxRun time.Duration
}

// Status is the health of the nodes in scope, for a monitoring system.
type Status struct {
	// State is ok, warning, critical or unknown, and Code its exit code, 0 to 3.
	State string `json:"state"`
	Code  int    `json:"code"`
	// Nodes has an entry for each node and tool, the worst first.
	Nodes         []NodeStatus `json:"nodes"`
	MaxAgeSeconds int64        `json:"max_age_seconds"`
	// Rejected counts the rejected input that the archive still keeps.
	Rejected     int           `json:"rejected"`
	LastRejected *LastRejected `json:"last_rejected"`
	// LostRestarts do not count for State.
	LostRestarts []LostRestart `json:"lost_restarts,omitempty"`
	// The rest is about files, so the caller fills it in. Error says why there
	// is no answer.
	Unread       []string `json:"unread"`
	Archive      string   `json:"archive,omitempty"`
	ArchiveBytes int64    `json:"archive_bytes"`
	Error        string   `json:"error,omitempty"`
	// ArchiveReadable goes with Error, unless the archive was not tried.
	ArchiveReadable *bool `json:"archive_readable,omitempty"`
	// OldDropIns are the installed drop-ins that are older than this program's, and
	// OldDropInNodes the nodes whose last run such a drop-in recorded.
	OldDropIns     []string `json:"old_drop_ins,omitempty"`
	OldDropInNodes []string `json:"old_drop_in_nodes,omitempty"`
}

// NodeStatus is the health of one tool on one node.
type NodeStatus struct {
	Node  string `json:"node"`
	Tool  string `json:"tool"`
	State string `json:"state"`
	Code  int    `json:"code"`
	// Kind is succeeded, stale, failed, killed, first-run (which is still in
	// progress), or occasional (an old playbook on a node that Chef looks after).
	Kind string `json:"reason"`
	// LastRun is the run that decides, and AgeSeconds the time since it ended.
	LastRun     *Run   `json:"last_run"`
	AgeSeconds  *int64 `json:"age_seconds"`
	LastSuccess *Run   `json:"last_success"`
	InProgress  *Run   `json:"in_progress"`
	// Server is set where the node runs Chef against several in turn, each of
	// which is judged by itself.
	Server string `json:"server,omitempty"`
	// FutureRun is the last run that is dated after now.
	FutureRun *Run `json:"future_run,omitempty"`
}

// LastRejected is the latest input that ingest could not take.
type LastRejected struct {
	Time  time.Time `json:"time"`
	Place string    `json:"place"`
	Cause string    `json:"cause"`
}

// The exit codes of monitoring plugins.
const (
	healthOK = iota
	healthWarning
	healthCritical
	healthUnknown
)

func healthName(code int) string { return [...]string{"ok", "warning", "critical", "unknown"}[code] }

// severity ranks unknown below warning, so that it hides no known fault.
func (n NodeStatus) severity() int {
	return slices.Index([]int{healthOK, healthUnknown, healthWarning, healthCritical}, n.Code)
}

// Status judges the last run of each node. Dry runs and Ganeti's jobs do not count.
func (q *Query) Status(limits StatusLimits) (Status, error) {
	machines, err := q.machines()
	s := Status{Code: healthUnknown, MaxAgeSeconds: int64(limits.MaxAge.Seconds())}
	for _, m := range pick.All(machines, func(m *past.Machine) bool { return m.Tool != store.Ganeti }) {
		s.LostRestarts = append(s.LostRestarts, q.lostRestarts(m, time.Time{})...)
		for _, c := range m.Configurations() {
			n := q.nodeStatus(m, c, limits)
			// No later run can clear one that was made once against another server, or
			// that belongs to no known node. Such a run counts only while it is recent.
			passing := c.Turns == 1 || m.Name == "" && len(machines) > 1
			if n.InProgress != nil || n.LastRun != nil && !(passing && float64(*n.AgeSeconds) > limits.MaxAge.Seconds()) {
				s.Nodes = append(s.Nodes, n)
			}
		}
	}
	excuseOldPlaybooks(s.Nodes, limits)
	sorts.Stable(s.Nodes, worstFirst)
	if len(s.Nodes) > 0 {
		s.Code = s.Nodes[0].Code
	}
	s.State = healthName(s.Code)
	for r := range q.r.Rejected() {
		s.Rejected, s.LastRejected = s.Rejected+1, &LastRejected{r.Time, r.Place, r.Cause}
	}
	return s, err
}

// How far ahead a run may be dated: by clockSlack it is on time, and up to
// clockFault it may well be the last.
const (
	clockSlack = time.Minute
	clockFault = 24 * time.Hour
)

// nodeStatus sets aside the runs from the future, which would otherwise stay the
// last for as long as their clock was wrong.
func (q *Query) nodeStatus(m *past.Machine, c past.Configuration, limits StatusLimits) NodeStatus {
	latest := q.judgeRuns(m, c, time.Time{}, limits)
	future := cmp.Or(latest.InProgress, latest.LastRun)
	if future == nil || future.Start.Sub(limits.Now) <= clockSlack {
		return latest
	}
	n := q.judgeRuns(m, c, limits.Now.Add(clockSlack), limits)
	mayBeLast := future.Start.Sub(limits.Now) < clockFault || n.Kind == "stale"
	if n.LastRun == nil || mayBeLast && latest.severity() > n.severity() {
		n = latest
	}
	n.FutureRun = future
	return n
}

func (q *Query) judgeRuns(m *past.Machine, c past.Configuration, until time.Time, limits StatusLimits) NodeStatus {
	n := NodeStatus{Node: m.Name, Tool: string(m.Tool), Server: c.Server}
	answer := func(run *store.Run) *Run { return new(q.run(run)) }
	var last *store.Run
	for run := range m.Runs(until) {
		if run.DryRun || !c.Has(run) {
			continue
		}
		switch young := limits.Now.Sub(run.Start) < limits.MaxRun; {
		case last != nil:
		// Chef holds a lock, so a later start proves that a run died. Playbooks can overlap.
		case run.Status == store.Unfinished && young && (n.InProgress == nil || m.Tool != store.Chef):
			n.InProgress = cmp.Or(n.InProgress, answer(run))
		default:
			last = run
		}
		if run.Status == store.Success || run.Status == store.Reboot {
			n.LastSuccess = answer(run)
			break
		}
	}
	if last == nil {
		n.judge(healthUnknown, "first-run")
		return n
	}
	age := limits.Now.Sub(cmp.Or(last.End, last.Start))
	n.LastRun, n.AgeSeconds = answer(last), new(int64(age.Seconds()))
	switch {
	case last.Status == store.Unfinished:
		n.judge(healthCritical, "killed")
	case last.Status == store.Failure:
		n.judge(healthCritical, "failed")
	case age > limits.MaxAge:
		n.judge(healthWarning, "stale")
	default:
		n.judge(healthOK, "succeeded")
	}
	return n
}

func (n *NodeStatus) judge(code int, kind string) {
	n.Code, n.State, n.Kind = code, healthName(code), kind
}

// excuseOldPlaybooks lets Chef decide on a node that has both tools, once the
// last playbook is older than both the age limit and Chef's last run. Chef runs
// on a schedule and playbooks when someone wants them, so their silence is no fault.
func excuseOldPlaybooks(nodes []NodeStatus, limits StatusLimits) {
	chefRan := map[string]time.Time{}
	for _, n := range nodes {
		if n.Tool == string(store.Chef) && n.LastRun != nil {
			chefRan[n.Node] = n.LastRun.Start
		}
	}
	for i, n := range nodes {
		ran, hasChef := chefRan[n.Node]
		if !hasChef || n.Tool != string(store.Ansible) {
			continue
		}
		if n.LastRun == nil || n.LastRun.Start.Before(ran) && float64(*n.AgeSeconds) > limits.MaxAge.Seconds() {
			nodes[i].judge(healthOK, "occasional")
		}
	}
}

// worstFirst breaks a tie by the oldest run that counts.
func worstFirst(a, b NodeStatus) int {
	age := func(n NodeStatus) float64 {
		if n.AgeSeconds == nil || n.Kind == "occasional" {
			return -1e18
		}
		return float64(*n.AgeSeconds)
	}
	return cmp.Or(b.severity()-a.severity(), cmp.Compare(age(b), age(a)))
}
