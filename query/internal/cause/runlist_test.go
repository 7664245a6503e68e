package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestARecipeThatJoins(t *testing.T) {
	base, listed, other := pt.Listed("base::default"), pt.Listed("app::default", "web"), pt.File("/etc/other", "x", "x")
	cases{
		"for the first time": {pt.New().Run(base, other).Run(base, listed, other, pt.File(conf, "", "a")), "run-list certain app"},
		"again":              {pt.New().Run(base, listed, pt.File(conf, "a", "a")).Run(base, other).Run(base, listed, pt.File(conf, "", "a")), "run-list certain app"},
		"through another":    {pt.New().Run(base, other).Run(base, pt.Listed("wrap::default"), pt.Included("app::default"), pt.File(conf, "", "a")), "run-list likely app"},
	}.check(t, conf)
}
