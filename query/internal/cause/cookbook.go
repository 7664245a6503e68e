package cause

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/policy"
	"runlog/query/internal/words"
	"runlog/store"
)

// The odds of a cookbook's change, against those of a cause that is not on record.
const (
	oddsRelease  = 8   // it makes or declares the resource
	oddsBypassed = 0.8 // it does, but the change came in by another way
	oddsAfar     = 1.5 // it may wrap the resource, or supply a helper
	oddsIdle     = 0.2 // it has no sign of doing so
	oddsEditor   = 3.5 // the declaration changed, and only another recipe did
)

// cookbooks suspects the cookbooks whose files changed, or with no trace whose version did.
func cookbooks(c *comparison) []suspect {
	var suspects []suspect
	if c.FilesKnown && c.traced(past.HookSources) {
		var spots spots
		if len(c.files) > 0 {
			spots = c.spots()
		}
		for _, name := range slices.Sorted(maps.Keys(c.files)) {
			if s, ok := editedCookbook(c, name, spots); ok {
				suspects = append(suspects, s)
			}
		}
		return suspects
	}
	causes := map[string]Cause{}
	if before, after := c.locks(); before != nil && after != nil {
		for _, name := range policy.Edited(before, after) {
			cause := cookbookCause(name, "", "")
			cause.Evidence = "its identifier changed in the lock"
			causes[name] = cause
		}
	}
	for _, in := range c.Cookbooks {
		if before, after, ok := c.versions(in.Name); ok {
			causes[in.Name] = cookbookCause(in.Name, before, after)
		}
	}
	// Chef 12 gives versions only with the resources.
	if a, old := c.Action(), c.base.There; old.Found() && a.Cookbook != "" && old.Action().Cookbook == a.Cookbook && old.Action().Version != a.Version {
		causes[a.Cookbook] = cookbookCause(a.Cookbook, old.Action().Version, a.Version)
	}
	for _, name := range slices.Sorted(maps.Keys(causes)) {
		suspects = append(suspects, suspect{Cause: causes[name], odds: releaseOdds(c, name), mention: name == c.recipe.Cookbook})
	}
	return suspects
}

func cookbookCause(name, before, after string) Cause {
	cause := Cause{Kind: kindCookbook, Cookbook: name, Summary: "cookbook " + name + " was edited, with no new version"}
	if before != after {
		cause.Summary = fmt.Sprintf("cookbook %s went from %s to %s", name, before, after)
		cause.Before, cause.After = jsonString(before), jsonString(after)
	}
	return cause
}

// releaseOdds weighs a release by the part that its cookbook has in the resource.
func releaseOdds(c *comparison, cookbook string) float64 {
	provider := slices.ContainsFunc(c.parties, func(p party) bool { return provides(cookbook, p.any().Action().Type) }) ||
		c.accumulates() && slices.Contains(evidence.Words(c.Action().Path), cookbook)
	switch own := cookbook == c.recipe.Cookbook; {
	case own && (c.variablesRevalued() || c.fresh && len(c.parties) > 1 && c.parties[1].then.Found()):
		return oddsAfar // such values, and such lists of children, mostly come from data bags
	case own && c.blind() && c.Sensitive() && !c.fresh && !past.Removes(c.Action()):
		return oddsRelease / 3.0 // a sensitive file mostly holds a value of a data bag
	case own && c.blind() && len(c.declared.Lines) == 0 && !c.fresh && !past.Removes(c.Action()):
		return oddsRelease / 2
	case own && !provider && len(c.parties) > 1 && !c.handedIn() && c.reportsProperties():
		return oddsRelease / 2
	case own, provider && !c.handedIn():
		return oddsRelease
	case provider:
		return oddsBypassed
	case c.Action().Path != "" && !past.Rewrote(c.Action()) && !c.fresh, c.resourceless(cookbook):
		return oddsAfar // a wrapper may have edited the resource, or a library have changed
	}
	return oddsIdle
}

// variablesRevalued reports whether a template was handed other values, but no other keys.
func (c *comparison) variablesRevalued() bool {
	lines := c.parties[0].redeclared.Lines
	return c.Action().Path != "" && len(lines) > 0 && !c.handedIn() && !slices.ContainsFunc(lines, func(l evidence.Line) bool {
		return l.Old == "" && !strings.Contains(past.Value(c.base.Last.Action().After, "variables"), `"`+lineKey(l)+`"`)
	})
}

// lineKey returns the variable that a line of a declaration is about.
func lineKey(l evidence.Line) string {
	key, _, _ := strings.Cut(strings.TrimPrefix(l.New, "variables "), " ")
	return key
}

// handedIn reports whether the change came in through the declaration of a holder or a filler.
func (c *comparison) handedIn() bool {
	outer := c.parties[len(c.Chain())-1:]
	if len(c.Chain()) == 1 {
		outer = outer[1:]
	}
	return slices.ContainsFunc(outer, party.changed)
}

// resourceless reports whether a cookbook only serves others.
func (c *comparison) resourceless(cookbook string) bool {
	return !slices.ContainsFunc(c.Actions, func(a *store.Action) bool { return a.Cookbook == cookbook || provides(cookbook, a.Type) })
}

func (c *comparison) reportsProperties() bool { return len(c.Outermost().Action().After) > 0 }

// editedCookbook names the changed files that reach the resource most directly.
func editedCookbook(c *comparison, cookbook string, spots spots) (s suspect, ok bool) {
	var best reach
	var files []string
	var bestHunks []past.Hunk
	for _, file := range c.files[cookbook] {
		r, hunks := c.refined(file, c.reachOf(file), spots)
		if len(hunks) > 0 && (r.link >= around || r.link == loose && folderOf(file) == "libraries") &&
			evidence.Reword(hunks[0].Old, hunks[0].New).Makes(c.effect.Lines) {
			r.link, r.odds = max(r.link, around), max(r.odds, oddsUpon)+1
		}
		switch {
		case r.link == unrecorded:
		case r.odds > best.odds || r.odds == best.odds && r.link > best.link:
			best, files, bestHunks = r, []string{file}, hunks
		case r == best:
			files = append(files, file)
		}
	}
	if files == nil {
		return s, false
	}
	s = suspect{Cause: c.editCause(files, bestHunks), link: best.link, guessed: best.guessed, odds: best.odds, hunks: bestHunks}
	s.Evidence = best.evidence
	return s, true
}

// withFiles names a cookbook's changed files in its summary.
func withFiles(cause Cause) Cause {
	var paths []string
	for _, file := range cause.Files {
		paths = append(paths, strings.TrimPrefix(file, cause.Cookbook+"/"))
	}
	if len(paths) > 0 {
		cause.Summary += ": " + words.List(paths, "and") + " changed"
	}
	return cause
}
