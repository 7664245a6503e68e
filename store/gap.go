package store

import (
	"time"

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

func (g *Gap) add(w *Writer) {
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
