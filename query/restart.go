package query

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// LostRestart is a change to a file after which its restart has not run, to this day.
type LostRestart struct {
	Node string `json:"node"`
	Path string `json:"path"`
	// RunID is the run that changed the file.
	RunID string `json:"run_id"`
	// Resource is the service, the command or the handler that has not run.
	Resource string `json:"resource"`
	Summary  string `json:"summary"`
}

// lostRestarts returns those that a machine's runs up to a time have left, newest
// first and one for each path. The zero time is no limit.
func (q *Query) lostRestarts(m *past.Machine, until time.Time) (all []LostRestart) {
	if m.Tool == store.Ganeti {
		return nil
	}
	seen := map[string]bool{}
	add := func(s past.Sighting, run *store.Run) {
		if path := past.CleanPath(s.Action().Path); !seen[path] {
			seen[path], all = true, append(all, q.lostAfter(s, run)...)
		}
	}
	looked := 0
	for run := range m.Troubled(until) {
		switch {
		case looked == maxTroubled:
			return all
		case run.Converged():
			changes := pick.All(q.past.View(run).Changes(), revisesFile)
			for _, s := range slices.Backward(changes) {
				add(s, run)
			}
			looked += min(len(changes), 1)
		case run.Status == store.Unfinished && m.Tool == store.Chef:
			for _, f := range m.WrittenUnseen(run) {
				add(f.Sighting, run)
			}
			looked++
		}
	}
	return all
}

// maxTroubled is how many of the last runs that were killed, or failed with a file
// changed, are looked at.
const maxTroubled = 20

func revisesFile(s past.Sighting) bool {
	return s.Action().Path != "" && kindOf(s.Action()) != "directory" && s.Revises()
}

// lostAfter returns the restarts that are still due after a troubled run changed a
// file. s is that change, or the later action that found it.
func (q *Query) lostAfter(s past.Sighting, run *store.Run) (all []LostRestart) {
	m, found := s.Machine(), s.ID != run.ID
	if run.Status == store.Unfinished && pick.Head(m.After(run)) == nil {
		return nil // it may be in progress
	}
	// Chef runs what was notified even after a failure, and Ansible goes on after one that it ignores.
	dropped := found || s.Action().Wrote || s.Tool == store.Ansible && run.Status != store.Success
	for _, restart := range q.explainer.RestartsOf(s, dropped) {
		if s.MadeUpFor(restart) {
			continue
		}
		how := "changed in run " + words.Run(run)
		if found {
			how = "was probably written by the killed run " + words.Run(run)
		}
		what := "has not run since"
		if action := restart.Action(); past.ServiceName(action.Type, action.Name) != "" {
			what = "has had no " + strings.ReplaceAll(action.Action, "_", " ") + " since"
		}
		if restart.ID == run.ID {
			what = "failed there and " + what
		}
		path := s.Action().Path
		all = append(all, LostRestart{m.Name, path, run.ID, restart.Resource(),
			fmt.Sprintf("%s %s, but %s %s: the service may still have the old config", path, how, restart.Resource(), what)})
	}
	return all
}

// restartContext says which restarts are lost, of a file or of a service.
func (q *Query) restartContext(resources []past.Known) []string {
	k := resources[0]
	var lost []LostRestart
	if k.Path != "" {
		lost = q.lostOfFile(resources)
	} else if s := past.LastChange(resources, time.Time{}, time.Time{}); past.ServiceName(k.Type, k.Name) != "" || s.Found() && s.Restarts() {
		lost = pick.All(q.lostRestarts(k.Machine, time.Time{}), func(l LostRestart) bool { return l.Resource == k.String() })
	}
	return summaries(lost)
}

func summaries(lost []LostRestart) (sentences []string) {
	for _, l := range lost {
		sentences = append(sentences, l.Summary)
	}
	return sentences
}

// mayHaveChangedInTrouble spares most questions the reading of a resource's earlier changes.
func (q *Query) mayHaveChangedInTrouble(k past.Known) bool {
	looked := 0
	for run := range k.Machine.Troubled(time.Time{}) {
		if looked++; looked > maxTroubled || q.r.MayHaveChanged(run, k.String()) {
			return true
		}
	}
	return false
}

// lostOfFile is lostRestarts for one path. It looks only at its last few changes.
func (q *Query) lostOfFile(resources []past.Known) []LostRestart {
	const recent = 4
	k := resources[0]
	if pick.Head(k.Machine.Troubled(time.Time{})) == nil {
		return nil
	}
	if k.Machine.Tool == store.Chef {
		f := k.Machine.Entry(&store.Action{Path: k.Path}).Unrecorded(past.LastChange(resources, time.Time{}, time.Time{}))
		if killed := f.Killed(); killed != nil {
			return q.lostAfter(f.Sighting, killed)
		}
	}
	for _, k := range pick.All(resources, q.mayHaveChangedInTrouble) {
		for s := range pick.Some(k.Changes(time.Time{}, time.Time{}), recent, past.Sighting.Found) {
			if s.Troubled() && revisesFile(s) {
				return q.lostAfter(s, s.Run)
			}
		}
	}
	return nil
}
