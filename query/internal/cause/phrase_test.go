package cause_test

import (
	"fmt"
	"strings"
	"testing"

	"runlog/query/internal/cause"
	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/query/internal/pick"
)

func TestSummaries(t *testing.T) {
	summary := func(before, after []pt.Part, lines string) (text string) {
		pt.New().Run(append(before, pt.File(conf, "old", "old"))...).Run(append(after, pt.File(conf, "old", lines))...).Last(t, conf, func(s past.Sighting) {
			causes := new(cause.Explainer).Explain(s).Causes
			text = fmt.Sprint(len(pick.All(causes, func(c cause.Cause) bool { return c.Kind == "attribute" })), ": ", causes[0].Summary)
		})
		return text
	}
	list := func(value string) []pt.Part { return []pt.Part{pt.Attribute("app.peers", value)} }
	pt.Want(t, "a list", summary(list(`["old","kept"]`), list(`["kept","anew"]`), "anew"), `1: attribute app.peers gained "anew", and lost "old"`)
	pt.Want(t, "a long one", summary(list(`[]`), list(`[1001,1002,1003,1004,1005,1006]`), "1001 1002 1003 1004 1005 1006"),
		"1: attribute app.peers gained 1001, 1002, 1003, 1004 and 2 more")
	var hosts []pt.Part
	var lines []string
	for i := range 9 {
		hosts, lines = append(hosts, pt.Attribute(fmt.Sprint("app.host", i), fmt.Sprint(5000+i))), append(lines, fmt.Sprint(5000+i))
	}
	pt.Want(t, "siblings", summary([]pt.Part{n(1)}, append(hosts, n(1)), strings.Join(lines, "\n")), "1: attribute app.host0 was set to 5000, and 8 more")
}
