package query

import "runlog/store"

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
	if err != nil || w.tooOld(run.Start) || w.tooNew(run.Start) {
		return nil, node, err
	}
	return []*store.Run{run}, node, nil
}
