// Package cause says why a change happened.
//
// A rule is a function from a finished comparison of two runs to causes, or to
// suspects. Proof follows recorded links from the change to a suspect, and alone
// says certain. Guess weighs the suspects that proof left open, and says likely
// at most. docs/why.md has the rules in words.
package cause

import (
	"encoding/json"
	"slices"
	"time"
)

// Cause is one reason for a change. query.Cause documents the fields.
type Cause struct {
	Kind      string
	Certainty string
	Summary   string
	Bare      string
	Evidence  string
	Attribute string
	Before    json.RawMessage
	After     json.RawMessage
	Related   []string
	Cookbook  string
	Files     []string
	DataBag   string
	Policy    string
	By        []string
	Origin    string
	Level     string
	Unset     bool
	Through   []string
	ThroughAt []string
	Diff      string
	Withheld  string
	GitLog    string
	Edited    *time.Time
	Of        string
	OfLine    string
	Depth     int
}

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

// The certainties.
const (
	possible = "possible"
	likely   = "likely"
	certain  = "certain"
)

func strength(certainty string) int {
	return slices.Index([]string{possible, likely, certain}, certainty)
}

func surerFirst(a, b Cause) int { return strength(b.Certainty) - strength(a.Certainty) }

// atMost returns the cause with no more than a certainty.
func (c Cause) atMost(certainty string) Cause {
	if strength(c.Certainty) > strength(certainty) {
		c.Certainty = certainty
	}
	return c
}

// adding returns the cause with a clause at the end of its claim.
func (c Cause) adding(clause string) Cause {
	if c.Summary += clause; c.Bare != "" {
		c.Bare += clause
	}
	return c
}

func rawJSON(value string) json.RawMessage {
	if value == "" {
		value = "null"
	}
	return json.RawMessage(value)
}

func jsonString(s string) json.RawMessage {
	text, _ := json.Marshal(s) // a string always encodes
	return text
}
