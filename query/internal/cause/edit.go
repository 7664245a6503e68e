package cause

import (
	"slices"
	"strconv"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// spots holds lines of interest, by their file.
type spots map[string]past.Lines

// add notes a line of the earlier run, or else of the later one.
func (s spots) add(at store.Place, then bool) {
	lines := s[at.File]
	if then {
		lines.Then = append(lines.Then, at.Line)
	} else {
		lines.Now = append(lines.Now, at.Line)
	}
	if at.File != "" {
		s[at.File] = lines
	}
}

func placeOf(sourceLine string) store.Place {
	file, number, _ := strings.Cut(sourceLine, ":")
	line, _ := strconv.Atoi(number)
	return store.Place{File: file, Line: line}
}

// spots returns the lines that the resource depends on: where the parties are
// declared and edited, the methods that they call, and what included a new recipe.
func (c *comparison) spots() spots {
	all := spots{}
	calls := func(reads []store.Read, then bool) {
		for _, r := range pick.All(reads, func(r store.Read) bool { return r.Kind == store.LibraryCall }) {
			all.add(store.Place{File: r.Name, Line: r.Def}, then)
		}
	}
	for _, p := range c.reaching() {
		for then, s := range map[bool]past.Sighting{true: p.then, false: p.now} {
			if s.Step() == nil {
				continue
			}
			all.add(placeOf(s.SourceLine()), then)
			calls(s.Step().Reads, then)
			for _, touch := range s.Step().Touches {
				all.add(touch.At, then)
			}
		}
	}
	calls(c.recipeOwnReads(c.Before), true)
	calls(c.recipeOwnReads(c.After), false)
	if o := c.After.Origins(past.HookWrites); o != nil && c.newlyLoaded() {
		for _, f := range o.Includes(c.recipe.String()) {
			all.add(f.IncludedAt, false)
		}
	}
	return all
}

// The odds of an edit whose lines are on record.
const (
	oddsUpon = 32 // it is in the resource's own statement, or in a method that that calls
	oddsNear = 4  // it is in code around the declaration
)

// refined returns how a file reaches the resource once its edit is known, with the
// hunks that can have had an effect, the most telling first.
func (c *comparison) refined(file string, r reach, spots spots) (reach, []past.Hunk) {
	hunks, known := c.Hunks(file, spots[file])
	if !known || r.link == unrecorded && len(spots[file].Now) == 0 {
		return r, nil
	}
	hunks = pick.All(hunks, func(h past.Hunk) bool { return h.Bearing > past.Apart })
	shown := slices.Concat(c.effect.Lines, c.declared.Lines)
	order := func(h past.Hunk) int {
		if evidence.Reword(h.Old, h.New).Makes(shown) {
			return 2*int(h.Bearing) + 3
		}
		return 2 * int(h.Bearing)
	}
	sorts.Stable(hunks, func(a, b past.Hunk) int { return order(b) - order(a) })
	upon := slices.ContainsFunc(hunks, func(h past.Hunk) bool { return h.Bearing == past.Upon })
	switch recipe := folderOf(file) == "recipes"; {
	case len(hunks) == 0, c.sealed && r.link == unrecorded && folderOf(file) != "libraries":
		return reach{}, nil
	case upon && folderOf(file) == "libraries":
		r = reach{direct, oddsUpon, "a method that it calls was edited", r.guessed}
	case upon && r.link < around:
		r = reach{direct, oddsUpon, "the edit is in code that edits or includes the resource", false}
	case upon && (recipe || !c.handedIn()):
		r = reach{direct, oddsUpon, "the edit is in its declaration", r.guessed}
	case recipe && hunks[0].Bearing == past.Beyond:
		r = reach{link: loose, odds: oddsBypassed}
	case recipe && r.link >= around:
		r.link, r.odds = around, oddsNear
	}
	return r, hunks
}

// maxSections is how many parts of a file's diff a cause shows.
const maxSections = 3

// editCause words the edit of a cookbook's files. hunks, which may be empty, are of the first.
func (s *survey) editCause(files []string, hunks []past.Hunk) Cause {
	file := files[0]
	before, after, _ := s.versions(cookbookOf(file))
	cause := cookbookCause(cookbookOf(file), before, after)
	cause.Files, cause.Origin = files, file
	var sections []string
	for i, h := range hunks {
		if i == 0 {
			cause.Origin, cause.Withheld = h.Place.String(), h.Withheld
		}
		if len(sections) < maxSections && !slices.Contains(sections, h.Diff) && h.Bearing >= hunks[0].Bearing {
			sections = append(sections, h.Diff)
		}
	}
	cause.Diff = strings.Join(sections, "")
	return withFiles(cause)
}
