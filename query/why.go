package query

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// The kinds of cause. Each has its rule in a file of its name.
const (
	kindFirstRun  = "first-run"
	kindRunList   = "run-list"
	kindAttribute = "attribute"
	kindFact      = "fact"
	kindCookbook  = "cookbook"
	kindPolicy    = "policy"
	kindDataBag   = "data-bag"
	kindDrift     = "drift"
	kindNotified  = "notified"
	kindNested    = "nested"
	kindConflict  = "conflict"
	kindEveryRun  = "every-run"
	kindUnknown   = "unknown"
)

// The certainties. docs/why.md says what each rests on.
const (
	possible = "possible"
	likely   = "likely"
	certain  = "certain"
)

func strength(certainty string) int {
	return slices.Index([]string{possible, likely, certain}, certainty)
}

// causes returns why the change happened, best first.
func (c *change) causes() []Cause {
	switch c.Tool {
	case store.Ansible:
		return c.ansibleCauses()
	case store.Ganeti:
		return c.ganetiCauses()
	}
	return c.chefCauses()
}

func (c *change) chefCauses() []Cause {
	notified := c.notified()
	if cause, ok := c.firstRun(); ok {
		return append([]Cause{cause}, pick.All(notified, func(Cause) bool { return c.trace != nil })...)
	}
	if len(notified) > 0 {
		// A service can be started for one reason, and restarted for another.
		if i := c.lastUnprompted(); i >= 0 {
			return append(notified, c.q.newChange(sighting{c.runView, i}).ownCauses()...)
		}
		if c.action().Diff == "" {
			return notified
		}
		return append(notified, pick.All(c.ownCauses(), func(cause Cause) bool { return cause.Certainty != possible })...)
	}
	return c.ownCauses()
}

// ownCauses are those of an action that nothing notified.
func (c *change) ownCauses() []Cause {
	c.compare()
	if cause, ok := c.runList(); ok {
		return append([]Cause{cause}, pick.All(c.nested(), func(Cause) bool { return c.trace != nil })...)
	}
	if nested := c.nested(); len(nested) > 0 {
		return nested
	}
	if cause, ok := c.neverConverged(); ok {
		return []Cause{cause}
	}
	var causes []Cause
	for _, rule := range []func() (Cause, bool){c.conflict, c.drift} {
		if cause, ok := rule(); ok {
			causes, c.disturbed = append(causes, cause), true
		}
	}
	if c.disturbed && !c.wantsOtherwise() {
		return causes
	}
	causes = append(causes, c.weigh(slices.Concat(c.everyRun(), c.attributes(), c.cookbooks(), c.dataBags(), c.policy()))...)
	slices.SortStableFunc(causes, func(a, b Cause) int { return strength(b.Certainty) - strength(a.Certainty) })
	return causes
}

// maxChain bounds how many notifiers and children deep an explanation goes.
const maxChain = 6

// follow appends to a notified or nested cause the causes of the actions that it
// names. A chain is only as certain as its weakest link.
func (c *change) follow(link Cause, indexes []int) []Cause {
	causes := []Cause{link}
	for _, i := range indexes {
		if name := c.actions[i].Resource(); !slices.Contains(causes[0].By, name) {
			causes[0].By = append(causes[0].By, name)
		}
		if len(c.chain) == maxChain || slices.Contains(c.chain, i) || i == c.index || len(causes) > 4*maxCandidates {
			continue
		}
		next := c.q.newChange(sighting{c.runView, i})
		next.chain = append(slices.Clip(c.chain), c.index)
		for n, cause := range next.causes() {
			if n > 0 && cause.Certainty == possible {
				continue
			}
			if cause.Depth++; cause.Of == "" {
				cause.Of, cause.OfLine = c.actions[i].Resource(), next.sourceLine()
			}
			if strength(cause.Certainty) > strength(link.Certainty) {
				cause.Certainty = link.Certainty
			}
			// Two notifiers can have one cause, such as a third that notified both.
			if !slices.ContainsFunc(causes, func(o Cause) bool { return o.Of == cause.Of && o.Summary == cause.Summary }) {
				causes = append(causes, cause)
			}
		}
	}
	return causes
}

// explain turns a change into its answer.
func (q *Query) explain(s sighting) Change {
	c, a := q.newChange(s), s.action()
	out := Change{Resource: a.Resource(), Path: optional(a.Path), Node: s.Node, Tool: string(s.Tool), RunID: optional(s.ID),
		Time: optional(s.time()), Action: optional(a.Action), Diff: optional(a.Diff), Changes: propertyChanges(a),
		Causes: c.withPolicies(c.causes()), Via: c.via(), Cookbook: a.Cookbook, CookbookVersion: a.Version, SourceLine: c.sourceLine(), Command: a.Command}
	out.Trail = q.changeTrail(s, out.Via)
	if c.base.found() {
		out.ComparedWith = c.base.ID
		if len(a.Before) == 0 && a.Path == "" {
			out.Changes = declaredChanges(c.base.action(), a) // a custom resource seldom looks at what is there
		}
	}
	out.Context = append(c.context(), c.eventContext()...)
	return out
}

// time is when the action started: Chef's to the second, as all its times are.
func (s sighting) time() time.Time {
	if s.Tool == store.Chef {
		return s.when(s.index).Truncate(time.Second)
	}
	return s.when(s.index)
}

func (c *change) sourceLine() string {
	if step := c.step(c.index); step != nil {
		return step.SourceLine
	}
	return ""
}

// via returns the route from the run list to the resource.
func (c *change) via() []string {
	a := c.action()
	if a.Cookbook == "" || a.Recipe == "" {
		return nil
	}
	var route []string
	inputs := c.q.r.Inputs(c.Run)
	if policy := inputs.Find(store.Policy, "name"); policy != nil {
		route = append(route, "policy["+policy.Value+"]")
	}
	if recipe := inputs.Find(store.Recipe, recipeOf(a)); recipe != nil && recipe.Value != "" {
		for role := range strings.SplitSeq(recipe.Value, "\n") {
			route = append(route, "role["+role+"]")
		}
	}
	route = append(route, "recipe["+recipeOf(a)+"]")
	top := len(route)
	for i := c.parent(c.index); i >= 0; i = c.parent(i) {
		route = slices.Insert(route, top, c.actions[i].Resource())
	}
	return route
}

func recipeOf(a *store.Action) string { return a.Cookbook + "::" + a.Recipe }

func (c *change) context() []string {
	var sentences []string
	a := c.action()
	if a.Diff == "" && existed(a) && value(a.After, "checksum") != "" && value(a.After, "checksum") != value(a.Before, "checksum") {
		reason := "the file is binary or large, or diffs are turned off"
		if a.Cookbook == "" {
			reason = "the resource is sensitive"
		}
		sentences = append(sentences, "Chef gives no diff: "+reason)
	}
	if c.base.found() && c.passedOver != "" {
		sentences = append(sentences, fmt.Sprintf("compared with run %s, where it last converged: %s", words.Run(c.base.Run), c.passedOver))
	}
	if c.doubt != "" {
		sentences = append(sentences, c.doubt)
	}
	return sentences
}
