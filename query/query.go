package query

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/cause"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Scope narrows every question to one node or one tool. Node is a name, a
// unique prefix of one, or an entity_uuid.
type Scope struct{ Node, Tool string }

// Window cuts a list. Its zero values are no limits.
type Window struct {
	Since, Until time.Time
	Limit        int
}

func (w Window) tooOld(t time.Time) bool { return t.Before(w.Since) }
func (w Window) tooNew(t time.Time) bool { return !w.Until.IsZero() && t.After(w.Until) }

// Query answers questions within one transaction of the archive.
type Query struct {
	r         *store.Reader
	scope     Scope
	past      *past.Past
	explainer cause.Explainer
}

// New returns a Query, which is valid as long as r is.
func New(r *store.Reader, scope Scope) *Query {
	return &Query{r: r, scope: scope, past: past.New(r)}
}

// timelines returns the timelines in scope, by node and then tool.
func (q *Query) timelines() ([]*store.Timeline, error) {
	all := q.r.Timelines()
	if q.scope.Node != "" {
		node, err := q.findNode(all)
		if err != nil {
			return nil, err
		}
		all = slices.DeleteFunc(all, func(t *store.Timeline) bool { return t.Node != node })
	}
	return slices.DeleteFunc(all, func(t *store.Timeline) bool { return q.scope.Tool != "" && string(t.Tool) != q.scope.Tool }), nil
}

// machines returns the machines that have had a name in scope.
func (q *Query) machines() ([]*past.Machine, error) {
	timelines, err := q.timelines()
	inScope := map[*store.Timeline]bool{}
	for _, t := range timelines {
		inScope[t] = true
	}
	return pick.All(q.past.Machines(), func(m *past.Machine) bool {
		return slices.ContainsFunc(m.Timelines, func(t *store.Timeline) bool { return inScope[t] })
	}), err
}

// machinesFor is machines, or with a run's name that run and its machine.
func (q *Query) machinesFor(name string) ([]*past.Machine, *store.Run, error) {
	if name == "" {
		machines, err := q.machines()
		return machines, nil, err
	}
	run, err := q.findRun(name)
	if err != nil {
		return nil, nil, err
	}
	return []*past.Machine{q.past.Machine(run)}, run, nil
}

func machineNames(machines []*past.Machine) []string {
	var names []string
	for _, m := range machines {
		names = append(names, m.Name)
	}
	return slices.Compact(names)
}

func (q *Query) findNode(all []*store.Timeline) (string, error) {
	name := q.scope.Node
	lower := strings.ToLower(name)
	for _, matches := range []func(*store.Timeline) bool{
		func(t *store.Timeline) bool { return t.Node == name },
		func(t *store.Timeline) bool { return strings.EqualFold(t.Node, name) },
		func(t *store.Timeline) bool { return strings.HasPrefix(strings.ToLower(t.Node), lower) },
		func(t *store.Timeline) bool { return q.r.Entities(lower)[t] != nil },
	} {
		switch nodes := nodeNames(pick.All(all, matches)); len(nodes) {
		case 0:
		case 1:
			return nodes[0], nil
		default:
			return "", &UsageError{fmt.Sprintf("%q could mean %d nodes", name, len(nodes)), nodes, "give --node the whole name"}
		}
	}
	return "", &NotFoundError{fmt.Sprintf("no node is called %q", name), nearNames(name, nodeNames(all)), "runlog nodes lists them"}
}

func nodeNames(timelines []*store.Timeline) []string {
	var names []string
	for _, t := range timelines {
		names = append(names, t.Node)
	}
	return slices.Compact(names)
}

// merge returns the first items of sequences that are each in order.
func merge[T any](sequences []iter.Seq[T], order func(a, b T) int, limit int) List[T] {
	var all []T
	for _, sequence := range sequences {
		taken := 0
		for item := range sequence {
			if all, taken = append(all, item), taken+1; taken == limit+1 && limit > 0 {
				break
			}
		}
	}
	if len(sequences) > 1 {
		sorts.Stable(all, order)
	}
	return cut(all, limit)
}

func cut[T any](all []T, limit int) List[T] {
	if limit > 0 && len(all) > limit {
		return List[T]{all[:limit], true}
	}
	return List[T]{Items: all}
}

// answers converts the items of a list.
func answers[T, A any](list List[T], answer func(T) A) List[A] {
	out := List[A]{make([]A, len(list.Items)), list.More}
	for i, item := range list.Items {
		out.Items[i] = answer(item)
	}
	return out
}

func anyRun(*store.Run) bool { return true }

// optional gives JSON null for the zero value.
func optional[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func rawJSON(value string) json.RawMessage { return json.RawMessage(cmp.Or(value, "null")) }

func jsonString(s string) string {
	text, _ := json.Marshal(s) // a string always encodes
	return string(text)
}

func propertyChanges(changes []past.PropertyChange) []PropertyChange {
	out := []PropertyChange{}
	for _, c := range changes {
		out = append(out, PropertyChange{c.Property, rawJSON(c.Before), rawJSON(c.After)})
	}
	return out
}
