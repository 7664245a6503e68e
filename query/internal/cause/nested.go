package cause

import (
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
)

// nested returns a nested cause and those of the children, or nothing.
func (x *Explainer) nested(s past.Sighting, chain []int) []Cause {
	cause := Cause{Kind: kindNested, Certainty: certain, Evidence: "the drop-in saw it run inside"}
	children := pick.All(s.Children(), past.Sighting.Changed)
	if s.Step() == nil {
		cause.Certainty, cause.Evidence = likely, "it finished just before, within this one's time"
		// One that ever changed without it is no child, nor is any before that one.
		for n, child := range slices.Backward(children) {
			if _, without := accompanied(child, s.Action()); without > 0 {
				children = children[n+1:]
				break
			}
		}
	}
	if len(children) == 0 {
		return nil
	}
	causes := x.follow(s, chain, cause, children)
	causes[0].Summary = words.List(causes[0].By, "and") + " changed inside it"
	return causes
}
