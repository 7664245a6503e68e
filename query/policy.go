package query

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/policy"
	"runlog/query/internal/words"
	"runlog/store"
)

// Policy is one revision of a policy, and where each of its parts came from.
type Policy struct {
	Name     string  `json:"name"`
	Group    *string `json:"group"`
	Revision *string `json:"revision_id"`
	// RunID and Node are nil for a lock that was asked for by itself.
	RunID *string `json:"run_id"`
	Node  *string `json:"node"`
	// Status is found, missing or other-revision: whether its lock is at hand.
	Status     string            `json:"status"`
	Includes   []PolicyInclude   `json:"includes"`
	Cookbooks  []PolicyCookbook  `json:"cookbooks"`
	Attributes []PolicyAttribute `json:"attributes"`
	RunList    []PolicyRecipe    `json:"run_list"`
	Conflicts  []PolicyConflict  `json:"conflicts"`
	// Context says which locks are not at hand, and where an include was Overruled.
	Context []string `json:"context"`
}

// PolicyInclude is a policy that another includes.
type PolicyInclude struct {
	Name     string `json:"name"`
	Revision string `json:"revision_id"`
	// Status is found, missing, other-revision or loop.
	Status string `json:"status"`
	// OtherRevisions are those at hand, when this one is not.
	OtherRevisions []string `json:"other_revisions,omitempty"`
	// Includes is given only where the policy first turns up.
	Includes []PolicyInclude `json:"includes"`
}

// PolicyCookbook is a cookbook of a policy. Identifier is a digest of its content.
type PolicyCookbook struct {
	Cookbook   string `json:"cookbook"`
	Version    string `json:"version"`
	Identifier string `json:"identifier,omitempty"`
	Commit     string `json:"commit,omitempty"`
	Origin
}

// PolicyAttribute is an attribute that a policy sets, at the Level default or override.
type PolicyAttribute struct {
	Attribute string          `json:"attribute"`
	Level     string          `json:"level"`
	Value     json.RawMessage `json:"value"`
	Origin
}

// PolicyRecipe is an item of a policy's run list, or of its named run list List.
type PolicyRecipe struct {
	Item string `json:"item"`
	List string `json:"named_run_list,omitempty"`
	Origin
}

// Origin is the policy that a cookbook, an attribute or a run-list item came from.
type Origin struct {
	// Policy is nil when a lock that could tell is not at hand. Candidates
	// then names the policies that it may be.
	Policy     *string  `json:"policy"`
	Candidates []string `json:"candidates,omitempty"`
	// Also names the other policies that bring the very same.
	Also []string `json:"also,omitempty"`
}

// PolicyConflict is a disagreement between policies that Chef does not resolve.
type PolicyConflict struct {
	// Kind is cookbook, attribute or loop.
	Kind      string `json:"kind"`
	Summary   string `json:"summary"`
	Cookbook  string `json:"cookbook,omitempty"`
	Attribute string `json:"attribute,omitempty"`
	// Policies names those that disagree, or that make the loop.
	Policies []string      `json:"policies"`
	Claims   []PolicyClaim `json:"claims"`
}

// PolicyClaim is what one policy asks for: a cookbook's version or an attribute's value.
type PolicyClaim struct {
	Policy    string          `json:"policy"`
	Attribute string          `json:"attribute,omitempty"`
	Value     json.RawMessage `json:"value"`
}

// Whether the lock of a policy is at hand.
const (
	lockFound         = "found"
	lockMissing       = "missing"
	lockOtherRevision = "other-revision"
	lockLoop          = "loop"
)

// Policy returns the policy of a run. Where no run is called name, it is a
// lock's name or the start of its revision.
func (q *Query) Policy(name string) (Policy, error) {
	run, err := q.findRun(name)
	if _, noRun := errors.AsType[*NotFoundError](err); noRun && q.scope.Node == "" {
		return q.policyByLock(name, err)
	} else if err != nil {
		return Policy{}, err
	}
	// A run that is still going has said nothing of its policy yet.
	if name == "" && len(q.r.Inputs(run)) == 0 {
		run = cmp.Or(pick.First(q.r.Before(run), func(run *store.Run) bool { return len(q.r.Inputs(run)) > 0 }), run)
	}
	top := policy.Of(q.r, run)
	if top.Name == "" && top.Revision == "" {
		return Policy{}, q.noPolicy(run)
	}
	out := q.describePolicy(policy.Load(q.r, top))
	inputs := q.r.Inputs(run)
	out.RunID, out.Node, out.Group = &run.ID, &run.Node, optional(past.ValueOf(inputs.Find(store.Policy, "group")))
	if trace := q.r.TraceWithoutSteps(run); trace != nil && trace.Origins() == nil && run.Status == store.Success {
		out.withholdBlocked(inputs)
	}
	if out.Status != lockFound {
		for _, in := range pick.All(inputs, func(in *store.Input) bool { return in.Kind == store.Cookbook }) {
			out.Cookbooks = append(out.Cookbooks, PolicyCookbook{Cookbook: in.Name, Version: in.Value})
		}
		for _, item := range run.RunList {
			out.RunList = append(out.RunList, PolicyRecipe{Item: item})
		}
	}
	return out, nil
}

// withholdBlocked leaves out the attributes that Chef left out of the node. The
// first drop-in logged the whole lock, whatever the user had blocked.
func (p *Policy) withholdBlocked(node store.Inputs) {
	kept := p.Attributes[:0]
	for _, a := range p.Attributes {
		if node.Find(store.Attribute, a.Attribute) != nil {
			kept = append(kept, a)
		} else {
			p.Context = append(p.Context, a.Attribute+" is left out: Chef's record of the node lacks it, so it may be a blocked attribute")
		}
	}
	p.Attributes = kept
}

func (q *Query) noPolicy(run *store.Run) error {
	if run.Tool == store.Chef && !past.Measured(run) {
		return &NotFoundError{Message: fmt.Sprintf("run %s names no policy: it never converged", words.Run(run)), Hint: listRuns}
	}
	return &NotFoundError{Message: fmt.Sprintf("run %s on %s used no policy", words.Run(run), run.Node),
		Hint: "name a run or a --node that uses a Policyfile"}
}

// policyByLock returns the lock that name means, and with no name the one that
// no other includes. If there is none, it fails with noRun.
func (q *Query) policyByLock(name string, noRun error) (Policy, error) {
	all := q.r.Policies()
	found := pick.All(all, func(p store.LockInclude) bool { return p.Name == name })
	if len(found) == 0 {
		found = pick.All(all, func(p store.LockInclude) bool { return strings.HasPrefix(p.Revision, strings.ToLower(name)) })
	}
	if name == "" && len(all) > 1 {
		included := map[string]bool{}
		for _, p := range all {
			for _, include := range policy.Lock(q.r, p.Revision).Includes {
				included[include.Name] = true
			}
		}
		if tops := pick.All(all, func(p store.LockInclude) bool { return !included[p.Name] }); len(tops) > 0 {
			found = tops
		}
	}
	switch len(found) {
	case 0:
		return Policy{}, noRun
	case 1:
		return q.describePolicy(policy.Load(q.r, found[0])), nil
	}
	ambiguous := &UsageError{Message: fmt.Sprintf("no run is meant, and %d locks could be", len(found)), Hint: "give a lock's name, or the start of its revision"}
	for _, p := range found {
		ambiguous.Candidates = append(ambiguous.Candidates, fmt.Sprintf("%.10s %s", p.Revision, p.Name))
	}
	return Policy{}, ambiguous
}

func (q *Query) describePolicy(t *policy.Tree) Policy {
	top := q.describeInclude(t, map[*policy.Tree]bool{})
	out := Policy{Name: t.Name, Revision: optional(t.Revision), Status: top.Status, Includes: top.Includes}
	for _, c := range t.Conflicts() {
		conflict := PolicyConflict{Kind: c.Kind, Summary: c.Summary, Cookbook: c.Cookbook, Attribute: c.Attribute, Policies: c.Policies}
		for _, claim := range c.Claims {
			conflict.Claims = append(conflict.Claims, PolicyClaim{claim.Policy, claim.Attribute, rawJSON(claim.Value)})
		}
		out.Conflicts = append(out.Conflicts, conflict)
	}
	for _, p := range pick.All(t.All(), (*policy.Tree).Absent) {
		out.Context = append(out.Context, q.absence(p))
	}
	if !t.AtHand() {
		return out
	}
	for _, c := range t.Lock.Cookbooks {
		out.Cookbooks = append(out.Cookbooks, PolicyCookbook{c.Name, c.Version, c.Identifier, c.Commit, Origin(t.CookbookOrigin(c))})
	}
	for _, in := range t.Lock.Attributes {
		out.Attributes = append(out.Attributes, PolicyAttribute{in.Name, in.Level, rawJSON(in.Value), Origin(t.AttributeOrigin(in))})
	}
	mentions := map[store.LockedRecipe]int{}
	for _, item := range t.Lock.RunList {
		out.RunList = append(out.RunList, PolicyRecipe{item.Item, item.List, Origin(t.RecipeOrigins(item)[mentions[item]])})
		mentions[item]++
	}
	out.Context = append(out.Context, t.Overruled()...)
	return out
}

func (q *Query) describeInclude(t *policy.Tree, described map[*policy.Tree]bool) PolicyInclude {
	out := PolicyInclude{Name: t.Name, Revision: t.Revision, Status: lockFound}
	switch {
	case t.Loop != nil:
		out.Status = lockLoop
	case t.Absent():
		if out.Status, out.OtherRevisions = lockMissing, q.revisions(t.Name); len(out.OtherRevisions) > 0 {
			out.Status = lockOtherRevision
		}
	case !described[t]:
		described[t] = true
		for _, include := range t.Includes {
			out.Includes = append(out.Includes, q.describeInclude(include, described))
		}
	}
	return out
}

func (q *Query) revisions(name string) []string {
	var all []string
	for _, p := range q.r.Policies() {
		if p.Name == name {
			all = append(all, p.Revision)
		}
	}
	return all
}

// absence says that a policy's lock is not at hand, and what to do about it.
func (q *Query) absence(t *policy.Tree) string {
	if t.Revision == "" {
		return fmt.Sprintf("the revision of %s is not on record, so no lock can stand for it", t.Name)
	}
	what := "missing"
	if len(q.revisions(t.Name)) > 0 {
		what = "at hand only in another revision"
	}
	return fmt.Sprintf("the lock of %s is %s; give runlog ingest the %s.lock.json of revision %.10s", t.Name, what, t.Name, t.Revision)
}
