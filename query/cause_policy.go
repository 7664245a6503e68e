package query

import (
	"fmt"

	"runlog/store"
)

// oddsPolicy is that of a new revision, which any edit of a cookbook brings.
const oddsPolicy = 6

// policy suspects a new revision of the policy.
func (c *change) policy() []*suspect {
	for _, in := range c.inputs {
		if in.Kind == store.Policy && in.Name == "revision" && in.Before != nil && in.After != nil {
			name := valueOf(c.q.r.Inputs(c.Run).Find(store.Policy, "name"))
			return []*suspect{{weight: oddsPolicy, Cause: Cause{Kind: kindPolicy, Policy: name,
				Before: jsonString(in.Before.Value), After: jsonString(in.After.Value),
				Summary:  fmt.Sprintf("policy %s went from revision %.10s to %.10s", name, in.Before.Value, in.After.Value),
				Evidence: "no attribute or version explains it, and a cookbook can be edited under the same version"}}}
		}
	}
	return nil
}

func (c *change) withPolicies(causes []Cause) []Cause { return causes }
