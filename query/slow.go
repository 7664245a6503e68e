package query

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Slow is the time that one resource costs. No figure but WithChildrenMS counts
// the resources inside it, so that the figures of all resources add up.
type Slow struct {
	Resource string  `json:"resource"`
	Path     *string `json:"path"`
	Node     string  `json:"node"`
	// Runs counts the runs that timed it, the first of which started at Since.
	Runs           int       `json:"runs"`
	Since          time.Time `json:"since"`
	TotalMS        int64     `json:"total_ms"`
	MeanMS         int64     `json:"mean_ms"`
	MaxMS          int64     `json:"max_ms"`
	WithChildrenMS int64     `json:"total_with_children_ms"`
	// Share is its part of the time of all resources.
	Share float64 `json:"share"`
	// EarlierMS is the median of the older half of its runs, and RecentMS that of
	// the last few. Both are nil where there are too few to tell.
	EarlierMS *int64 `json:"earlier_ms"`
	RecentMS  *int64 `json:"recent_ms"`
	Slower    bool   `json:"slower"`
}

// Timing is where the time goes.
type Timing struct {
	Survey[Slow]
	// Slower holds all that got slower, whatever the limit, the worst first.
	Slower  []Slow
	TotalMS int64
}

// A resource got slower when the median of its last recentRuns runs is both
// slowerFactor times the earlier one, and slowerMS more.
const (
	recentRuns   = 5
	slowerFactor = 1.5
	slowerMS     = 250
)

// cost collects one resource's times, which it is shown newest first.
type cost struct {
	action       *store.Action
	oldest       *store.Run
	own          []int64 // for each run
	withChildren int64
}

// Slow ranks resources by the time that they cost.
func (q *Query) Slow(w Window) (Timing, error) {
	timelines, err := q.timelines()
	var out Timing
	var all []Slow
	for _, t := range timelines {
		var costs tallies[cost]
		for _, run := range out.span(q, t, w) {
			v := q.past.View(run)
			durations := v.Durations()
			places := costs.of(v.Actions)
			for i, own := range ownTimes(v) {
				if durations[i] >= 0 && v.Actions[i].Status != store.Unprocessed {
					places[i].add(run, v.Actions[i], own, durations[i])
					out.TotalMS += own
				}
			}
		}
		for _, c := range pick.All(costs.all, func(c *cost) bool { return c.withChildren > 0 }) {
			all = append(all, c.answer())
		}
	}
	for i := range all {
		all[i].Share = math.Round(float64(all[i].TotalMS)/float64(max(out.TotalMS, 1))*1e4) / 1e4
	}
	sorts.Stable(all, func(a, b Slow) int {
		return cmp.Or(cmp.Compare(b.TotalMS, a.TotalMS), strings.Compare(a.Resource, b.Resource))
	})
	out.List, out.Slower = cut(all, w.Limit), pick.All(all, func(s Slow) bool { return s.Slower })
	sorts.Stable(out.Slower, func(a, b Slow) int { return cmp.Compare(*b.RecentMS-*b.EarlierMS, *a.RecentMS-*a.EarlierMS) })
	return out, err
}

// ownTimes returns each duration without those of the action's children.
func ownTimes(v *past.View) []int64 {
	own := slices.Clone(v.Durations())
	for i, took := range v.Durations() {
		if holder := v.Nth(i).Holder(); holder.Found() {
			own[holder.Index] = max(0, own[holder.Index]-max(0, took))
		}
	}
	return own
}

func (c *cost) add(run *store.Run, a *store.Action, own, whole int64) {
	if c.oldest != run {
		c.action, c.oldest, c.own = cmp.Or(c.action, a), run, append(c.own, 0)
	}
	c.own[len(c.own)-1] += own
	c.withChildren += whole
}

func (c *cost) answer() Slow {
	n := len(c.own)
	out := Slow{Resource: c.action.Resource(), Path: optional(c.action.Path), Node: c.oldest.Node, Runs: n, Since: c.oldest.Start,
		MaxMS: slices.Max(c.own), WithChildrenMS: c.withChildren}
	for _, ms := range c.own {
		out.TotalMS += ms
	}
	out.MeanMS = (out.TotalMS + int64(n/2)) / int64(n)
	if n >= 4 {
		recent, earlier := c.own[:min(recentRuns, n/2)], c.own[n/2:]
		slices.Sort(recent)
		slices.Sort(earlier)
		// Of two middle values the lower counts: one slow run is no trend, and a first converge no baseline.
		was, is := earlier[(len(earlier)-1)/2], recent[(len(recent)-1)/2]
		out.EarlierMS, out.RecentMS, out.Slower = &was, &is, is-was >= slowerMS && float64(is) >= slowerFactor*float64(was)
	}
	return out
}
