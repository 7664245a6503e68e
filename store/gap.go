package store

import (
	"cmp"
	"slices"
	"time"

	"runlog/internal/sorts"
	"runlog/store/internal/wire"
)

// Gap records that runs were removed, so that what they changed is never taken
// for an outside edit.
type Gap struct {
	Node string
	Tool Tool
	// From and To are the starts of the first and the last run removed.
	From, To time.Time
	// Runs is how many runs had started in those seconds, removed or not. When
	// a backup has brought that many back, the gap is closed.
	Runs int
}

// gapTable: timeline, last second, first second, count -> nothing.
const gapTable = "gaps"

func (g *Gap) add(w *Writer, _ *carrier) {
	key := wire.Writer(w.timeline(g.Node, g.Tool).key + secondKey(g.To) + secondKey(g.From))
	key.Len(g.Runs)
	w.table(gapTable).Put(string(key), "")
}

// Pruned reports whether runs that started from since to until, both included,
// may have been removed from a timeline.
func (r *Reader) Pruned(t *Timeline, since, until time.Time) bool {
	for key := range r.table(gapTable).Ascend(t.key, secondKey(since)) {
		to, from := parseSecond(key[:secondSize]), parseSecond(key[secondSize:])
		if from.After(until) {
			continue
		}
		missing := wire.NewReader(key[2*secondSize:]).Uint()
		for place := range r.table(runTable).Ascend(t.key, secondKey(from)) {
			if missing == 0 || parseSecond(place).After(to) {
				break
			}
			missing--
		}
		if missing > 0 {
			return true
		}
	}
	return false
}

// missing returns how many of a gap's runs are not on a timeline, which may be nil.
func (r *Reader) missing(t *Timeline, g Gap) int {
	return g.Runs - r.countRuns(t, g.From, g.To)
}

// countRuns counts the runs that started from one second to another.
func (r *Reader) countRuns(t *Timeline, from, to time.Time) (n int) {
	if t == nil {
		return 0
	}
	for place := range r.table(runTable).Ascend(t.key, secondKey(from)) {
		if parseSecond(place).Unix() > to.Unix() {
			break
		}
		n++
	}
	return n
}

// RunsMissingFrom returns the runs that another archive lacks, with only their
// id, node, tool and start. It reads no list, as those may be lost with them.
func (r *Reader) RunsMissingFrom(other *Reader) []*Run {
	var missing []*Run
	for _, t := range r.Timelines() {
		for place := range r.table(runTable).Ascend(t.key, "") {
			key := place[secondSize+8:]
			if _, found := other.table(idTable).Get(key); !found {
				id, _ := cutID(key)
				missing = append(missing, &Run{ID: id, Node: t.Node, Tool: t.Tool, Start: parseSecond(place)})
			}
		}
	}
	return missing
}

// Gaps returns the fewest gaps that say what this archive lacks: the runs that
// were removed from before, and those that the old gaps of before still stood for.
func (r *Reader) Gaps(before *Reader, old []Gap, removed []*Run) []Gap {
	var holes []Gap // in these, Runs counts the missing ones alone
	for _, g := range old {
		// Archives that were pruned apart and joined have gaps within gaps.
		n := before.missing(before.loadTimelines().byName[timelineName(g.Node, g.Tool)], g)
		if n > 0 && !slices.ContainsFunc(old, func(o Gap) bool { return o.covers(g) && !g.covers(o) }) {
			holes = append(holes, Gap{g.Node, g.Tool, g.From, g.To, n})
		}
	}
	for _, run := range removed {
		second := run.Start.Truncate(time.Second)
		holes = append(holes, Gap{run.Node, run.Tool, second, second, 1})
	}
	sorts.By(holes, func(a, b Gap) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Tool, b.Tool), a.From.Compare(b.From))
	})
	timeline := func(g Gap) *Timeline { return r.loadTimelines().byName[timelineName(g.Node, g.Tool)] }
	var gaps []Gap
	for _, hole := range holes {
		n := len(gaps) - 1
		if n < 0 || gaps[n].Node != hole.Node || gaps[n].Tool != hole.Tool ||
			hole.From.After(gaps[n].To) && r.countRuns(timeline(hole), gaps[n].To, hole.From) > 0 {
			gaps = append(gaps, hole)
			continue
		}
		if gaps[n].Runs += hole.Runs; hole.To.After(gaps[n].To) {
			gaps[n].To = hole.To
		}
	}
	for i, g := range gaps {
		gaps[i].Runs += r.countRuns(timeline(g), g.From, g.To)
	}
	return gaps
}

func (g Gap) covers(o Gap) bool {
	return g.Node == o.Node && g.Tool == o.Tool && !g.From.After(o.From) && !g.To.Before(o.To) && g.Runs >= o.Runs
}

// Without returns a Reader that answers as if these runs had been pruned. The
// archive does not change. Each timeline must keep a run.
func (r *Reader) Without(removed []*Run) *Reader {
	w := &Writer{Reader: newReader(r.tx, r.root, r.cache)} // never committed
	for _, run := range removed {
		w.table(runTable).Delete(run.timeline.key + run.place())
		w.table(idTable).Delete(idKey(run.ID))
	}
	for _, g := range w.Gaps(r, nil, removed) {
		g.add(w, nil)
		t := w.timeline(g.Node, g.Tool)
		before, after := firstConverged(w.Runs(t, g.From)), firstConverged(w.RunsSince(t, g.To))
		if before != nil && after != nil {
			w.indexInputs(before, after)
		}
	}
	return w.Reader
}
