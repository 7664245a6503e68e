package cause_test

import (
	"fmt"
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestTheSameChecksumUnderBothValuesRulesOut(t *testing.T) {
	run := func(h *pt.History, flag bool, found, left string) *pt.History {
		return h.Run(pt.Attribute("app.flag", fmt.Sprint(flag)), pt.File(conf, found, left).Hidden().Reading("app.flag"))
	}
	history := func() *pt.History { return run(run(pt.Traced(), false, "a", "a"), false, "a", "a") }
	cases{
		"it never had": {run(history(), true, "a", "b"), "attribute certain app.flag"},
		"it once had":  {run(run(run(history(), true, "a", "a"), false, "a", "a"), true, "a", "b"), "unknown possible"},
	}.check(t, conf)
}
