package past_test

import (
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

func TestBaseline(t *testing.T) {
	made, changed, other := pt.File(conf, "", "a"), pt.File(conf, "a", "b"), pt.File("/etc/other", "x", "x")
	unprocessed := pt.File(conf, "a", "a").Skipped().With(func(a *pt.Act) { a.Status = store.Unprocessed })
	unit := func(children ...*pt.Act) *pt.Act { return pt.Custom("app_unit", "app", children...) }
	line := func(name string, file *pt.Act) *pt.Act { return pt.Custom("app_line", name, file) }
	for name, c := range map[string]struct {
		h    *pt.History
		want string
	}{
		"the run before":         {pt.New().Run(made).Run(pt.File(conf, "a", "a")).Run(changed), "r2 r2"},
		"past a failure":         {pt.New().Run(made).Run(unprocessed, pt.Failed).Run(changed), "r1 r1"},
		"past a -o run":          {pt.New().Run(made).Run(other, pt.Partial).Run(changed), "r1 r1"},
		"a guard's skip":         {pt.New().Run(made).Run(pt.File(conf, "a", "a").Skipped()).Run(changed), "r2 r1"},
		"past a wait":            {pt.New().Run(made).Run(pt.File(conf, "a", "a").Waiting()).Run(changed), "r1 r1"},
		"a holder that hides it": {pt.Traced().Run(unit(pt.File(conf, "", "a"))).Run(unit()).Run(unit(pt.File(conf, "a", "b"))), "r2 r1"},
		"a new resource":         {pt.New().Run(other).Run(other).Run(made), "r2"},
		"another holder's child": {pt.Traced().Run(line("one", pt.File(conf, "a", "a"))).
			Run(line("one", pt.File(conf, "a", "a")), line("two", pt.File(conf, "a", "b"))), "r1"},
	} {
		c.h.Last(t, conf, func(s past.Sighting) {
			b := s.Baseline()
			got := b.Run.ID
			if b.Last.Found() {
				got += " " + b.Last.ID
			}
			pt.Want(t, name, got, c.want)
		})
	}
}
