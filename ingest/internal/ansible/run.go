package ansible

import (
	"cmp"
	"slices"

	"runlog/store"
)

// hostRun is what one execution did on one host.
type hostRun struct {
	results []*result
	recaps  []stats
	// outcomes follows results, once they are in order.
	outcomes        []outcome
	changed, failed int
	// guests are the hosts that delegated a task to this one, and received counts
	// those tasks that changed something. Ansible's recap has them under the guests.
	guests   []*hostRun
	received int
}

func (h *hostRun) read(signs *checkSigns) {
	h.results = sequence(h.results)
	guessRoles(h.results)
	for _, r := range h.results {
		o := r.outcome(signs)
		h.outcomes = append(h.outcomes, o)
		if o.changed {
			h.changed++
		}
		if o.failed {
			h.failed++
		}
	}
}

// recap returns the host's last recap. One call with several playbooks has one
// after each, and their counts add up.
func (h *hostRun) recap(shared bool) (last stats, found bool) {
	sum := func(s stats) int { return s.ok + s.failures + s.unreachable + s.skipped }
	for _, s := range h.recaps {
		if shared && s.changed != h.changed {
			continue
		}
		if !found || cmp.Or(sum(s)-sum(last), s.changed-last.changed, s.failures-last.failures, s.time.Compare(last.time)) > 0 {
			last, found = s, true
		}
	}
	// The next playbook has begun.
	return last, found && (last.time.IsZero() || !slices.ContainsFunc(h.results, func(r *result) bool {
		return r.lane == lineLane && r.start.After(last.time)
	}))
}

func (h *hostRun) version(e *execution, dryRun bool) *store.Version {
	v := &store.Version{Stage: len(h.results), Trace: &store.Trace{Start: e.from.UnixNano()},
		Run: store.Run{Tool: store.Ansible, Client: "ansible-playbook", Start: e.from, Tiebreak: e.from.UnixNano(),
			DryRun: dryRun, Total: len(h.results), Updated: h.changed + h.received, Failed: h.failed}}
	s, finished := h.recap(e.shared)
	if h.isOnlyDelegate() {
		s, finished = h.guestsEnd(e.shared)
		v.Run.Tiebreak-- // "last" is a host of the play
	}
	if finished {
		v.Run.Status, v.Run.End, v.Run.Updated = store.Success, s.time, s.changed+h.received
		v.Run.Total = max(v.Run.Total, v.Run.Updated)
		h.settle(&v.Run, s)
	}
	for i, r := range h.results {
		took := h.outcomes[i].milliseconds
		for _, a := range h.outcomes[i].actions {
			a.Rehearsal = a.Rehearsal && !dryRun // the whole run says so
			v.Actions, v.Durations = append(v.Actions, a), append(v.Durations, took)
			took = -1 // a loop's time counts once
			v.Trace.Steps = append(v.Trace.Steps, &store.Step{Resource: a.Resource(), Action: a.Action, SourceLine: r.source,
				Timing: roleNames[r.role]})
			v.Trace.Offsets = append(v.Trace.Offsets, max(cmp.Or(r.start, e.from).Sub(e.from).Milliseconds(), 0))
		}
	}
	return v
}

// settle tells the failures that stopped the host from those that were ignored
// or rescued. They look the same, but only the last can have stopped it.
func (h *hostRun) settle(run *store.Run, s stats) {
	fatal := s.failures + s.unreachable
	if fatal > 0 {
		run.Status, run.Error = store.Failure, &store.RunError{Class: "failed", Message: "a task failed, and its result is not on record"}
		if s.unreachable > 0 {
			run.Error = &store.RunError{Class: "unreachable", Message: "the host could not be reached"}
		}
	}
	for i, o := range slices.Backward(h.outcomes) {
		if !o.failed {
			continue
		}
		if fatal--; fatal >= 0 {
			run.Error.Message, run.Error.Source = o.message, h.results[i].source
			run.Error.Title = "task[" + h.results[i].name + "] failed"
		}
		for _, a := range o.actions {
			a.IgnoreFailure = fatal < 0 && a.Status == store.Failed
		}
	}
}
