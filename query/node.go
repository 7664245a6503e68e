package query

import (
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Nodes lists the nodes, the one that ran last first.
func (q *Query) Nodes() ([]Node, error) {
	timelines, err := q.timelines()
	entities := q.r.Entities("")
	nodes, lastRuns := []Node{}, map[string]*store.Run{}
	for _, t := range timelines {
		if len(nodes) == 0 || nodes[len(nodes)-1].Name != t.Node {
			nodes = append(nodes, Node{Name: t.Node, Entities: []string{}})
		}
		n := &nodes[len(nodes)-1]
		n.Tools, n.Runs, n.Entities = append(n.Tools, string(t.Tool)), n.Runs+t.Runs, append(n.Entities, entities[t]...)
		if run := pick.Head(q.r.Runs(t, time.Time{})); lastRuns[t.Node] == nil || run.Compare(lastRuns[t.Node]) > 0 {
			lastRuns[t.Node], n.LastRun, n.LastStart, n.LastStatus = run, run.ID, run.Start, run.Status.String()
		}
	}
	sorts.By(nodes, func(a, b Node) int { return lastRuns[b.Name].Compare(lastRuns[a.Name]) })
	return nodes, err
}
