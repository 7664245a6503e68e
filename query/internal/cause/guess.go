package cause

import (
	"cmp"
	"slices"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
)

const (
	// likelyShare is the share of all odds from which a suspect is the one left.
	likelyShare = 0.75
	// maxPossible is how many mere coincidences are listed.
	maxPossible = 3
	// maxPrecedents bounds for how many values the other runs are consulted.
	maxPrecedents = 12
	// oddsOutdone is for a suspect with only a loose link, beside one with more.
	oddsOutdone = 0.15
	// oddsUnseenEffect is that the lines left over come from a list or an entry that shows.
	oddsUnseenEffect = 3
)

// guess weighs the suspects that proof left open. Those whose values show account
// for those lines. If any lines are left, or nothing shows, the others compete for them.
func guess(c *comparison, proven, open []suspect) []suspect {
	settled := pick.All(open, func(s suspect) bool { return s.Certainty != "" })
	shown, open := weighShown(c, proven, pick.All(open, func(s suspect) bool { return s.Certainty == "" }))
	known := slices.Concat(proven, shown)
	rest := c.effect.Unaccounted(effectTies(known))
	if len(c.found.Corrected()) > 0 { // a line that is merely removed is the outside edit
		rest = pick.All(rest, func(l evidence.Line) bool { return l.New != "" })
	}
	// Only a value's tie leaves lines over, and a new resource's diff is all new.
	whole := slices.ContainsFunc(known, func(s suspect) bool { return s.place != inEffect || !s.tie.Shows() })
	if len(settled) == 0 && (len(known) == 0 || len(rest) > 0 && !whole) {
		return append(shown, compete(c, open, rest, known)...)
	}
	for _, s := range open {
		if s.mention || s.link == direct && s.shift != nil && !s.tie.Shows() {
			shown = append(shown, s.judged(possible, "it changed in the same run"))
		}
	}
	return append(settled, shown...)
}

// weighShown gives each value that shows its certainty. Where several account for
// the same text, the odds decide. Those that matched by chance stay open.
func weighShown(c *comparison, proven, suspects []suspect) (shown, open []suspect) {
	all := slices.Concat(suspects, proven)
	rivals, odds, ruledOut := rivalry(all), make([]float64, len(all)), make([]bool, len(all))
	consulted := 0
	for i, s := range all {
		if !s.tie.Shows() {
			continue
		}
		odds[i] = shownOdds(c, s, pickAt(all, rivals[i]))
		if s.link < direct && consulted < maxPrecedents && (len(rivals[i]) > 0 || s.tie.Short() && odds[i] < 1) {
			moved, stayed := precedents(c, s)
			odds[i], ruledOut[i], consulted = odds[i]*precedentOdds(c, moved, stayed), stayed > 0, consulted+1
		}
	}
	for i, s := range suspects {
		total, twinned := odds[i], false
		for _, j := range rivals[i] {
			o := all[j]
			// Facts move together, as cpu.total and cpu.cores do, and any of them tells the story.
			if s.Kind != kindFact || o.Kind != kindFact || odds[j] > odds[i] || odds[j] == odds[i] && o.Attribute < s.Attribute {
				total, twinned = total+odds[j], twinned || fitEqually(s, o) && !ruledOut[j]
			}
		}
		// Two values can also have a line each.
		part := slices.ContainsFunc(rivals[i], func(j int) bool { return s.tie.Within(all[j].tie) && !all[j].tie.Within(s.tie) })
		room := len(s.tie.Lines) > len(rivals[i]) && s.place == inEffect && !part && !ruledOut[i] && odds[i] >= total/10 && s.tie.Strength == evidence.Literal && isNamed(c, s)
		switch s.odds = odds[i]; {
		case !s.tie.Shows():
			open = append(open, suspects[i])
		case ruledOut[i] && len(rivals[i]) == 0 || odds[i] < total/20 && !twinned:
			s.tie, s.odds = evidence.Tie{}, 0
			open = append(open, s)
		case !twinned && (odds[i] >= likelyShare*total || room):
			shown = append(shown, s.judged(likely, tieEvidence(c, s)))
		default:
			shown = append(shown, s.judged(possible, tieEvidence(c, s)))
		}
	}
	sorts.Stable(shown, heavierFirst)
	return shown, open
}

func pickAt(all []suspect, indexes []int) (some []suspect) {
	for _, i := range indexes {
		some = append(some, all[i])
	}
	return some
}

// fitEqually reports whether two attributes have the same unusual values. One is
// then made from the other, and no name can tell which the resource read.
func fitEqually(a, b suspect) bool {
	return a.Kind == kindAttribute && b.Kind == kindAttribute && a.link == b.link && !a.tie.Short() &&
		a.shift.Old == b.shift.Old && a.shift.New == b.shift.New
}

// compete shares the odds among the suspects that do not show, and returns those
// worth naming. known explain some of the change.
func compete(c *comparison, open []suspect, rest []evidence.Line, known []suspect) []suspect {
	open = weighValues(c, open, rest)
	strong := len(known) > 0 || slices.ContainsFunc(open, func(s suspect) bool { return s.Kind != kindPolicy && s.odds >= oddsRelease/2 && s.link != loose })
	// The revision is the cause only where nothing finer is known.
	open = pick.All(open, func(s suspect) bool { return s.Kind != kindPolicy || !strong })
	for i, s := range open {
		if strong && (s.link == loose || s.link == unrecorded && s.Kind == kindCookbook && !s.mention && s.odds <= oddsAfar) {
			open[i].odds *= oddsOutdone
		}
	}
	nothing := unknown(c)
	if len(known) > 0 {
		nothing.odds++
	}
	if slices.ContainsFunc(known, func(s suspect) bool { return s.tie.Structural }) {
		nothing.odds += oddsUnseenEffect
	}
	open = append(open, nothing)
	sorts.Stable(open, heavierFirst)
	best, total := open[0], open[0].odds
	for _, s := range open[1:] {
		if !together(s, best) {
			total += s.odds
		}
	}
	won := best.Kind != kindUnknown && best.odds >= likelyShare*total
	explained := won || len(known) > 0
	var listed []suspect
	for i, s := range open {
		switch {
		case i == 0 && won:
			listed = append(listed, s.judged(likely, cmp.Or(s.Evidence, "it is the one candidate left")))
		case s.Kind == kindUnknown:
			if !explained {
				listed = append(listed, s)
			}
		case len(listed) > maxPossible || s.odds < oddsNegligible || explained && s.odds < total/12 && !s.mention:
		default:
			listed = append(listed, s.judged(possible, cmp.Or(s.Evidence, "it changed in the same run")))
		}
	}
	return listed
}

// together reports whether one edit made two suspects, which are then no rivals: the
// record says so, or they are keys that one hash gained or lost.
func together(a, b suspect) bool {
	if a.root != nil && b.root != nil && a.root.same(b.root.Cause) {
		return true
	}
	parent := func(v *past.Shift) []string { return v.Keys[:len(v.Keys)-1] }
	return a.shift != nil && b.shift != nil && slices.Equal(parent(a.shift), parent(b.shift)) &&
		(a.shift.Before == nil && b.shift.Before == nil || a.shift.After == nil && b.shift.After == nil)
}
