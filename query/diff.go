package query

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/words"
	"runlog/store"
)

// Diff is what differs between two runs, but for clocks and counters.
type Diff struct {
	Before     Run               `json:"before_run"`
	After      Run               `json:"after_run"`
	Attributes []AttributeChange `json:"attributes"`
	// Facts are the automatic attributes.
	Facts     []AttributeChange `json:"facts"`
	Cookbooks []CookbookChange  `json:"cookbooks"`
	RunList   []ItemChange      `json:"run_list"`
	Resources []ResourceChange  `json:"resources"`
	// Policy is nil when it is the same.
	Policy *PolicyChange `json:"policy"`
	// CookbookFiles and DataBags need the drop-in in both runs.
	CookbookFiles []ItemChange `json:"cookbook_files"`
	DataBags      []ItemChange `json:"data_bags"`
	// Context says which runs were passed over, and what cannot be compared.
	Context []string `json:"context"`
}

// AttributeChange is an effective value in two runs, null where a run lacks it.
type AttributeChange struct {
	Attribute string          `json:"attribute"`
	Before    json.RawMessage `json:"before"`
	After     json.RawMessage `json:"after"`
	// Change is added, removed or changed.
	Change string `json:"change"`
	// Origin is the place that made the value differ, and Level the attribute's
	// level there. They need the drop-in in both runs.
	Origin string `json:"origin,omitempty"`
	Level  string `json:"level,omitempty"`
}

// CookbookChange is a cookbook's version in two runs, nil where a run lacks it.
// The two are equal for a cookbook that was edited under one version.
type CookbookChange struct {
	Cookbook string  `json:"cookbook"`
	Before   *string `json:"before"`
	After    *string `json:"after"`
}

// ItemChange is something that was added, removed, changed or moved.
type ItemChange struct {
	Item   string `json:"item"`
	Change string `json:"change"`
	// Via says how a recipe got into the run, unless the run list names it.
	Via string `json:"via,omitempty"`
}

// PolicyChange is the policy of two runs, nil where a run has none.
type PolicyChange struct {
	Before *PolicyRevision `json:"before"`
	After  *PolicyRevision `json:"after"`
	// Includes needs the locks of both.
	Includes []IncludeChange `json:"includes"`
}

// PolicyRevision names the policy of a run.
type PolicyRevision struct {
	Name     string `json:"name"`
	Group    string `json:"group"`
	Revision string `json:"revision_id"`
}

// IncludeChange is an include's revision in two locks, nil where a lock lacks it.
type IncludeChange struct {
	Name   string  `json:"name"`
	Before *string `json:"before"`
	After  *string `json:"after"`
}

// The ways for something to differ.
const (
	wasAdded   = "added"
	wasRemoved = "removed"
	wasChanged = "changed"
	wasMoved   = "moved"
)

// Diff compares two runs. With before "" it compares after with the run before it.
func (q *Query) Diff(before, after string) (Diff, error) {
	var out Diff
	var old *store.Run
	run, err := q.findRun(after)
	if err == nil && before != "" {
		old, err = q.findRun(before)
	} else if err == nil {
		old, out.Context, err = q.runBefore(run)
	}
	if err != nil {
		return out, err
	}
	out.Before, out.After, out.Context = q.run(old), q.run(run), append(out.Context, q.caveats(old, run)...)
	delta, whole := q.past.Delta(q.past.View(old), q.past.View(run)), past.Measured(old) && past.Measured(run)
	out.addInputs(delta)
	if whole || len(old.RunList) > 0 && len(run.RunList) > 0 {
		out.RunList = runListChanges(old, run, delta.Recipes)
	}
	if len(delta.Policy) > 0 {
		q.diffPolicies(&out, old, run)
	}
	if old.Tool == store.Ganeti || run.Tool == store.Ganeti {
		out.Context = append(out.Context, "a Ganeti job names only what it acts on, so there are no resources to compare")
	} else if whole {
		q.diffTraces(&out, delta)
		q.diffResources(&out, old, run)
	}
	sorts.Stable(out.Cookbooks, func(a, b CookbookChange) int { return strings.Compare(a.Cookbook, b.Cookbook) })
	return out, nil
}

// runBefore returns the last earlier run that converged, and says what it passed over.
func (q *Query) runBefore(run *store.Run) (before *store.Run, context []string, err error) {
	var passed []string
	m := q.past.Machine(run)
	for before := range m.Before(run) {
		if m.Apart(run, before) {
			continue
		}
		if !past.Measured(before) || before.DryRun {
			passed = append(passed, words.Run(before))
			continue
		}
		if len(passed) > 0 {
			context = append(context, "passed over "+words.List(passed, "and")+", which never converged")
		}
		return before, context, nil
	}
	return nil, nil, &NotFoundError{Message: fmt.Sprintf("no run on record converged on %s before %s", run.Node, words.Run(run)),
		Hint: "name two runs, or see this one with runlog show"}
}

func (q *Query) caveats(old, run *store.Run) []string {
	var all []string
	for _, r := range []*store.Run{old, run} {
		if !past.Measured(r) {
			all = append(all, fmt.Sprintf("run %s never converged, so only the values that both runs have are compared", words.Run(r)))
		} else if r.Partial && r.Tool == store.Chef {
			all = append(all, fmt.Sprintf("run %s had a run list of its own (-o), and loaded only what that needs", words.Run(r)))
		}
	}
	if m := q.past.Machine(run); q.past.Machine(old) == m && old.Compare(run) < 0 && m.Pruned(old.Start, run.Start) {
		all = append(all, "runs between the two have been pruned or lost")
	}
	return slices.Compact(all)
}

func howChanged(in store.InputChange) string {
	switch {
	case in.Before == nil:
		return wasAdded
	case in.After == nil:
		return wasRemoved
	}
	return wasChanged
}

func (d *Diff) addInputs(delta *past.Delta) {
	for _, v := range delta.Values {
		value := AttributeChange{Attribute: v.Name, Before: rawJSON(v.Old), After: rawJSON(v.New), Change: howChanged(v.InputChange)}
		if value.Origin, value.Level = delta.Origin(v); v.Kind == store.Fact {
			d.Facts = append(d.Facts, value)
		} else {
			d.Attributes = append(d.Attributes, value)
		}
	}
	for _, in := range delta.Cookbooks {
		d.Cookbooks = append(d.Cookbooks, CookbookChange{in.Name, optional(past.ValueOf(in.Before)), optional(past.ValueOf(in.After))})
	}
}

// addEdited lists a cookbook whose content changed, unless its version did too.
func (q *Query) addEdited(d *Diff, run *store.Run, name string) {
	version := optional(past.ValueOf(q.r.Inputs(run).Find(store.Cookbook, name)))
	if version != nil && !slices.ContainsFunc(d.Cookbooks, func(c CookbookChange) bool { return c.Cookbook == name }) {
		d.Cookbooks = append(d.Cookbooks, CookbookChange{name, version, version})
	}
}
