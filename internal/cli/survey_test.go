package cli

import (
	"fmt"
	"strings"
	"testing"

	"runlog/query"
)

func TestNoisyNeedsAHabit(t *testing.T) {
	// Each letter is a run: c created it, u updated it, - left it alone, and x never got to it.
	for story, want := range map[string]string{
		"c": "", "cu": "", "cuu": "", "-uu": "", "c--u-u-u": "",
		"uuu": "3/3", "cuuu": "4/4", "uxuxxu": "3/3", "uu-uu": "4/5",
		strings.Repeat("-", 30) + strings.Repeat("u", 10):  "10/40",
		strings.Repeat("u", 20) + strings.Repeat("-", 100): "",
		strings.Repeat("-", 50) + strings.Repeat("u", 100): "100/100",
	} {
		p := newPast()
		for _, letter := range story {
			p.run(nil, map[rune]object{'u': confRecord("b", "a"), '-': confRecord("a", "a"),
				'c': resourceRecord("file", "/etc/app.conf", "create", "updated", object{"before": object{"mode": nil}}),
				'x': resourceRecord("file", "/etc/app.conf", "create", "unprocessed", object{})}[letter])
		}
		got := ""
		for _, n := range runlogJSON[[]query.Noisy](t, "noisy", "--from", writeLines(t, p.lines)) {
			got += fmt.Sprintf("%d/%d", n.Changed, n.Runs)
		}
		wantEqual(t, story, got, want)
	}
}

func TestSlowChargesEachMillisecondOnce(t *testing.T) {
	p := newPast()
	timed := func(kind, name string, ms int) object {
		return resourceRecord(kind, name, "create", "up-to-date", object{"duration": fmt.Sprint(ms)})
	}
	for run := range 10 {
		grown, spike := 100, 100
		if run >= 6 {
			grown = 900
		}
		if run == 9 {
			spike = 2000
		}
		p.run(nil, timed("git", "grown", grown), timed("package", "spike", spike), timed("file", "child", 50), timed("app_site", "parent", 60))
	}
	var got []string
	for _, s := range runlogJSON[[]query.Slow](t, "slow", "--from", writeLines(t, p.lines)) {
		got = append(got, fmt.Sprint(s.Resource, " ", s.TotalMS, s.WithChildrenMS, s.Slower))
	}
	wantEqual(t, "slow", strings.Join(got, "; "),
		"git[grown] 4200 4200 true; package[spike] 2900 2900 false; file[child] 500 500 false; app_site[parent] 100 600 false")

	// With the drop-in, the total is that of the top level.
	from := "--from=" + fixture("dropin/edge")
	var total, top int64
	for _, s := range runlogJSON[[]query.Slow](t, "slow", from, "--since", "2026-11-15") {
		total += s.TotalMS
	}
	for _, a := range runlogJSON[query.RunDetail](t, "show", from, "--max-nesting", "0").Resources {
		top += *a.DurationMS
	}
	if total != top || total == 0 {
		t.Errorf("the resources add up to %d ms, and the top level to %d", total, top)
	}
}
