package report

import (
	"fmt"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/query"
)

// htmlPlot is one node's runs in time: a strip of outcomes above their durations.
// Each X is a percentage and each Y is in pixels, so that its text is the same
// size at any width.
type htmlPlot struct {
	Name, Caption string
	Dense         bool
	Slots         []htmlSlot
	Levels, Dates []htmlTick
}

// htmlSlot is the runs that fall on one place: the worst outcome, and the median
// and longest duration.
type htmlSlot struct {
	X, Outcome, Title, Anchor string
	Median, Longest           int
}

type htmlTick struct{ At, Label string }

const (
	plotTop, plotBottom = 40, 130
	maxPlots            = 16
	// Runs share denseSlots places when there are more of them than that.
	denseSlots, sparseSlots = 240, 2000
)

// plotted chooses the nodes to plot: when there are too many, those that failed most.
func plotted(nodes []query.NodeRuns) query.List[query.NodeRuns] {
	if len(nodes) <= maxPlots {
		return query.List[query.NodeRuns]{Items: nodes}
	}
	nodes = slices.Clone(nodes)
	sorts.Stable(nodes, func(a, b query.NodeRuns) int { return failedRuns(b.Runs) - failedRuns(a.Runs) })
	return query.List[query.NodeRuns]{Items: nodes[:maxPlots], More: true}
}

func failedRuns(runs []query.RunMark) (n int) {
	for _, r := range runs {
		if r.Status == "failure" {
			n++
		}
	}
	return n
}

// plot spans the node's own runs: on a shared axis, a new node's would be one mark.
func (p *htmlPage) plot(n query.NodeRuns) htmlPlot {
	from, to := n.Runs[0].Start, n.Runs[len(n.Runs)-1].Start
	if from.Equal(to) {
		from, to = from.Add(-time.Hour), to.Add(time.Hour)
	}
	out := htmlPlot{Name: p.nodeName(n.Node, n.Tool), Caption: describeRuns(n.Runs), Dense: len(n.Runs) > denseSlots, Dates: dateTicks(from, to)}
	_, longest := runDurations(n.Runs)
	top := roundDuration(longest)
	y := func(d time.Duration) int { return plotBottom - int(float64(d)/float64(top)*(plotBottom-plotTop)) }
	for _, d := range []time.Duration{0, top / 2, top} {
		out.Levels = append(out.Levels, htmlTick{fmt.Sprint(y(d)), span(int64(d.Seconds()))})
	}
	slots := float64(sparseSlots)
	if out.Dense {
		slots = denseSlots
	}
	place := func(r query.RunMark) int { return int(timeShare(r.Start, from, to) * slots) }
	var places []float64
	for runs := n.Runs; len(runs) > 0; {
		end := 1
		for end < len(runs) && place(runs[end]) == place(runs[0]) {
			end++
		}
		slot := p.slot(runs[:end])
		median, longest := runDurations(runs[:end])
		slot.Median, slot.Longest = y(median), y(longest)
		out.Slots, places, runs = append(out.Slots, slot), append(places, float64(place(runs[0]))*100/slots), runs[end:]
	}
	for i, x := range spreadOut(places) {
		out.Slots[i].X = fmt.Sprintf("%.2f%%", x)
	}
	// What is drawn last lies on top.
	sorts.Stable(out.Slots, func(a, b htmlSlot) int { return markRank(a.Outcome) - markRank(b.Outcome) })
	return out
}

// spreadOut moves a few marks just far enough apart that none hides another,
// such as a failure and the run that mended it.
func spreadOut(percents []float64) []float64 {
	const gap, few = 0.7, 40
	if len(percents) > few {
		return percents
	}
	for i := 1; i < len(percents); i++ {
		percents[i] = max(percents[i], percents[i-1]+gap)
	}
	for i, limit := len(percents)-1, 100.0; i >= 0; i-- {
		percents[i] = min(percents[i], limit)
		limit = percents[i] - gap
	}
	return percents
}

func timeShare(t, from, to time.Time) float64 {
	return float64(t.UnixMilli()-from.UnixMilli()) / float64(max(to.UnixMilli()-from.UnixMilli(), 1))
}

func (p *htmlPage) slot(runs []query.RunMark) htmlSlot {
	worst := slices.MaxFunc(runs, func(a, b query.RunMark) int { return markRank(markOf(a)) - markRank(markOf(b)) })
	out := htmlSlot{Outcome: markOf(worst), Anchor: p.runLink(worst.ID).Anchor, Title: local(&runs[0].Start, toMinute) + ": " + describeRuns(runs)}
	if len(runs) == 1 {
		out.Title = join(", ", local(&worst.Start, toMinute)+": run "+shortID(worst.ID), worst.Status)
		if !worst.End.IsZero() {
			out.Title += ", " + took(query.Run{Start: worst.Start, End: &worst.End})
		}
	}
	return out
}

func markOf(r query.RunMark) string {
	switch {
	case r.Status == "failure" || r.Status == "unfinished":
		return r.Status
	case r.Changed:
		return "changed"
	}
	return "quiet"
}

func markRank(mark string) int {
	return slices.Index([]string{"quiet", "changed", "unfinished", "failure"}, mark)
}

func describeRuns(runs []query.RunMark) string {
	text := tally(len(runs), "run")
	if n := failedRuns(runs); n > 0 {
		text += ", " + grouped(n) + " failed"
	}
	if median, longest := runDurations(runs); longest > 0 {
		text += "; median " + span(int64(median.Seconds())) + ", longest " + span(int64(longest.Seconds()))
	}
	return text
}

// runDurations leaves out the runs that never ended, or whose clock went back.
func runDurations(runs []query.RunMark) (median, longest time.Duration) {
	var all []time.Duration
	for _, r := range runs {
		if !r.End.IsZero() && !r.End.Before(r.Start) {
			all = append(all, r.End.Sub(r.Start))
		}
	}
	if len(all) == 0 {
		return 0, 0
	}
	slices.Sort(all)
	return all[len(all)/2], all[len(all)-1]
}

// roundDuration returns a top for the axis, at least d, whose half is round too.
func roundDuration(d time.Duration) time.Duration {
	for _, unit := range []time.Duration{time.Second, time.Minute, time.Hour} {
		for _, n := range []time.Duration{2, 4, 6, 10, 20, 30, 40, 60} {
			if n*unit >= d {
				return n * unit
			}
		}
	}
	return d
}

// dateTicks marks about five round times: hours, midnights or firsts of a month.
func dateTicks(from, to time.Time) (ticks []htmlTick) {
	from = from.Local()
	year, month, day := from.Date()
	hours := float64(to.Unix()-from.Unix()) / 3600 / 6
	layout, tick := "Jan 2", func(n int) time.Time { return time.Date(year, month, day+n*(int(hours/24)+1), 0, 0, 0, 0, time.Local) }
	switch {
	case hours > 20*24:
		layout, tick = "Jan 2006", func(n int) time.Time {
			return time.Date(year, month+time.Month(n*(int(hours/730)+1)), 1, 0, 0, 0, 0, time.Local)
		}
	case hours < 12:
		steps := []int{1, 5, 15, 30, 60, 120, 180, 360, 720}
		step := steps[slices.IndexFunc(steps, func(minutes int) bool { return float64(minutes) >= hours*60 })]
		layout, tick = "Jan 2 15:04", func(n int) time.Time { return time.Date(year, month, day, 0, n*step, 0, 0, time.Local) }
	}
	for n := 0; !tick(n).After(to); n++ {
		// A label at the very end would stick out of the plot.
		if share := timeShare(tick(n), from, to); share >= 0 && share < 0.95 {
			ticks = append(ticks, htmlTick{fmt.Sprintf("%.2f%%", share*100), tick(n).Format(layout)})
		}
	}
	return ticks
}
