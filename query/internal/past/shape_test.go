package past_test

import (
	"fmt"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

func TestAResourceThatConvergesTwiceLeftWhatItThenFound(t *testing.T) {
	first := pt.File(conf, "b", "c").With(func(a *pt.Act) { a.Before = pt.File(conf, "a", "c").Before })
	pt.New().Run(first, pt.Command("x", "true"), pt.File(conf, "b", "c")).Last(t, conf, func(s past.Sighting) {
		pt.Want(t, "left", s.Nth(0).Left().Get("checksum"), pt.Sum("b"))
		pt.Want(t, "deviations", s.Inspect().Deviations, "[]")
	})
}

func TestLookUpsAreTheSameWithAnIndex(t *testing.T) {
	pt.New().Run(pt.File("/etc//app.conf", "a", "a"), pt.Command("x", "true"), pt.File(conf, "a", "a")).Last(t, conf, func(s past.Sighting) {
		for range 20 {
			pt.Want(t, "found", fmt.Sprint(s.At(conf+"/"), s.Like(s.Action()), s.Named("execute[x]")), "[0 2] [0 2] [1]")
		}
	})
}
