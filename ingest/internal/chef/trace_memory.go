package chef

import (
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/store"
)

// traceMemory is what was made of one runlog_run.
type traceMemory struct {
	fields  map[string]gjson.Result
	actions []*tracedAction
	lock    *part[*store.Lock]
	inputs  [len(traceInputs)]*part[[]*store.Input]
	origins originParts
	// withOrigins is a trace that has nothing else.
	withOrigins *store.Trace
}

// traceReader reads the parts of one message, and notes what each asks of its count of steps.
type traceReader struct {
	steps int
	// needs is the least count of steps under which a part means the same as under any higher.
	needs  int
	budget *budget.Budget
	// The rest is room for readReads.
	reads []store.Read
	parts []gjson.Result
}

// upToSteps brings a number within zero and the count of steps.
func (n *traceReader) upToSteps(number int64) int {
	bounded := int(min(max(0, number), int64(n.steps)))
	n.needs = max(n.needs, bounded+1)
	return bounded
}

// part is what was made of some text of a message, with its traceReader's steps and needs.
type part[T any] struct {
	text               string
	value              T
	cost, steps, needs int
}

// read returns p if that is what v means now, and else reads v anew. p may be nil.
func (p *part[T]) read(n *traceReader, v gjson.Result, read func(gjson.Result) T) *part[T] {
	if p != nil && p.text == v.Raw && p.reuse(n) {
		return p
	}
	return readPart(n, v, read)
}

// reuse reports whether the part's text means the same under n's count of steps. If so, it
// costs what it did then.
func (p *part[T]) reuse(n *traceReader) bool {
	if p == nil || p.steps != n.steps && p.needs > min(p.steps, n.steps) {
		return false
	}
	n.needs = max(n.needs, p.needs)
	n.budget.Spend(p.cost)
	return true
}

func readPart[T any](n *traceReader, v gjson.Result, read func(gjson.Result) T) *part[T] {
	outer, left := n.needs, n.budget.Left()
	n.needs = 0
	p := &part[T]{text: v.Raw, steps: n.steps, value: read(v)}
	p.cost, p.needs, n.needs = left-n.budget.Left(), n.needs, max(outer, n.needs)
	return p
}

// readEach reads an array, and shares the elements that the one in old had too.
func readEach[T any](n *traceReader, old *part[[]*part[T]], array gjson.Result, read func(gjson.Result) T) *part[[]*part[T]] {
	return old.read(n, array, func(array gjson.Result) (all []*part[T]) {
		known := map[string]*part[T]{}
		if old != nil {
			for _, p := range old.value {
				known[p.text] = p
			}
		}
		for element := range elements(array) {
			if n.budget.Err() != nil {
				break
			}
			if known[element.Raw] == nil {
				// Else each element that lasts would keep a whole array of its own alive.
				element = gjson.Parse(strings.Clone(element.Raw))
			}
			all = append(all, known[element.Raw].read(n, element, read))
		}
		return all
	})
}
