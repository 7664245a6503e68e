package past

import (
	"slices"

	"runlog/query/internal/pick"
	"runlog/store"
)

// No callback of Ansible's marks check mode, so a reported change may never have
// been made. That shows when a later result finds the path as it was before.

// emptySHA1 is the checksum that lineinfile and its kin give a missing file too.
const emptySHA1 = `"da39a3ee5e6b4b0d3255bfef95601890afd80709"`

// allowForChecks drops the deviations that a check would explain. If that is all of
// them they stay, and the finding is unsure.
func (f *Finding) allowForChecks() {
	if f.Tool != store.Ansible || f.Inferred {
		return
	}
	unexplained := pick.All(f.Deviations, func(d Deviation) bool {
		check := f.unmadeChange(d)
		if check.Found() {
			f.Check = check
		}
		return !check.Found()
	})
	if f.Unsure = len(unexplained) == 0; !f.Unsure {
		f.Deviations, f.Check = unexplained, Sighting{}
	}
}

// unmadeChange returns the reported change that found a property just as it is found
// now, or none if the records since show that the path was ever otherwise.
func (f *Finding) unmadeChange(d Deviation) Sighting {
	i, m := slices.Index(properties[:], d.Property), f.Machine()
	met := map[string]bool{} // the arguments with which a task has had nothing to do
	for s := range pick.Some(m.trail(f.Action(), f.Sighting, m.Before(f.Run)), maxLookBack, Sighting.Converged) {
		a := s.Action()
		asked, seen := Value(a.Before, "asked"), s.Met()
		if !a.Changed() {
			met[asked], seen = asked != "", s.Left()
		}
		switch same := sameAsFound(seen, d); {
		case a.Changed() && (met[asked] || Value(a.After, "written") != ""):
			if s.alters(i) {
				return Sighting{}
			}
		case a.Changed() && same:
			return s
		case !same && seen[i] != "":
			return Sighting{}
		}
	}
	return Sighting{}
}

func sameAsFound(seen State, d Deviation) bool {
	if d.Property == Exists && d.After == "false" || d.Property == "checksum" && d.After == emptySHA1 {
		return seen.Gone() || seen.Get("checksum") == emptySHA1
	}
	value := seen.Get(d.Property)
	return value != "" && !Differs(d.Property, value, d.After)
}

// FoundUndone returns the action of a run soon after that found the path as it was
// before this change, so that this may have been a check; or else none.
func (s Sighting) FoundUndone() Sighting {
	if len(s.Met().Unlike(s.Left())) == 0 || Value(s.Action().After, "written") != "" {
		return Sighting{}
	}
	for run := range pick.Some(s.Machine().After(s.Run), NearRuns, (*store.Run).Converged) {
		v := s.Past.View(run)
		for _, i := range v.At(s.Action().Path) {
			if later := v.Nth(i); later.Changed() {
				if f := later.Inspect(); f.Unsure && f.Check.ID == s.ID {
					return later
				}
				return Sighting{}
			}
		}
	}
	return Sighting{}
}
