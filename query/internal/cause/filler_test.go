package cause_test

import (
	"fmt"
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestAnAccumulatorHasTheCauseOfWhatFilledIt(t *testing.T) {
	run := func(h *pt.History, port int, digest, found string, more ...pt.Part) *pt.History {
		pool := pt.Custom("app_pool", "shop").Set("port", fmt.Sprint(port)).Reading("app.n")
		file := pt.Template(conf, found, fmt.Sprint("port ", port), fmt.Sprintf(`{"shop":%d}`, port)).Delayed()
		return h.Run(append(more, app, template(digest), pool, file)...)
	}
	start := func() *pt.History { return run(pt.Traced(), 8080, "a", "port 8080", n(8080), recipe("a")) }
	cases{
		"an attribute, beside an edit of the template": {run(start(), 9090, "b", "port 8080", n(9090), recipe("a")), "attribute likely app.n"},
		"an edit of the recipe":                        {run(start(), 9090, "a", "port 8080", n(8080), recipe("b")), "cookbook likely app"},
		"drift":                                        {run(start(), 8080, "a", "port 1", n(8080), recipe("a")), "drift certain"},
	}.check(t, conf)
}
