package past

import (
	"cmp"
	"fmt"
	"time"

	"runlog/query/internal/words"
	"runlog/store"
)

// Baseline is what an action is compared with.
type Baseline struct {
	// Run is the last one that had the chance to converge the resource, or nil.
	// It converged it, or had a guard skip it, or went through all without it.
	Run *View
	// There is the resource's record in Run, or none.
	There Sighting
	// Last is the resource where it last converged, in Run or earlier, or none.
	Last Sighting
	// Prior is its last record of any status, or none.
	Prior Sighting
	// Doubt says why the records since Run may not be all that happened.
	Doubt string
	// PassedOver says why Run is not the run before.
	PassedOver string
}

// Baseline finds what the action is compared with.
func (s Sighting) Baseline() Baseline {
	var b Baseline
	var fallback *View // the nearest that converged at all, and a whole one rather than a partial one
	m := s.Machine()
	for run := range m.Before(s.Run) {
		if !run.Converged() && !full(run) || m.Apart(s.Run, run) {
			continue
		}
		v := s.Past.View(run)
		if fallback == nil || fallback.Partial && !v.Partial {
			fallback = v
		}
		twin := s.Twin(v)
		if b.Prior = cmp.Or(b.Prior, twin); s.evaluatedIn(v, twin) {
			b.Run, b.There = v, twin
			break
		}
		if twin.Found() && b.PassedOver == "" && s.Tool == store.Ansible && twin.Action().Rehearsal {
			b.PassedOver = fmt.Sprintf("run %s only checked it", words.Run(run))
		} else if twin.Found() && b.PassedOver == "" {
			b.PassedOver = fmt.Sprintf("its status in run %s was %s", words.Run(run), twin.Action().Status)
		}
		// Only an action that waits to be notified is passed over by a run that went well.
		if full(run) || s.Tool != store.Chef {
			break
		}
	}
	if b.Last = b.There; !b.Last.Found() || !b.Last.Converged() {
		b.Last = s.lastConverged()
	}
	switch {
	case b.Run != nil:
	case b.Last.Found():
		b.Run, b.There = b.Last.View, b.Last
	case fallback != nil:
		b.Run, b.There, b.PassedOver = fallback, s.Twin(fallback), ""
	default:
		return b
	}
	b.Doubt = m.Hole(b.Run.Run, s.Run)
	return b
}

// evaluatedIn reports whether a run had the chance to do what this action did.
// twin is the resource's record there, or none.
func (s Sighting) evaluatedIn(v *View, twin Sighting) bool {
	if !twin.Found() {
		standIn := s.StandIn(v)
		if standIn.Found() {
			return standIn.Converged() || Guarded(standIn.Action())
		}
		return full(v.Run) && s.Tool == store.Chef
	}
	// That a command waited to be notified is all that there is to know of it.
	waits := twin.Action().Status == store.Skipped && s.Action().Path == ""
	return twin.Converged() || Guarded(twin.Action()) || waits
}

// Guarded reports whether a guard skipped an action.
func Guarded(a *store.Action) bool { return a.Status == store.Skipped && a.Action != "nothing" }

func (s Sighting) lastConverged() Sighting {
	m, ever := s.Machine(), false
	for _, k := range m.known(s.Action()) {
		ever = ever || k.Type == s.Action().Type && !k.Converged.IsZero() && k.Converged.Unix() <= s.Start.Unix()
	}
	if !ever {
		return Sighting{}
	}
	for v := range m.mentions(s.Action(), m.Before(s.Run)) {
		if twin := s.Twin(v); twin.Found() && twin.Converged() && !m.Apart(s.Run, v.Run) {
			return twin
		}
	}
	return Sighting{}
}

// Farther returns the baseline of the run in which the resource last converged,
// and whether that is another run. What changed while a guard held the resource
// back takes effect only now.
func (b Baseline) Farther(s Sighting) (Baseline, bool) {
	if !b.Last.Found() || b.Last.ID == b.Run.ID {
		return b, false
	}
	passed := fmt.Sprintf("run %s did not have it", words.Run(b.Run.Run))
	if b.There.Found() {
		passed = fmt.Sprintf("its status in run %s was %s", words.Run(b.Run.Run), b.There.Action().Status)
	}
	return Baseline{Run: b.Last.View, There: b.Last, Last: b.Last, Prior: b.Prior, Doubt: s.Machine().Hole(b.Last.Run, s.Run), PassedOver: passed}, true
}

// First reports whether no earlier run got as far as a resource. With the answer
// yes, tried says that some did not, and unsure why there may have been one.
func (v *View) First() (first, tried bool, unsure string) {
	m := v.Machine()
	for run := range m.Before(v.Run) {
		if m.Apart(v.Run, run) {
			continue
		}
		if run.Converged() || full(run) {
			return false, false, ""
		}
		if tried = true; run.Status == store.Unfinished {
			unsure = fmt.Sprintf("run %s never finished", words.Run(run))
		}
	}
	if m.Pruned(time.Time{}, v.Start) {
		unsure = "the runs before it have been pruned or lost"
	}
	return true, tried, unsure
}
