package past

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Bounds on the search for an action that wrote a path without saying so.
const (
	maxMeddlerRuns    = 200
	maxMeddlerActions = 500
)

// meddlers returns the tool's own action that the deviations are put down to, or
// else one that may have caused them. written is the old file's time, or zero.
func (f *Finding) meddlers(written time.Time) (writer, suspect Sighting) {
	file := f.Action().Path
	if file == "" {
		return writer, suspect
	}
	from, during := f.lastSeenWhole()
	between := f.between(from)
	find := func(accept func(Sighting) bool) Sighting { return pick.First(slices.Values(between), accept) }
	naming := find(func(s Sighting) bool { return Touches(s.Action(), file) })
	if f.Tool == store.Ansible {
		return writer, cmp.Or(naming, find(func(s Sighting) bool { return s.Action().Path == "" || Below(file, s.Action().Path) }))
	}
	// A package's files keep the times at which it was built.
	backdated := !written.IsZero() && written.Before(f.Entry.By.Start)
	installed := find(func(s Sighting) bool { return IsType(s.Action().Type, "package") })
	switch {
	case backdated && naming.Found():
		return naming, suspect
	case !written.IsZero() && !backdated:
		running, plain := f.runningAt(written, between)
		if running.Found() && !plain {
			return writer, running
		}
		if running.Found() || !during {
			return running, naming
		}
	case backdated && !during:
		return writer, installed
	}
	// A command that edits a managed file on every run is the commonest conflict.
	if naming.Found() && (during || !IsType(naming.Action().Type, "package") && f.ranBothTimes(naming)) {
		return naming, suspect
	}
	if during {
		return find(func(s Sighting) bool { return s.Action().Path == "" }), naming
	}
	return writer, naming
}

// lastSeenWhole returns the last action that saw the path without the deviation,
// and whether that was in this very run.
func (f *Finding) lastSeenWhole() (seen Sighting, during bool) {
	met := f.Met()
	seen = f.Last(f.At(f.Action().Path), func(s Sighting) bool {
		return s.Index < f.Index && s.Converged() && len(s.Left().Unlike(met)) > 0
	})
	return cmp.Or(seen, f.Entry.By), seen.Found()
}

// between returns the actions after from and before this one that changed
// something else than the path, nearest first. A custom resource that holds an
// action on the path has its work on record, and is left out.
func (f *Finding) between(from Sighting) (all []Sighting) {
	add := func(v *View) {
		var holders []Sighting
		start := len(all)
		for _, i := range v.At(f.Action().Path) {
			if v.Actions[i].Changed() {
				holders = append(holders, v.Nth(i).Chain()...)
			}
		}
		end, _ := slices.BinarySearch(v.changed, f.Index)
		if v.ID != f.ID {
			end = len(v.changed)
		}
		for _, i := range slices.Backward(v.changed[max(0, end-maxMeddlerActions):end]) {
			if s := v.Nth(i); (v.ID != from.ID || i > from.Index) && !slices.ContainsFunc(holders, s.Is) {
				all = append(all, s)
			}
		}
		// A command can do its damage and then fail.
		for i := 0; v.Failed > 0 && i < len(v.Actions); i++ {
			if a := v.Actions[i]; a.Status == store.Failed && a.Action == "run" && (v.ID != from.ID || i > from.Index) && (v.ID != f.ID || i < f.Index) {
				all = append(all, v.Nth(i))
			}
		}
		sorts.Stable(all[start:], LaterFirst)
	}
	add(f.View)
	for run := range pick.Some(f.Machine().Before(f.Run), maxMeddlerRuns, (*store.Run).Converged) {
		if run.Compare(from.Run) < 0 {
			break
		}
		add(f.Past.View(run))
	}
	return all
}

func (f *Finding) ranBothTimes(command Sighting) bool {
	ran := func(v *View) bool { return v.Last(v.Like(command.Action()), Sighting.Changed).Found() }
	return ran(f.View) && ran(f.Entry.By.View)
}

// runningAt returns the action among some that was under way when the file was
// written. Of several that can have been, it prefers one that names the path,
// and then the longest. plain says that it stands out from the others.
func (f *Finding) runningAt(written time.Time, actions []Sighting) (best Sighting, plain bool) {
	rank := func(s Sighting) int64 {
		if Touches(s.Action(), f.Action().Path) {
			return 1 << 62
		}
		if !Leaf(s.Action().Type) {
			return 0 // a command inside it says more
		}
		return 1 + s.Durations()[s.Index]
	}
	var total time.Duration
	for _, s := range actions {
		a := s.Action()
		opaque := a.Action == "run" || IsType(a.Type, "package") || a.Path == "" && s.Step() != nil
		if !opaque || !s.spans(written) {
			continue
		}
		if total += s.took(s.Index); !best.Found() || rank(s) > rank(best) {
			best = s
		}
	}
	return best, best.Found() && (best.Step() != nil || Touches(best.Action(), f.Action().Path) || 3*best.took(best.Index) >= 2*total)
}

// Touches reports whether an action that manages no path names this one: in its
// command or its properties, by a folder above it, or as the package of that name.
func Touches(a *store.Action, file string) bool {
	if a.Path != "" || file == "" {
		return false
	}
	if file = CleanPath(file); IsType(a.Type, "package") {
		name, inPath := evidence.Words(a.Name), evidence.Words(file)
		return len(name) > 0 && !slices.ContainsFunc(name, func(word string) bool { return !slices.Contains(inPath, word) })
	}
	terms := strings.FieldsFunc(a.Command, func(r rune) bool { return strings.ContainsRune(" \t\n\"';<>|&=", r) })
	if cwd := Plain(Value(a.After, "cwd")); cwd != "" {
		terms = append(terms, cwd)
	}
	return a.Name == file || slices.ContainsFunc(a.After, func(p store.Property) bool { return Plain(p.Value) == file }) ||
		slices.ContainsFunc(terms, func(term string) bool {
			matched, _ := path.Match(term, file)
			return matched || len(term) > 1 && term[0] == '/' && Below(file, term)
		})
}

// commandAfter returns a command that named the action's path later in the same run, or none.
func (s Sighting) commandAfter() Sighting {
	return s.Last(s.changed, func(o Sighting) bool { return o.Index > s.Index && Touches(o.Action(), s.Action().Path) })
}
