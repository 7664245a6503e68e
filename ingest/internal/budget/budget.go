// Package budget keeps what a message costs in proportion to its size.
//
// A few bytes of JSON can make a record of hundreds: an empty object is a whole
// resource, and each attribute repeats the keys above it. A message that would
// cost too much is rejected before it can exhaust the node's memory, because a
// crash would stop every later call at the same place.
package budget

import "errors"

// What a record costs beside its texts, in bytes.
const (
	// Small is an attribute, or a reading of one.
	Small = 100
	// Large is a resource, a task's result or a step of the drop-in.
	Large = 400
	// Run is a run of its own, with its place in every index.
	Run = 4000
)

const (
	base     = 16 << 20
	perByte  = 8
	greatest = 64 << 20
)

// errSpent is the fault of a message whose records are over its budget.
var errSpent = errors.New("the message has too many attributes, resources or results for its size: " +
	"they are over the limit of 16 MiB plus 8 times the message, or 64 MiB in all")

// Budget is what the records of one message may still cost. Nil is no limit.
type Budget struct{ left int }

// For returns the budget of a message of some size.
func For(size int) *Budget { return &Budget{min(base+perByte*size, greatest)} }

// Spend takes a cost and the length of some texts, and reports whether there was enough.
func (b *Budget) Spend(cost int, texts ...string) bool {
	if b == nil {
		return true
	}
	if b.left >= 0 {
		b.left -= Cost(cost, texts...)
	}
	return b.left >= 0
}

// Left returns what may still be spent, and 0 for no limit.
func (b *Budget) Left() int {
	if b == nil {
		return 0
	}
	return b.left
}

// Cost is what Spend takes.
func Cost(cost int, texts ...string) int {
	for _, text := range texts {
		cost += len(text)
	}
	return cost
}

// Err returns errSpent once a Spend has failed.
func (b *Budget) Err() error {
	if b.Spend(0) {
		return nil
	}
	return errSpent
}
