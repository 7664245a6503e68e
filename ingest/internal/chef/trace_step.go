package chef

import (
	"slices"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// tracedAction is one element of actions. Its pattern has a hole for at_ms, and the
// parent as its variable: that moves with each action that comes or goes before it.
type tracedAction struct {
	pattern  jsontext.Pattern
	resource string // as JSON
	parent   int64
	step     *part[*store.Step]
	// former is what stood in its place before, as most changes last for one run.
	former *tracedAction
}

// match returns nil unless the next element is a or its former, perhaps with another parent.
func (a *tracedAction) match(w *jsontext.Walker) (_ *tracedAction, at []byte) {
	for known := a; known != nil; known = known.former {
		if at, ok := w.Match(&known.pattern); ok {
			return known, at
		}
		if pattern, parent, at, ok := w.MatchVariant(&known.pattern); ok {
			moved := *known
			moved.pattern, moved.parent = pattern, parent.Int()
			return &moved, at
		}
	}
	return nil, nil
}

// readActions finds the actions. What they mean depends on the rest of the message.
func (d *document) readActions() {
	w, expected := d.walker, d.before.trace.actions
	if d.repeats {
		w.Skip()
		return
	}
	d.trace.actions, d.offsets = slices.Grow([]*tracedAction(nil), len(expected)), make([]int64, 0, len(expected))
	add := func(a *tracedAction, at []byte) {
		d.trace.actions, d.offsets, d.untimed = append(d.trace.actions, a), append(d.offsets, offset(at)), d.untimed || at == nil
	}
	w.Array(func() {
		if !d.budget.Spend(budget.Large) {
			w.Skip()
			return
		}
		if len(expected) > 0 {
			if a, at := expected[0].match(w); a != nil {
				add(a, at)
				expected = expected[1:]
				return
			}
		}
		a, at := readTracedAction(w)
		add(a, at)
		near := expected[:min(len(expected), lookAhead)]
		if i := slices.IndexFunc(near, func(e *tracedAction) bool { return e.resource == a.resource }); i >= 0 {
			a.former, expected = new(*near[i]), expected[i+1:]
			a.former.former = nil
		}
	})
}

func offset(raw []byte) int64 {
	if n, ok := digits(raw); ok {
		return n
	}
	return gjson.ParseBytes(raw).Int()
}

func readTracedAction(w *jsontext.Walker) (a *tracedAction, at []byte) {
	a, start := &tracedAction{}, w.At
	w.Object(func(key []byte) {
		switch string(key) {
		case "at_ms":
			at = w.WantedHole()
		case "resource":
			a.resource = string(w.Skip())
		case "parent":
			a.parent = w.Variable().Int()
		default:
			w.Skip()
		}
	})
	a.pattern = w.Pattern(start)
	return a, at
}

func (d *document) readSteps(n *traceReader) []*store.Step {
	steps := slices.Grow([]*store.Step(nil), len(d.trace.actions))
	for i, a := range d.trace.actions {
		step, parent := a.step, 0
		if !step.reuse(n) {
			step = readPart(n, gjson.Parse(a.pattern.Text()), n.readStep)
			step.text = "" // the pattern stands for it
		}
		if a.parent > int64(i) && a.parent < int64(n.steps) {
			parent = int(a.parent) - i
		}
		if step.value.Parent != parent {
			step = new(*step)
			step.value = new(*step.value)
			step.value.Parent = parent
		}
		if step != a.step {
			d.trace.actions[i] = new(*a)
			d.trace.actions[i].step = step
		}
		steps = append(steps, step.value)
	}
	return steps
}

func (n *traceReader) readStep(action gjson.Result) *store.Step {
	s := &store.Step{}
	var reads, line gjson.Result
	for key, value := range action.ForEach {
		switch key.Str {
		case "resource":
			s.Resource = jsontext.String(value)
		case "action":
			s.Action = jsontext.String(value)
		case "nesting":
			s.Nesting = n.upToSteps(value.Int())
		case "source_line":
			s.SourceLine, line = jsontext.String(value), value
		case "timing":
			s.Timing = jsontext.String(value)
		case "notified_by":
			s.NotifiedBy = jsontext.Strings(value)
		case "did":
			s.Did = jsontext.Strings(value)
		case "sources":
			s.Sources = jsontext.Strings(value)
		case "attributes":
			s.Attributes = jsontext.Strings(value)
		case "data_bags":
			s.DataBags = jsontext.Strings(value)
		case "reads":
			reads = value
		case "touches":
			s.Touches = n.readTouches(value)
		case "dry_run":
			s.Rehearsal = value.Bool()
		case "guarded":
			s.Guarded = value.Bool()
		}
	}
	if reads.Exists() {
		s.Reads = n.readReads(reads, readPlace(line).File)
	}
	return s
}
