package cause_test

import (
	"fmt"
	"testing"

	"runlog/query/internal/cause"
	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

func TestAFailureLeadsWithWhatTheResourceRead(t *testing.T) {
	failed := pt.File(conf, "a", "a").Reading("app.z").With(func(a *pt.Act) { a.Status, a.Error = store.Failed, `bad option "nope"` })
	for _, h := range []*pt.History{pt.Traced(), pt.New()} {
		h.Run(app, n(1), pt.Attribute("app.z", `"yes"`), pt.File(conf, "a", "a")).Run(pt.Killed).
			Run(pt.Cookbook("app", "1.0.1"), n(2), pt.Attribute("app.z", `"nope"`), failed, pt.Failed)
		h.Last(t, conf, func(s past.Sighting) {
			f := new(cause.Explainer).ExplainFailure(s.View, cause.Culprit(s.View))
			pt.Want(t, fmt.Sprint("traced ", h.Traced), fmt.Sprint(f.Since.ID, " ", claims(f.Causes), " of ", len(f.Causes)), "r1 attribute likely app.z of 3")
		})
	}
}
