package report

import (
	"cmp"

	"runlog/query"
)

// taskRow is actionRow in Ansible's words.
func taskRow(a query.Action) row {
	plain := a
	plain.Path, plain.Conditional, plain.Rehearsal, plain.IgnoreFailure = nil, nil, false, false
	plain.Action = cmp.Or(a.Module, a.Action)
	r := actionRow(plain, "")
	remark := func(applies bool, text string, st style) {
		if applies {
			r.below = append(r.below, cell{text, st})
		}
	}
	for _, item := range unfolded([]query.Action{a}) {
		remark(item.Path != nil && item.Status == a.Status, "path "+orZero(item.Path), faint)
		remark(item.Path != nil && item.Status != a.Status, "path "+orZero(item.Path)+": "+item.Status, faint)
	}
	remark(a.Conditional != nil, orZero(a.Conditional), faint)
	remark(a.Handler, "a handler", faint)
	remark(a.NoLog && a.Error == "", "no_log hides its result", faint)
	remark(a.Rehearsal, "check mode, so nothing was changed", yellow)
	remark(a.IgnoreFailure, "ignored or rescued, so the run went on", yellow)
	return r
}

// unfolded puts a loop's items in the place of their task.
func unfolded(actions []query.Action) []query.Action {
	all := make([]query.Action, 0, len(actions))
	for _, a := range actions {
		if len(a.Items) == 0 {
			all = append(all, a)
		}
		all = append(all, a.Items...)
	}
	return all
}
