package cause

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Failure is what changed between the last success and a failure.
type Failure struct {
	// Causes has what reaches the failed resource first.
	Causes []Cause
	// Since is the last run that succeeded, or nil.
	Since *store.Run
}

// Culprit returns the innermost action that ended a run, or none.
func Culprit(v *past.View) past.Sighting {
	return v.Nth(slices.IndexFunc(v.Actions, func(a *store.Action) bool { return a.Status == store.Failed && !a.IgnoreFailure }))
}

// ExplainFailure compares a failed run with the last success. failed is the action
// that failed, or none. Nothing proves what made a run fail, so it is all guess.
func (x *Explainer) ExplainFailure(v *past.View, failed past.Sighting) Failure {
	x.reset()
	m := v.Machine()
	since := pick.First(m.Before(v.Run), func(run *store.Run) bool {
		if failed.Found() && failed.Action().IgnoreFailure {
			return run.Converged() && failed.Twin(v.Past.View(run)).Found() && failed.Twin(v.Past.View(run)).Converged()
		}
		return (run.Status == store.Success || run.Status == store.Reboot) && (!run.Partial || v.Partial) && !m.Apart(v.Run, run)
	})
	if since == nil || v.Tool != store.Chef {
		return Failure{}
	}
	before := v.Past.View(since)
	s := x.survey(v.Past.Delta(before, v))
	var causes []Cause
	if failed.Found() {
		twin := failed.Twin(before)
		causes = reachedFailure(x.compare(failed, past.Baseline{Run: before, There: twin, Last: twin}))
	}
	causes = append(causes, changedSince(s, errorOf(v, failed), causes)...)
	sorts.Stable(causes, surerFirst)
	return Failure{tidy(causes), since}
}

func errorOf(v *past.View, failed past.Sighting) string {
	e := cmp.Or(v.Error, &store.RunError{})
	if failed.Found() {
		return failed.Action().Error + "\n" + e.Source
	}
	return e.Message + "\n" + e.Source + "\n" + strings.Join(e.Sections, "\n")
}

// reachedFailure returns what the failed resource read, is made from or is declared in.
func reachedFailure(c *comparison) (causes []Cause) {
	reached := pick.All(slices.Concat(attributes(c), cookbooks(c), dataBags(c)), func(s suspect) bool { return s.link >= around })
	sorts.Stable(reached, func(a, b suspect) int { return cmp.Compare(b.link, a.link) })
	named := c.inError(c.Action().Error)
	for _, s := range reached {
		switch evidence := linkEvidence(s); {
		case s.shift != nil && named[s.value]:
			s = s.judged(likely, evidence+", and the error has its new value")
		case len(reached) == 1:
			s = s.judged(likely, evidence+", and nothing else that it depends on changed")
		default:
			s = s.judged(possible, evidence)
		}
		causes = append(causes, s.answer())
	}
	return causes
}

// inError returns the values of which an error's text has the new one.
func (s *survey) inError(text string) map[int]bool {
	e := &evidence.Edit{}
	e.Add("", text)
	matches, named := s.index.Match(e), map[int]bool{}
	for _, i := range matches.Values() {
		tie := matches.Tie(i)
		named[i] = s.Values[i].Kind == store.Attribute && tie.Strength >= evidence.Hint && len(tie.Come) > 0 && !(evidence.Tie{Come: tie.Come}).Short()
	}
	return named
}

// changedSince lists all else that differs between two runs. What the error names is likely.
func changedSince(s *survey, errorText string, listed []Cause) (causes []Cause) {
	add := func(cause Cause, named bool, evidence string) {
		if slices.ContainsFunc(listed, func(o Cause) bool {
			return slices.Contains(o.Through, cause.Attribute) || o.Kind == cause.Kind && o.Cookbook == cause.Cookbook && o.DataBag == cause.DataBag && strings.HasPrefix(cause.Attribute+".", o.Attribute+".")
		}) {
			return
		}
		if cause.Certainty = possible; named {
			cause.Certainty, cause.Evidence = likely, evidence
		}
		causes = append(causes, cause)
	}
	named := s.inError(errorText)
	for i, v := range s.Values {
		cameOrWent := v.Before == nil || v.After == nil
		if (v.Kind == store.Attribute || commonFact(v.Name)) && !(cameOrWent && s.After.Partial != s.Before.Partial) {
			cause := valueCause(v)
			cause.Origin, cause.Level = s.Origin(v)
			add(cause, named[i] && !s.After.Traced(), "the error has its new value")
		}
	}
	cookbooks := maps.Clone(s.files)
	for _, in := range s.Cookbooks {
		if _, _, released := s.versions(in.Name); released {
			cookbooks[in.Name] = s.files[in.Name]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(cookbooks)) {
		before, after, _ := s.versions(name)
		cause := cookbookCause(name, before, after)
		raised := pick.All(cookbooks[name], func(file string) bool { return strings.Contains(errorText, file) })
		if cause.Files = cookbooks[name]; len(raised) > 0 {
			cause.Files = raised
		}
		add(withFiles(cause), len(raised) > 0, "the error comes from that file")
	}
	for _, in := range s.DataBags {
		add(s.itemCause(in), false, "")
	}
	if cause, ok := runListCause(s); ok {
		add(cause, false, "")
	}
	if cause, ok := revisionCause(s); ok {
		add(cause, false, "")
	}
	return causes
}
