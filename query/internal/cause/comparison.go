package cause

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/store"
)

// comparison is a change, held against its baseline. It is finished when compare
// returns it, and no rule alters it.
type comparison struct {
	past.Sighting
	base   past.Baseline
	found  past.Finding
	recipe past.Recipe
	// survey has what differs between the two runs. It is nil with no baseline.
	*survey
	// parties are the resource, those that hold it, and those that filled it.
	parties []party
	// effect is what visibly changed on the machine, declared what changed in the
	// parties' declarations, and name the name of a resource that came or went.
	effect, declared, name *evidence.Edit
	// fresh marks a resource that is new.
	fresh bool
	// sealed marks a template whose declaration is on record and the same. Only
	// what it renders and what that reads can then have changed its content.
	sealed bool
}

// party is a resource whose declaration has a say in the change.
type party struct {
	// now or then is none for one that came or went.
	now, then  past.Sighting
	redeclared *evidence.Edit
	// filler marks one that filled the resource, and guessed one that the record does not name.
	filler, guessed bool
}

func (p party) any() past.Sighting { return cmp.Or(p.now, p.then) }

// steps returns what the traces have of the party, in the two runs.
func (p party) steps() []*store.Step {
	return slices.DeleteFunc([]*store.Step{p.now.Step(), p.then.Step()}, func(s *store.Step) bool { return s == nil })
}

func (x *Explainer) compare(s past.Sighting, base past.Baseline) *comparison {
	c := &comparison{Sighting: s, base: base, found: s.Inspect(), effect: effectOf(s, base.Last), declared: &evidence.Edit{}, name: &evidence.Edit{}}
	c.recipe, _ = s.Recipe()
	c.fresh = !base.There.Found() && (!base.Last.Found() || s.Met().Gone() && len(c.found.Deviations) == 0)
	if base.Run == nil {
		return c
	}
	c.survey = x.survey(s.Past.Delta(base.Run, s.View))
	own := newParty(s, cmp.Or(base.Last, base.There))
	c.parties = []party{own}
	for _, holder := range s.Chain()[1:] {
		c.parties = append(c.parties, newParty(holder, holder.Twin(base.Run)))
	}
	c.sealed = isSealed(own)
	if !c.sealed {
		c.parties = append(c.parties, fillers(c)...)
	}
	for _, p := range c.parties {
		for _, line := range p.redeclared.Lines {
			c.declared.Add(line.Old, line.New)
		}
	}
	if a := s.Action(); past.Removes(a) {
		c.name.Add(a.Name+" "+a.Path, "")
	} else if c.fresh {
		c.name.Add("", a.Name+" "+a.Path)
	}
	return c
}

func newParty(now, then past.Sighting) party {
	p := party{now: now, then: then, redeclared: &evidence.Edit{}}
	if now.Found() && then.Found() && now.Converged() && then.Converged() {
		redeclare(p.redeclared, then.Action(), now.Action())
	}
	return p
}

// redeclare adds how one declaration differs from another, but for a file's state.
func redeclare(e *evidence.Edit, old, a *store.Action) {
	if old.Command != a.Command {
		e.Add(old.Command, a.Command)
	}
	if slices.Equal(old.After, a.After) {
		return
	}
	var names []string
	for _, p := range slices.Concat(old.After, a.After) {
		if p.Name != "code" && p.Name != "checksum" && (a.Path == "" || p.Name != "path" && !slices.Contains(past.FileState, p.Name)) {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if before, after := past.Value(old.After, name), past.Value(a.After, name); past.Differs(name, before, after) {
			e.AddProperty(name, past.WithoutAddresses(before), past.WithoutAddresses(after))
		}
	}
}

// effectOf collects what visibly changed in an action. last is where its resource
// last converged, or none.
func effectOf(s, last past.Sighting) *evidence.Edit {
	a := s.Action()
	sum := func(state past.State) string { return strings.ToLower(past.Plain(state.Get("checksum"))) }
	e := &evidence.Edit{}
	e.AddDiff(a.Diff)
	if e.OldSum, e.NewSum = sum(s.Met()), sum(s.Left()); last.Found() {
		e.OldSum = cmp.Or(sum(last.Left()), e.OldSum)
	}
	if a.Path == "" {
		if last.Found() && s.Converged() {
			redeclare(e, last.Action(), a)
		}
		return e
	}
	for _, p := range past.Changes(a) {
		if p.Property != "checksum" && p.Before != "" {
			e.AddProperty(p.Property, p.Before, p.After)
		}
	}
	return e
}

func isSealed(p party) bool {
	a := p.now.Action()
	if a.Type != "template" && a.Type != "cookbook_file" || p.now.Step() == nil || p.then.Step() == nil || !p.now.Converged() || !p.then.Converged() {
		return false
	}
	variables := past.Value(a.After, "variables")
	redacted := a.Cookbook == "" && variables == ""
	onlyContent := !slices.ContainsFunc(past.Changes(a), func(c past.PropertyChange) bool { return c.Property != "checksum" && c.Before != "" })
	return !redacted && !past.Opaque(variables) && onlyContent && len(p.redeclared.Lines) == 0 && p.then.Action().Action == a.Action &&
		slices.Equal(p.now.Step().Sources, p.then.Step().Sources)
}

// wantsOtherwise reports whether the resource now asks for something else than
// when it last converged. If not, undoing a disturbance is the whole story.
func (c *comparison) wantsOtherwise() bool {
	last, a := c.base.Last, c.Action()
	switch {
	case !last.Found():
		return true
	case a.Path == "":
		return false
	}
	// What Chef leaves as it found it is not what the resource asks for.
	changed := past.Changes(a)
	return slices.ContainsFunc(last.Left().Unlike(c.Left()), func(d past.PropertyChange) bool {
		return d.Property == past.Exists || slices.ContainsFunc(changed, func(p past.PropertyChange) bool { return p.Property == d.Property })
	})
}

// editsInPlace reports whether the resource may start from the file's content, as
// one that edits a line does, and so keep what others wrote.
func (c *comparison) editsInPlace() bool {
	holder := c.Holder()
	return c.Action().Type == "file" && past.Rewrote(c.Action()) && !c.Met().Gone() &&
		(len(c.At(c.Action().Path)) > 1 || holder.Found() && !strings.Contains(c.Action().Path, holder.Action().Name))
}

// blind reports whether nothing shows of what the action did.
func (c *comparison) blind() bool { return len(c.effect.Lines) == 0 }
