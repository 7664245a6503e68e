package cause

import (
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// RestartsOf returns a record of each restart that belongs to a change of a file and
// did not run after it: one that failed in its run, or one that follows the file's
// other changes. dropped says that the run would have lost a notification, so that
// the lack of a restart is no sign that the file has none.
func (x *Explainer) RestartsOf(file past.Sighting, dropped bool) []past.Sighting {
	var here []past.Sighting
	if file.Changed() {
		here = restartsAfter(file)
	}
	due := pick.All(here, func(s past.Sighting) bool { return s.Action().Status == store.Failed && x.ties(s, file, true) })
	for _, usual := range x.usualRestarts(file, dropped) {
		same := func(s past.Sighting) bool { return past.Same(s.Action(), usual.Action()) }
		if i := slices.IndexFunc(here, same); i < 0 {
			due = append(due, usual)
		} else if here[i].Action().Status == store.Failed && !slices.ContainsFunc(due, same) {
			due = append(due, here[i])
		}
	}
	return due
}

// restartsAfter includes one that a guard skipped: that was asked for, and not wanted.
func restartsAfter(file past.Sighting) (all []past.Sighting) {
	for i := file.Index + 1; i < len(file.Actions); i++ {
		s := file.Nth(i)
		again := slices.ContainsFunc(all, func(o past.Sighting) bool { return past.Same(o.Action(), s.Action()) })
		if s.Action().Status != store.Unprocessed && s.Restarts() && !again {
			all = append(all, s)
		}
	}
	return all
}

// notifiedBy reports whether a chain of notifications leads from a file to a restart.
// A guess counts only if it names one notifier.
func (x *Explainer) notifiedBy(restart, file past.Sighting) bool {
	return slices.ContainsFunc(x.Explain(restart).Causes, func(c Cause) bool {
		return c.Kind == kindNotified && c.Certainty != possible && (len(c.By) == 1 || isTraced(restart)) &&
			slices.ContainsFunc(file.Chain(), func(link past.Sighting) bool { return slices.Contains(c.By, link.Resource()) })
	})
}

// usualRestarts returns those that followed the nearest other change of a file, and
// most of the rest. With loosely, a shared name or cookbook is enough to tie them to it.
func (x *Explainer) usualRestarts(file past.Sighting, loosely bool) []past.Sighting {
	var others []past.Sighting
	for v := range file.OtherChanges() {
		if s := v.Last(v.At(file.Action().Path), past.Sighting.Revises); s.Found() && !v.Troubled() {
			others = append(others, s)
		}
	}
	if len(others) == 0 {
		return nil
	}
	return pick.All(restartsAfter(others[0]), func(restart past.Sighting) bool {
		followed, tied := 0, false
		for _, other := range others {
			after := restartsAfter(other)
			if i := slices.IndexFunc(after, func(s past.Sighting) bool { return past.Same(s.Action(), restart.Action()) }); i >= 0 {
				followed, tied = followed+1, tied || x.ties(after[i], other, loosely)
			}
		}
		return tied && 2*followed > len(others)
	})
}

func isTraced(s past.Sighting) bool { return s.Tool == store.Chef && s.Hooked(past.HookNotifications) }

// ties reports whether one run shows that a restart belongs to a file that it followed.
func (x *Explainer) ties(restart, file past.Sighting, loosely bool) bool {
	if isTraced(restart) {
		return x.notifiedBy(restart, file)
	}
	rivals := pick.All(file.Changes(), func(s past.Sighting) bool {
		return s.Index < restart.Index && s.Index != file.Index && s.Action().Path != "" && s.Action().Type != "directory"
	})
	ofItsCookbook := func(s past.Sighting) bool {
		return s.Action().Cookbook != "" && s.Action().Cookbook == restart.Action().Cookbook
	}
	return len(rivals) == 0 || loosely && (namedInPath(restart.Action().Name, file.Action().Path) ||
		ofItsCookbook(file) && !slices.ContainsFunc(rivals, ofItsCookbook) || x.notifiedBy(restart, file))
}

// namedInPath reports whether a path has a word of a service's name, with or without a daemon's d.
func namedInPath(service, path string) bool {
	inPath := evidence.Words(path)
	return slices.ContainsFunc(evidence.Words(service), func(word string) bool {
		return word != "service" && slices.ContainsFunc(inPath, func(other string) bool { return word == other || word == other+"d" || word+"d" == other })
	})
}
