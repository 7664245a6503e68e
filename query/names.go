package query

import (
	"slices"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/store"
)

// ResourceNames lists every path and type[name] in scope, sorted.
func (q *Query) ResourceNames() ([]string, error) {
	machines, err := q.machines()
	var names []string
	for _, k := range catalogue(machines, anyResource) {
		if names = append(names, k.String()); k.Path != "" {
			names = append(names, k.Path)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// RunsStarting lists the newest runs whose id starts with prefix.
func (q *Query) RunsStarting(prefix string, limit int) (List[Run], error) {
	// One digit matches so many runs that the newest are found soonest by time.
	if len(prefix) < 2 {
		runs, err := q.runs(Window{Limit: limit}, func(run *store.Run) bool { return strings.HasPrefix(run.ID, prefix) })
		return answers(runs, q.run), err
	}
	timelines, err := q.timelines()
	runs := pick.All(slices.Collect(q.r.RunsWithPrefix(prefix)), func(run *store.Run) bool { return slices.Contains(timelines, run.Timeline()) })
	sorts.By(runs, func(a, b *store.Run) int { return b.Compare(a) })
	return answers(cut(runs, limit), q.run), err
}
