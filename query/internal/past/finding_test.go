package past_test

import (
	"fmt"
	"strings"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

// verdict puts a finding in a few words.
func verdict(f past.Finding) string {
	var all []string
	for _, d := range f.Deviations {
		all = append(all, fmt.Sprint(d.Property, "=", d.Corrected))
	}
	if f.Writer.Found() {
		all = append(all, "by "+f.Writer.Resource())
	}
	if f.Suspect.Found() {
		all = append(all, "or "+f.Suspect.Resource())
	}
	if f.Doubt != "" {
		all = append(all, "?")
	}
	return strings.Join(all, " ")
}

func TestInspect(t *testing.T) {
	steady := func() *pt.History { return pt.New().Run(pt.File(conf, "a", "a")) }
	capitals := pt.File(conf, "", "a").With(func(a *pt.Act) { a.After[0].Value = strings.ToUpper(a.After[0].Value) })
	blank := pt.File(conf, "a", "b").With(func(a *pt.Act) { a.After, a.Diff = nil, "" })
	failed := func(found string) *pt.Act {
		return pt.File(conf, found, found).With(func(a *pt.Act) { a.Status = store.Failed })
	}
	wrote := pt.File(conf, "a", "b").With(func(a *pt.Act) { a.Status, a.Wrote, a.After = store.Failed, true, nil })
	seer := func(content string) *pt.Act {
		return pt.File(conf, content, content).With(func(a *pt.Act) { a.Name = "another line" })
	}
	for name, c := range map[string]struct {
		h    *pt.History
		want string
	}{
		"an edit":                           {steady().Run(pt.File(conf, "b", "a")), "checksum=true"},
		"a removal":                         {steady().Run(pt.File(conf, "", "a")), "exists=true"},
		"Chef's own change":                 {steady().Run(pt.File(conf, "a", "b")), ""},
		"a checksum in capitals":            {pt.New().Run(capitals).Run(pt.File(conf, "a", "a")), ""},
		"a path spelt in two ways":          {steady().Run(pt.File("/etc//app.conf", "a", "b")).Run(pt.File(conf, "b", "b")), ""},
		"an update that reports nothing":    {steady().Run(blank).Run(pt.File(conf, "b", "b")), ""},
		"a write before a failure":          {steady().Run(wrote, pt.Failed).Run(pt.File(conf, "b", "b")), ""},
		"after a killed run":                {steady().Run(pt.Killed).Run(pt.File(conf, "b", "a")), "checksum=true ?"},
		"after a failure":                   {steady().Run(failed("a"), pt.Failed).Run(pt.File(conf, "b", "a")), "checksum=true ?"},
		"before a failure":                  {steady().Run(failed("b"), pt.Failed).Run(pt.File(conf, "b", "a")), "checksum=true"},
		"seen by another resource first":    {steady().Run(seer("b"), pt.File(conf, "b", "a")), "checksum=true"},
		"seen by another in an earlier run": {steady().Run(seer("b"), pt.Partial).Run(pt.File(conf, "b", "a")), "checksum=true"},
	} {
		c.h.Last(t, conf, func(s past.Sighting) { pt.Want(t, name, verdict(s.Inspect()), c.want) })
	}
}
