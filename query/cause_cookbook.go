package query

import (
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// The odds of a cookbook's change, against those of a cause that is not on record.
const (
	oddsRelease      = 8   // the resource's own cookbook has a new version
	oddsOtherCode    = 2   // a library or another recipe changed, which the resource may not use
	oddsOtherRelease = 0.2 // another has: it may wrap this one, or supply its template
)

// cookbooks suspects the cookbooks whose version or whose files changed.
func (c *change) cookbooks() []*suspect {
	if c.before == nil {
		return nil
	}
	owner, _ := c.owner()
	versions := map[string][2]string{}
	var changed []string
	for _, in := range c.inputs {
		if in.Kind == store.Cookbook && in.Before != nil && in.After != nil {
			versions[in.Name], changed = [2]string{in.Before.Value, in.After.Value}, append(changed, in.Name)
		}
	}
	if old := c.base; old.found() && old.action().Cookbook == owner.Cookbook && old.action().Version != c.action().Version {
		versions[owner.Cookbook], changed = [2]string{old.action().Version, owner.Version}, append(changed, owner.Cookbook)
	}
	files, traced := c.changedFiles()
	for name := range files {
		changed = append(changed, name)
	}
	slices.Sort(changed)
	var suspects []*suspect
	for _, name := range slices.Compact(changed) {
		s := &suspect{Cause: cookbookCause(name, versions[name]), weight: oddsOtherRelease}
		switch {
		case traced:
			c.weighFiles(s, files[name])
		case name == owner.Cookbook:
			s.weight, s.incidental = c.releaseOdds(), true
		case strings.HasPrefix(c.action().Type, strings.ReplaceAll(name, "-", "_")+"_"):
			s.weight = oddsRelease // it defines this custom resource
		}
		suspects = append(suspects, s)
	}
	return suspects
}

func cookbookCause(name string, versions [2]string) Cause {
	cause := Cause{Kind: kindCookbook, Cookbook: name, Summary: "cookbook " + name + " was edited, with no new version"}
	if versions[0] != versions[1] {
		cause.Summary = fmt.Sprintf("cookbook %s went from %s to %s", name, versions[0], versions[1])
		cause.Before, cause.After = jsonString(versions[0]), jsonString(versions[1])
	}
	return cause
}

// releaseOdds is lower where nothing shows, and much lower where a variable that
// no attribute explains changed: such values mostly come from data bags.
func (c *change) releaseOdds() float64 {
	lines := c.edit.Lines
	if slices.ContainsFunc(lines, func(l evidence.Line) bool { return l.Declared && strings.HasPrefix(l.New, "variables ") && sameKeys(l) }) {
		return 1.5
	}
	if a := c.action(); len(lines) == 0 && c.base.found() && c.base.action().Action == a.Action {
		return oddsRelease / 2
	}
	return oddsRelease
}

// sameKeys reports whether a line of JSON changed its values but not its keys.
func sameKeys(l evidence.Line) bool { return strings.Count(l.Old, `":`) == strings.Count(l.New, `":`) }

// changedFiles returns the cookbook files whose digest changed, by cookbook.
// traced is false unless both runs have digests.
func (c *change) changedFiles() (files map[string][]string, traced bool) {
	changes, traced := c.tracedChanges(store.CookbookFile, "cookbook_files")
	files = map[string][]string{}
	for _, in := range changes {
		cookbook, _, _ := strings.Cut(in.Name, "/")
		// A cookbook that came or went as a whole is a matter of the run list.
		if c.q.r.Inputs(c.before).Find(store.Cookbook, cookbook) != nil && c.q.r.Inputs(c.Run).Find(store.Cookbook, cookbook) != nil {
			files[cookbook] = append(files[cookbook], in.Name)
		}
	}
	return files, traced && c.hooked("sources")
}

// weighFiles names the changed files that can reach the resource: what it
// renders, where it is declared, and the libraries.
func (c *change) weighFiles(s *suspect, files []string) {
	var rendered, declaring []string
	for _, step := range c.steps() {
		file, _, _ := strings.Cut(step.SourceLine, ":")
		rendered, declaring = append(rendered, step.Sources...), append(declaring, file)
	}
	for _, reach := range []struct {
		read     reading
		evidence string
		reaches  func(file string) bool
	}{
		{readItself, "the resource is made from that file", func(file string) bool { return slices.Contains(rendered, file) }},
		{readAround, "the resource is declared in that file", func(file string) bool { return slices.Contains(declaring, file) && c.recipeReaches() }},
		{readUnknown, "", func(file string) bool {
			_, path, _ := strings.Cut(file, "/")
			kind, _, _ := strings.Cut(path, "/")
			return slices.Contains([]string{"libraries", "resources", "providers", "definitions", "recipes"}, kind)
		}},
	} {
		if s.Files = pick.All(files, reach.reaches); len(s.Files) > 0 {
			var paths []string
			for _, file := range s.Files {
				paths = append(paths, strings.TrimPrefix(file, s.Cookbook+"/"))
			}
			s.Summary += ": " + words.List(paths, "and") + " changed"
			s.read, s.Evidence, s.weight = reach.read, reach.evidence, oddsRelease
			if reach.read == readUnknown {
				s.weight = oddsOtherCode
			}
			return
		}
	}
	s.read = readNot
}
