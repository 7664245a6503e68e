package past_test

import (
	"fmt"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

func TestDelta(t *testing.T) {
	file := pt.File(conf, "a", "a")
	h := pt.New().
		Run(file, pt.Attribute("a.lazy", `"#<Chef::DelayedEvaluator:0x01 a.rb:1>"`), pt.Attribute("a.filled", "{}"), pt.Attribute("a.n", "1")).
		Run(file, pt.Attribute("a.lazy", `"#<Chef::DelayedEvaluator:0x02 a.rb:2>"`), pt.Attribute("a.filled.x.y", "1"), pt.Attribute("a.n", "2"),
			pt.Attribute("a.empty", "{}"))
	h.Last(t, conf, func(s past.Sighting) {
		d := s.Past.Delta(s.Previous(), s.View)
		var got []string
		for _, v := range d.Values {
			got = append(got, fmt.Sprint(v.Name, "@", v.Entry))
		}
		pt.Want(t, "values", got, "[a.empty@1 a.filled.x.y@2 a.n@0]")
		pt.Want(t, "covered", fmt.Sprint(d.Covered("a.filled"), d.Covered("a.n.deeper"), d.Covered("a.fill")), "[1] [2] []")
	})
}
