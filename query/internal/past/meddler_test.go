package past_test

import (
	"strings"
	"testing"
	"time"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

// writtenAt is a file that Chef puts back, and that was written at a time.
func writtenAt(at time.Time) *pt.Act {
	return pt.File(conf, "b", "a").With(func(a *pt.Act) {
		a.Modified, a.Diff = at, "--- a\t"+at.Format("2006-01-02 15:04:05.000 -0700")+"\n+++ b\n"+a.Diff
	})
}

func TestWhoWroteAFile(t *testing.T) {
	same, first, second := pt.File(conf, "a", "a"), pt.Command("first", "/opt/first"), pt.Command("second", "/opt/second")
	inSecond := pt.Start(1).Add(2500 * time.Millisecond)
	install := func(name string) *pt.Act { return pt.Resource("apt_package", name, "install", store.Updated) }
	built := pt.Start(1).AddDate(0, -1, 0)
	for name, c := range map[string]struct {
		h    *pt.History
		want string
	}{
		"the command under way":         {pt.Traced().Run(same, first, second).Run(writtenAt(inSecond)), "by execute[second]"},
		"one in a run without the file": {pt.Traced().Run(same).Run(first, pt.Partial).Run(writtenAt(pt.Start(2).Add(time.Millisecond))), "by execute[first]"},
		"nobody, between two commands":  {pt.Traced().Run(same, first).Run(writtenAt(inSecond)), ""},
		"nobody, after the run":         {pt.New().Run(same, first).Run(writtenAt(pt.Start(1).Add(time.Minute * 9))), ""},
		"the only command, untraced":    {pt.New().Run(same, first).Run(writtenAt(inSecond)), "by execute[first]"},
		"one of two, untraced":          {pt.New().Run(same, first, second).Run(writtenAt(inSecond)), "or execute[second]"},
		"its package":                   {pt.New().Run(same).Run(install("app"), writtenAt(built)), "by apt_package[app]"},
		"another package":               {pt.New().Run(same).Run(install("vim"), writtenAt(built)), "or apt_package[vim]"},
		"a command within the run":      {pt.New().Run(same).Run(same, first, pt.File(conf, "b", "a")), "by execute[first]"},
	} {
		c.h.Last(t, conf, func(s past.Sighting) {
			pt.Want(t, name, verdict(s.Inspect()), strings.TrimSpace("checksum=true "+c.want))
		})
	}
}
