package past

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Deviation is a way in which a resource was found other than it had been left.
// Before is as it was left, and After as it was found.
type Deviation struct {
	PropertyChange
	Corrected bool
}

// Finding is how an action found its resource, held against the ledger.
type Finding struct {
	Sighting
	Entry      Entry
	Deviations []Deviation
	// Inferred says that the deviation was not seen: the action had to change the
	// path, to leave it just as it had been left.
	Inferred bool
	// Edited is when the content was written, where that is known.
	Edited time.Time
	// Writer is the action of the tool's own that it is put down to, and Suspect
	// one that may have done it. With neither, someone outside did.
	Writer, Suspect Sighting
	// Doubt names a hole in the record, in which the tool itself may have done it.
	Doubt string
	// Unsure says that it may be no deviation at all, because the change in Check
	// may never have been made.
	Unsure bool
	Check  Sighting
}

// Inspect compares what the action found with how the ledger has its resource.
func (s Sighting) Inspect() Finding {
	f := Finding{Sighting: s, Entry: s.Entry()}
	by := f.Entry.By
	if !by.Found() || s.Tool == store.Ganeti || s.Tool == store.Ansible && (s.Action().Path == "" || Stateless(s.Action())) {
		return f
	}
	if s.Action().Path == "" {
		f.Deviations = stateDeviations(by.Action(), s.Action())
	} else {
		f.compare()
	}
	// A pruned run may have made the change that would pass for an edit here.
	if len(f.Deviations) == 0 || by.ID != s.ID && s.Machine().Pruned(f.Entry.By.Start, s.Start) {
		return Finding{Sighting: s, Entry: f.Entry}
	}
	f.allowForChecks()
	written := f.written()
	if !written.Before(f.Entry.By.Start) {
		f.Edited = written.Truncate(time.Second)
	}
	f.Writer, f.Suspect = f.meddlers(written)
	f.doubt()
	return f
}

// Outside reports whether the deviations are not put down to the tool itself.
func (f Finding) Outside() bool { return len(f.Deviations) > 0 && !f.Writer.Found() }

// Has reports whether a property deviated.
func (f Finding) Has(property string) bool {
	return slices.ContainsFunc(f.Deviations, func(d Deviation) bool { return d.Property == property })
}

// Corrected returns the deviations that the action undid.
func (f Finding) Corrected() []Deviation {
	return pick.All(f.Deviations, func(d Deviation) bool { return d.Corrected })
}

func (f *Finding) compare() {
	a, met := f.Action(), f.Met()
	changes := f.Entry.State.Unlike(met)
	if len(changes) == 0 && f.Tool == store.Chef && Rewrote(a) {
		changes = f.undoesOlderEdit()
	}
	for _, c := range changes {
		corrected := f.alters(slices.Index(properties[:], c.Property)) && (c.Property == Exists || !Removes(a))
		if c.Property == Exists {
			corrected = Removes(a) == (c.After == "true")
		}
		f.Deviations = append(f.Deviations, Deviation{c, corrected && a.Changed()})
	}
	if len(changes) == 0 && f.Tool == store.Ansible && f.restores() {
		f.Inferred, f.Deviations = true, []Deviation{{PropertyChange{Property: "checksum", Before: f.Entry.State.Get("checksum")}, true}}
	}
}

// undoesOlderEdit finds an edit that other resources on the path saw in earlier
// runs and left alone, and that this one takes back.
func (f *Finding) undoesOlderEdit() []PropertyChange {
	m, left := f.Machine(), f.Left().Get("checksum")
	for s := range pick.Some(m.trail(f.Action(), f.Sighting, m.Before(f.Run)), maxLookBack, Sighting.Converged) {
		if was := s.Left().Get("checksum"); was != "" && left != "" && !Differs("checksum", was, left) {
			f.Entry = Entry{By: s, State: s.Left()}
			return f.Entry.State.Unlike(f.Met())
		}
		if s.Action().Changed() || s.ID != f.ID && slices.Contains(f.Twins(s.View), s.Index) {
			break
		}
	}
	return nil
}

// restores reports whether a task that changed a path left it as it had been
// left before. That shows an edit where there is no diff.
func (f *Finding) restores() bool {
	a, left := f.Action(), f.Left()
	if !a.Changed() || a.Diff != "" || left.Get("checksum") == "" && (a.Action != "file" || left.Get("mode") == "") {
		return false
	}
	// A file that was written anew has the default mode, whatever a later task had set.
	rewritten := Value(a.After, "written") != ""
	for i, name := range properties {
		if i > 0 && left[i] != "" && left[i] != f.Entry.State[i] && (name == "checksum" || !rewritten) {
			return false
		}
	}
	return true
}

// stateDeviations compares a service, a package, a user and the like.
func stateDeviations(before, a *store.Action) []Deviation {
	if !a.Changed() || Stateless(a) || Removes(a) != Removes(before) {
		return nil
	}
	var all []Deviation
	for _, p := range slices.Concat(before.Before, before.After) {
		was, found, after := Left(before, p.Name), Value(a.Before, p.Name), Value(a.After, p.Name)
		// After an update, After is only what was declared, which Chef may never look at.
		observed := before.Status == store.UpToDate || found != "" || p.Name == "running"
		restored := after == "" && found == "" || after != "" && !Differs(p.Name, was, after)
		known := was != "" && was != "false" || found == "true" && was == "false"
		listed := slices.ContainsFunc(all, func(d Deviation) bool { return d.Property == p.Name })
		if known && observed && restored && Differs(p.Name, was, found) && !listed {
			all = append(all, Deviation{PropertyChange{p.Name, was, found}, true})
		}
	}
	return all
}

// written returns the time in the diff's header, or the zero time. One after the
// run comes from another clock.
func (f *Finding) written() time.Time {
	a := f.Action()
	if !f.Has("checksum") || a.Modified.IsZero() || !f.End.IsZero() && a.Modified.After(f.End) {
		return time.Time{}
	}
	return cmp.Or(headerTime(a.Diff, 0), a.Modified)
}

func (f *Finding) doubt() {
	by, failed, m := f.Entry.By, f.Entry.Failed, f.Machine()
	killed := m.Unfinished(by.Run, f.Run)
	switch {
	case f.Unsure:
		f.Doubt = fmt.Sprintf("run %s may have been a check: the path is as that run found it", words.Run(f.Check.Run))
	case killed != nil && (f.Edited.IsZero() || !f.Edited.Before(killed.Start)):
		f.Doubt = killedDoubt(killed)
	case failed.Found() && (!failed.Met().Shares(f.Met()) || len(failed.Met().Unlike(f.Met())) > 0):
		f.Doubt = failedDoubt(failed.Run)
	case killed == nil:
		f.Doubt = m.Hole(by.Run, f.Run)
	}
}

// Describe says in a few words what happened to a resource.
func Describe(a *store.Action, deviations []Deviation) string {
	var all []string
	for _, d := range deviations {
		what := "its " + strings.ReplaceAll(d.Property, "_", " ") + " property was changed"
		switch {
		case d.Property == "checksum" && d.After == "":
			what = "it was changed"
		case d.Property == "checksum" && d.After == emptySHA1: // Ansible's lineinfile reports both alike
			what = "it was emptied or removed"
		case d.Property == "checksum":
			what = "it was edited"
		case d.Property == Exists && d.After == "true":
			what = "it was created again"
		case d.Property == Exists || d.Property == "version" && d.After == "":
			what = "it was removed"
		case d.Property == "running" && d.After != "true":
			what = "it was stopped"
		case a.Path != "":
			what = fmt.Sprintf("its %s was set to %s", strings.Replace(d.Property, "to", "target", 1), Plain(d.After))
		}
		all = append(all, what)
	}
	return words.List(all, "and")
}
