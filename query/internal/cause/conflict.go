package cause

import (
	"cmp"
	"fmt"
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// conflict applies when two resources undo each other's work.
func conflict(c *comparison) (Cause, bool) {
	for _, i := range c.About(c.Action()) {
		other := c.Nth(i)
		if i == c.Index || !other.Changed() {
			continue
		}
		if undoes(c.Nth(max(i, c.Index)), c.Nth(min(i, c.Index))) {
			return conflictWith(c.Sighting, other, certain, "within this run, one put back what the other had replaced"), true
		}
	}
	by := c.found.Entry.By
	if c.Action().Path == "" || !by.Found() || !by.Changed() || by.Is(c.base.Last) || !c.base.Last.Found() || c.wantsOtherwise() ||
		len(c.found.Deviations) > 0 || len(by.Left().Unlike(c.Left())) == 0 {
		return Cause{}, false
	}
	return conflictWith(c.Sighting, by, likely, fmt.Sprintf("it found the path as that one had left it in run %s", words.Run(by.Run))), true
}

func conflictWith(s, other past.Sighting, certainty, evidence string) Cause {
	name := other.Resource()
	if past.Same(other.Action(), s.Action()) {
		if name = "another " + name; other.Step() != nil && other.Holder().Found() {
			name = other.Holder().Resource()
		}
	}
	return Cause{Kind: kindConflict, Certainty: certainty, Summary: "it and " + name + " undo each other's work",
		Evidence: evidence, By: []string{other.Resource()}}
}

// undoes reports whether later brought back a state that earlier had changed.
func undoes(later, earlier past.Sighting) bool {
	a, b := earlier.Action(), later.Action()
	if past.Stateless(a) || past.Stateless(b) {
		return false
	}
	if a.Path != "" {
		was, left := earlier.Met(), later.Left()
		return slices.ContainsFunc(was.Unlike(earlier.Left()), func(p past.PropertyChange) bool {
			restored, met := left.Get(p.Property), later.Met().Get(p.Property)
			return restored != "" && !past.Differs(p.Property, p.Before, restored) && (met == "" || past.Differs(p.Property, met, restored))
		})
	}
	return slices.ContainsFunc(past.Changes(a), func(p past.PropertyChange) bool {
		found, after := past.Value(b.Before, p.Property), past.Value(b.After, p.Property)
		return p.Before != "" && found != "" && after != "" && !past.Differs(p.Property, p.Before, after) && past.Differs(p.Property, found, after)
	})
}

// overwritten applies when a command or a package of the tool's own wrote the
// file, and the resource put it back.
func overwritten(c *comparison) (Cause, bool) {
	f := c.found
	if !f.Writer.Found() || len(f.Corrected()) == 0 || c.Tool != store.Chef {
		return Cause{}, false
	}
	cause := Cause{Kind: kindConflict, Certainty: likely, By: []string{f.Writer.Resource()}, Summary: f.Writer.Resource() + " had overwritten it",
		Evidence: fmt.Sprintf("it ran in between, in run %s", words.Run(f.Writer.Run))}
	switch {
	case !f.Edited.IsZero():
		cause.Evidence = fmt.Sprintf("the file was written while that ran, in run %s", words.Run(f.Writer.Run))
	case !past.Touches(f.Writer.Action(), c.Action().Path):
	case past.IsType(f.Writer.Action().Type, "package"):
		cause.Evidence += ", and its name is in the path"
	default:
		cause.Evidence += ", and names the path"
	}
	return cause, true
}

// withWritersOrigin leads on from a package or a command that overwrote the file,
// to the edit that set it off.
func (x *Explainer) withWritersOrigin(c *comparison, chain []int, cause Cause) Cause {
	writer := c.found.Writer
	if !writer.Found() || writer.Step() == nil || len(chain) >= maxChain || !slices.Equal(cause.By, []string{writer.Resource()}) {
		return cause
	}
	why := x.explain(writer, append(slices.Clip(chain), c.Index)).Causes[0]
	if why.Origin == "" || why.Certainty == possible {
		return cause
	}
	cause.Origin, cause.Level, cause.Diff, cause.GitLog = why.Origin, why.Level, why.Diff, why.GitLog
	return cause.adding(", as " + cmp.Or(why.Bare, why.Summary))
}
