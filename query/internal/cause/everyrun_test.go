package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestEveryRun(t *testing.T) {
	command := pt.Command("refresh", "true")
	holder := func(children ...*pt.Act) *pt.Act { return pt.Custom("app_cache", "main", children...) }
	cases{
		"with no guard": {pt.Traced().Run(command).Run(command).Run(command), "every-run certain"},
		"with no trace": {pt.New().Run(command).Run(command).Run(command), "every-run likely"},
		"only when its holder converges": {pt.Traced().Run(holder()).Run(holder(pt.Command("refresh", "true"))).Run(holder(pt.Command("refresh", "true"))),
			"unknown possible"},
	}.check(t, "refresh")
}
