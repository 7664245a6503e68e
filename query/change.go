package query

import (
	"fmt"

	"runlog/query/internal/cause"
	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// explain turns a change into its answer.
func (q *Query) explain(s past.Sighting) Change {
	a, e := s.Action(), q.explainer.Explain(s)
	out := Change{Resource: a.Resource(), Path: optional(a.Path), Node: s.Node, Tool: string(s.Tool), RunID: optional(s.ID),
		Time: optional(s.Time()), Action: optional(a.Action), Diff: optional(a.Diff), Changes: propertyChanges(past.Changes(a)),
		Causes: causes(e.Causes), Via: s.Via(), Cookbook: a.Cookbook, CookbookVersion: a.Version, SourceLine: s.SourceLine(), Command: a.Command}
	if outer := s.Outermost(); !outer.Is(s) {
		out.OuterSourceLine = outer.SourceLine()
	}
	out.Trail = q.changeTrail(s, out.Via)
	if base := e.Baseline; base.There.Found() || base.Last.Found() {
		out.ComparedWith = base.Run.ID
		if base.There.Found() && len(a.Before) == 0 && a.Path == "" {
			out.Changes = propertyChanges(past.Redeclared(base.There.Action(), a)) // a custom resource seldom looks at what is there
		}
	}
	out.Context = append(changeContext(a, e.Baseline), q.eventContext(s.Run)...)
	return out
}

func causes(all []cause.Cause) []Cause {
	out := make([]Cause, len(all))
	for i, c := range all {
		out[i] = Cause(c)
	}
	return out
}

// bestCause returns the first cause of a change.
func (q *Query) bestCause(s past.Sighting) *Cause {
	return new(Cause(q.explainer.Explain(s).Causes[0]))
}

func changeContext(a *store.Action, base past.Baseline) []string {
	var sentences []string
	if a.Wrote {
		sentences = append(sentences, "it wrote the file and then failed: "+words.FirstLine(a.Error))
	}
	if sum := past.Value(a.After, "checksum"); a.Diff == "" && past.Existed(a) && sum != "" && past.Differs("checksum", sum, past.Value(a.Before, "checksum")) {
		reason := "the file is binary or large, or diffs are turned off"
		if a.Cookbook == "" {
			reason = "the resource is sensitive"
		}
		sentences = append(sentences, "Chef gives no diff: "+reason)
	}
	if base.There.Found() && base.PassedOver != "" {
		sentences = append(sentences, fmt.Sprintf("compared with run %s, where it last converged: %s", words.Run(base.Run.Run), base.PassedOver))
	}
	if base.Doubt != "" {
		sentences = append(sentences, base.Doubt)
	}
	return sentences
}
