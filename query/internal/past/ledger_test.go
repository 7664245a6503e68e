package past_test

import (
	"fmt"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

func TestStanding(t *testing.T) {
	other := pt.File("/etc/other", "x", "x")
	unit := func(children ...*pt.Act) *pt.Act { return pt.Custom("app_unit", "app", children...) }
	gone := pt.File(conf, "a", "b").With(func(a *pt.Act) { a.Action.Action = "delete" })
	for name, c := range map[string]struct {
		runs [][]pt.Part
		want past.Standing
	}{
		"managed":                 {[][]pt.Part{{pt.File(conf, "", "a")}, {pt.File(conf, "a", "a")}}, past.Managed},
		"dropped":                 {[][]pt.Part{{pt.File(conf, "", "a")}, {other}}, past.Dropped},
		"deleted":                 {[][]pt.Part{{pt.File(conf, "", "a")}, {gone}}, past.Deleted},
		"left out of a -o run":    {[][]pt.Part{{pt.File(conf, "", "a")}, {other, pt.Partial}}, past.Managed},
		"skipped by a guard":      {[][]pt.Part{{pt.File(conf, "", "a")}, {pt.File(conf, "a", "a").Skipped()}}, past.Managed},
		"hidden by its holder":    {[][]pt.Part{{unit(pt.File(conf, "", "a"))}, {unit()}}, past.Managed},
		"in a skipped holder":     {[][]pt.Part{{unit(pt.File(conf, "", "a"))}, {unit().Skipped()}}, past.Managed},
		"dropped with its holder": {[][]pt.Part{{unit(pt.File(conf, "", "a"))}, {other}}, past.Dropped},
		"dropped by its holder":   {[][]pt.Part{{unit(pt.File(conf, "", "a"))}, {unit(pt.File(conf, "a", "a"))}, {unit()}}, past.Dropped},
	} {
		for _, h := range []*pt.History{pt.New(), pt.Traced()} {
			for _, run := range c.runs {
				h.Run(run...)
			}
			h.Ask(t, func(p *past.Past) {
				pt.Want(t, fmt.Sprint(name, ", traced ", h.Traced), p.Machines()[0].Entry(&store.Action{Path: conf}).Standing(), string(c.want))
			})
		}
	}
}

func TestAnEntryTakesEachPropertyFromWhoeverKnowsIt(t *testing.T) {
	modeOnly := pt.File(conf, "a", "a").With(func(a *pt.Act) { a.Name, a.Before = "its mode", a.Before[1:] })
	pt.New().Run(pt.File(conf, "a", "a"), modeOnly).Run(pt.File(conf, "b", "a")).Last(t, conf, func(s past.Sighting) {
		pt.Want(t, "entry", s.Entry().By.Resource()+s.Entry().State.Get("checksum"), "file[its mode]"+pt.Sum("a"))
	})
}

func TestContentThatNoActionOnRecordWrote(t *testing.T) {
	pt.New().Run(pt.File(conf, "", "a")).Run(pt.Killed).Run(pt.File(conf, "b", "b")).Ask(t, func(p *past.Past) {
		f := p.Machines()[0].Entry(&store.Action{Path: conf}).Unrecorded(p.View(p.R.Run("r1")).Nth(0))
		pt.Want(t, "finding", f.ID+": "+f.Doubt, "r3: run r2 never finished, and may have done it")
	})
}
