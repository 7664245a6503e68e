package store

import (
	"fmt"
	"hash/crc32"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/store/internal/wire"
)

// Some tools send a run in many messages, none of which says enough alone. Each
// is filed under a group, which is stale until ingest has read the whole group
// again and given its runs to Assemble.

// Piece files its message under a group.
type Piece struct{ Group string }

// Link leads from one name to another, such as between two groups that hold
// parts of one run.
type Link struct{ From, To string }

const (
	// pieceTable: group, zero, message number -> nothing.
	pieceTable = "pieces"
	// linkTable: name, zero, name -> nothing.
	linkTable = "links"
	// staleTable: group with pieces that its runs lack -> nothing.
	staleTable = "stale"
	// assembledTable: group, zero, id of a run that was made of it -> nothing.
	assembledTable = "assembled"
)

func groupKey(name string) string { return strings.ReplaceAll(name, "\x00", "\ufffd") + "\x00" }

func (p *Piece) add(w *Writer, from *carrier) {
	w.table(pieceTable).Put(groupKey(p.Group)+numberKey(from.id), "")
	w.table(staleTable).Put(p.Group, "")
}

func (l *Link) add(w *Writer, _ *carrier) { w.table(linkTable).Put(groupKey(l.From)+l.To, "") }

// Pieces yields the messages of some groups, in their order of arrival.
func (r *Reader) Pieces(groups ...string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var ids []uint32
		for _, group := range groups {
			for id := range r.table(pieceTable).Ascend(groupKey(group), "") {
				ids = append(ids, parseNumber(id))
			}
		}
		slices.Sort(ids)
		for _, id := range ids {
			if !yield(r.message(id)) {
				return
			}
		}
	}
}

// Links returns the names that from leads to, sorted. They start at least and
// stop short of limit, where "" is no limit.
func (r *Reader) Links(from, least, limit string) []string {
	var names []string
	for name := range r.table(linkTable).Ascend(groupKey(from), least) {
		if limit != "" && name >= limit {
			break
		}
		names = append(names, name)
	}
	return names
}

// assembledRuns returns the ids of the runs that were made of a group.
func (r *Reader) assembledRuns(group string) []string {
	var ids []string
	for id := range r.table(assembledTable).Ascend(groupKey(group), "") {
		ids = append(ids, id)
	}
	return ids
}

// HasStale reports whether some group has pieces that its runs lack.
func (r *Reader) HasStale() bool {
	for range r.table(staleTable).Ascend("", "") {
		return true
	}
	return false
}

// TakeStale returns the stale groups. The caller must assemble them all.
func (w *Writer) TakeStale() []string {
	var groups []string
	for group := range w.table(staleTable).Ascend("", "") {
		groups = append(groups, group)
	}
	for _, group := range slices.Backward(groups) {
		w.table(staleTable).Delete(group)
	}
	return groups
}

// Assemble makes versions the runs of some groups, in place of those that were
// made of fewer pieces. More pieces can also take something back: a run may turn
// out to be a dry run. So the earlier versions leave nothing behind.
// The borrowed groups hold messages that may have gone into other runs so far.
func (w *Writer) Assemble(groups, borrowed []string, versions []*Version) {
	for _, group := range borrowed {
		for _, id := range w.assembledRuns(group) {
			w.table(assembledTable).Delete(groupKey(group) + id)
		}
	}
	obsolete := map[string]bool{}
	for _, group := range groups {
		for _, id := range w.assembledRuns(group) {
			obsolete[id] = true
		}
	}
	for _, v := range versions {
		delete(obsolete, v.Run.ID)
		for _, group := range slices.Concat(groups, borrowed) {
			w.table(assembledTable).Put(groupKey(group)+v.Run.ID, "")
		}
		old, sum := w.Run(v.Run.ID), v.checksum()
		if old == nil || old.sum != sum {
			w.withdraw(old)
			w.addVersion(v, &carrier{sum: sum})
		}
	}
	for _, id := range slices.Sorted(maps.Keys(obsolete)) {
		w.withdraw(w.Run(id))
		for _, group := range groups {
			w.table(assembledTable).Delete(groupKey(group) + id)
		}
	}
}

// checksum tells whether an assembled run has changed.
func (v *Version) checksum() uint32 {
	run := v.Run
	run.Error = nil
	out := wire.Writer(fmt.Appendf(nil, "%v%q%v%v", run, v.Run.Error.texts(), v.Durations, v.Trail))
	for _, a := range v.Actions {
		writeAction(&out, a)
	}
	if v.Trace != nil {
		out = fmt.Append(out, v.Trace.Start, v.Trace.Offsets)
		for _, step := range v.Trace.Steps {
			steps.write(&out, step)
		}
	}
	return crc32.ChecksumIEEE(out)
}

// withdraw removes a run, which may be nil. Its entries in changeTable can stay,
// as those are checked when they are read.
func (w *Writer) withdraw(run *Run) {
	if run == nil {
		return
	}
	t := w.timeline(run.Node, run.Tool)
	t.Runs--
	w.table(runTable).Delete(t.key + run.place())
	w.table(idTable).Delete(idKey(run.ID))
	w.countEntity(run, -1)
	origin, _ := originEntry(run.ID, w.Trail(run))
	w.table(trailTable).Delete(origin)
	if !run.DryRun {
		w.uncatalogue(run)
	}
	t.catalogued = parseSecond(afterAll) // so that the next run enters everything
}

// uncatalogue corrects the entries that rest on a run that was withdrawn, from
// the runs that follow it.
func (w *Writer) uncatalogue(run *Run) {
	table, second := w.table(resourceTable), run.Start.Unix()
	key := func(a *Action) string { return Resource{Type: a.Type, Name: a.Name, Path: a.Path}.key() }
	open := map[string]bool{} // entries whose first convergence is still to be found
	for _, a := range w.Actions(run) {
		value, known := table.Get(run.timeline.key + key(a))
		if !known {
			continue
		}
		switch res := decodeResource(key(a), value); second {
		case res.Seen.Unix():
			table.Delete(run.timeline.key + key(a))
			open[key(a)] = true
		case res.Converged.Unix():
			res.Converged = time.Time{}
			table.Put(run.timeline.key+key(a), res.encode())
			open[key(a)] = true
		}
	}
	var examined listID
	for later := range w.RunsSince(run.timeline, run.Start) {
		if len(open) == 0 {
			return
		}
		if !later.Converged() || later.lists[actionList] == examined {
			continue
		}
		examined = later.lists[actionList]
		found := slices.DeleteFunc(slices.Clone(w.Actions(later)), func(a *Action) bool { return !open[key(a)] })
		w.catalogue(later, found)
		for _, a := range found {
			if a.Converged() {
				delete(open, key(a))
			}
		}
	}
}
