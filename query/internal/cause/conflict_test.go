package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestConflict(t *testing.T) {
	rival := func(found, left string) *pt.Act {
		return pt.File(conf, found, left).With(func(a *pt.Act) { a.Name = "rival" })
	}
	sed := pt.Command("tune", "sed -i s/a/b/ "+conf)
	cases{
		"within a run": {pt.New().Run(pt.File(conf, "a", "a")).Run(rival("a", "b"), pt.File(conf, "b", "a")), "conflict certain file[rival]"},
		"across runs":  {pt.New().Run(pt.File(conf, "a", "a"), rival("a", "b")).Run(pt.File(conf, "b", "a")), "conflict likely file[rival]"},
		"a command":    {pt.New().Run(pt.File(conf, "a", "a"), sed).Run(pt.File(conf, "b", "a"), sed), "conflict likely execute[tune]"},
	}.check(t, conf)
}
