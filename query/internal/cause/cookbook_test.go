package cause_test

import (
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestWhichReleaseMadeAChildChange(t *testing.T) {
	run := func(h *pt.History, lib, limit, found, left string) *pt.History {
		return h.Run(app, pt.Cookbook("lib", lib), pt.Custom("lib_config", "app", pt.File(conf, found, left)).Set("limit", limit))
	}
	cases{
		"that of its holder's cookbook":    {run(run(pt.New(), "1.0.0", "5", "a", "a"), "2.0.0", "5", "a", "b"), "cookbook likely lib"},
		"not when the recipe handed it in": {run(run(pt.New(), "1.0.0", "5", "5", "5"), "2.0.0", "7", "5", "7"), "unknown possible"},
	}.check(t, conf)
}
