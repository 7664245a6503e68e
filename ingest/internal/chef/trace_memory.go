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

// traceCounts is what a part of the message can refer to outside itself.
type traceCounts struct {
	steps int
	index int // of the step that is being read
}

// needs says which of the counts a part's meaning depends on.
type needs struct {
	steps int // it is the same with any count of steps from this one up
	index bool
}

func (n needs) with(other needs) needs {
	return needs{max(n.steps, other.steps), n.index || other.index}
}

// traceReader reads the parts of one message, and notes what each asks of the counts.
type traceReader struct {
	counts traceCounts
	needs  needs
	budget *budget.Budget
	// The rest is room for readReads.
	reads []store.Read
	parts []gjson.Result
}

func (n *traceReader) index() int { n.needs.index = true; return n.counts.index }

// upToSteps brings a number within zero and the count of steps.
func (n *traceReader) upToSteps(number int64) int {
	bounded := int(min(max(0, number), int64(n.counts.steps)))
	n.needs.steps = max(n.needs.steps, bounded+1)
	return bounded
}

// part is what was made of some text of a message.
type part[T any] struct {
	text   string
	value  T
	cost   int
	counts traceCounts
	needs  needs
}

// read returns p if that is what v means now, and else reads v anew. p may be nil.
func (p *part[T]) read(n *traceReader, v gjson.Result, read func(gjson.Result) T) *part[T] {
	if p != nil && p.text == v.Raw && p.reuse(n) {
		return p
	}
	return readPart(n, v, read)
}

// reuse reports whether the part's text means the same under n's counts. If so, it
// costs what it did then.
func (p *part[T]) reuse(n *traceReader) bool {
	if p == nil {
		return false
	}
	then, now := p.counts, n.counts
	if then.steps != now.steps && p.needs.steps > min(then.steps, now.steps) || p.needs.index && then.index != now.index {
		return false
	}
	n.needs = n.needs.with(p.needs)
	n.budget.Spend(p.cost)
	return true
}

func readPart[T any](n *traceReader, v gjson.Result, read func(gjson.Result) T) *part[T] {
	outer, left := n.needs, n.budget.Left()
	n.needs = needs{}
	p := &part[T]{text: v.Raw, counts: n.counts, value: read(v)}
	p.cost, p.needs, n.needs = left-n.budget.Left(), n.needs, outer.with(n.needs)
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
