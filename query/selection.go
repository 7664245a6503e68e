package query

import (
	"fmt"

	"runlog/store"
)

// Selection returns the runs that an export or a prune is about: the one named,
// or with "" all in scope, as far as they start within w. node is the whole name
// of the scope's node, or "".
func (q *Query) Selection(name string, w Window) (runs []*store.Run, node string, err error) {
	if q.scope.Node != "" {
		if node, err = q.findNode(q.r.Timelines()); err != nil {
			return nil, "", err
		}
	}
	if name == "" {
		all, err := q.runs(w, anyRun)
		return all.Items, node, err
	}
	run, err := q.findRun(name)
	if err == nil && node != "" && run.Node != node { // a machine's other names do not count here
		err = &NotFoundError{Message: fmt.Sprintf("no run of %s starts with %q", node, name), Hint: listRuns}
	}
	if err != nil || w.tooOld(run.Start) || w.tooNew(run.Start) {
		return nil, node, err
	}
	return []*store.Run{run}, node, nil
}
