package report

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"runlog/query"
	"runlog/store"
)

// reportOf makes a run every half hour, lets fill complete each, and returns their report.
func reportOf(t *testing.T, runs int, fill func(int, *store.Version)) string {
	t.Helper()
	var overview query.Overview
	err := store.Memory().Update(func(w *store.Writer) (err error) {
		for i := range runs {
			start := noon.Add(time.Duration(i) * 30 * time.Minute)
			v := &store.Version{Run: store.Run{ID: fmt.Sprintf("%08x-0000-4000-8000-000000000001", i), Node: "web01", Tool: store.Chef,
				Status: store.Success, Start: start, End: start.Add(time.Minute)}}
			fill(i, v)
			v.Run.Total, v.Run.Updated = len(v.Actions), len(v.Actions)
			w.Add(&store.Message{Raw: []byte(v.Run.ID), Runs: []*store.Version{v}})
		}
		overview, err = query.New(w.Reader, query.Scope{}).Overview(time.Time{})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	page := output(t, Options{}, func(p *Printer) error { return p.HTML(overview, noon, "1") })
	if len(page) >= 5e6 {
		t.Errorf("the report has %d bytes", len(page))
	}
	return page
}

func editedFile(path, diff string) *store.Action {
	return &store.Action{Type: "file", Name: path, Path: path, Action: "create", Status: store.Updated, Diff: diff}
}

func pageHas(t *testing.T, page string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(page, part) {
			t.Errorf("the report lacks %q", part)
		}
	}
}

const runsInYear = 365 * 48

func TestHTMLFoldsAYearOfNoise(t *testing.T) {
	page := reportOf(t, runsInYear, func(i int, v *store.Version) {
		v.Actions = []*store.Action{editedFile("/etc/stamp", fmt.Sprint("+run ", i))}
		if i == 100 {
			v.Actions = append(v.Actions, editedFile("/etc/rare", "+the one real change"))
		}
	})
	pageHas(t, page, "the one real change", "run 17519", "And 17,515 earlier changes", "17,414 runs", "100 changes not listed")
	if len(page) > 200e3 {
		t.Errorf("the report has %d bytes", len(page))
	}
}

func TestHTMLSaysWhatItLeavesOut(t *testing.T) {
	page := reportOf(t, 4000, func(i int, v *store.Version) {
		v.Actions = []*store.Action{editedFile(fmt.Sprint("/etc/file", i%300), strings.Repeat(fmt.Sprint("+<", i, strings.Repeat(">", 90), "\n"), 15))}
		if i%2 == 0 {
			v.Run.Status, v.Run.Error = store.Failure, &store.RunError{Message: fmt.Sprint("error ", i)}
		}
	})
	pageHas(t, page, "The diff is cut", "more than fit in one file", "earlier changes", "&lt;3999&gt;", "error 3998", "2,000</b> Failed runs")
}

func TestHTMLOfOddClocks(t *testing.T) {
	pageHas(t, reportOf(t, 0, nil), "No run is on record")
	for _, gap := range []time.Duration{0, time.Second, time.Hour, 71 * time.Hour, 72 * time.Hour, 200 * 365 * 24 * time.Hour} {
		page := reportOf(t, 2, func(i int, v *store.Version) { v.Run.Start = noon.Add(time.Duration(i) * gap) })
		if strings.Contains(page, "NaN") || strings.Contains(page, `x1="-`) || strings.Count(page, `text-anchor="middle"`) > 8 {
			t.Errorf("the plot of two runs %v apart is broken", gap)
		}
	}
}
