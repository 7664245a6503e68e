package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/own"
	"runlog/store"
)

// A pruned run stays out of the logs that the archive knew, however they are
// edited or replaced. Any other input is the operator asking for it back.

// origin says where a message was read. Its zero value is a stream.
type origin struct {
	// path is the file or folder that ingest was to read.
	path string
	// unasked says that ingest found the path by itself.
	unasked bool
}

func (o origin) isLog(r *store.Reader) bool { return o.unasked || r.ReadBeforePrune(o.path) }

// subjectOf returns the run or the group of pieces that a message belongs to.
func subjectOf(m *store.Message) string {
	if piece := recordIn[*store.Piece](m); piece != nil {
		return piece.Group
	}
	if m.Subject == "" && len(m.Runs) > 0 {
		return m.Runs[0].Run.ID
	}
	return m.Subject
}

// admits reports whether a message may be stored, and notes a pruned run that it brings back.
func (b *batch) admits(w *store.Writer, it item) bool {
	subject := subjectOf(it.message)
	switch {
	case !w.Buried(subject):
	case it.origin.isLog(w.Reader):
		b.KeptOut++
		return false
	case len(it.message.Runs) > 0 || recordIn[*store.Piece](it.message) != nil:
		b.revived = append(b.revived, subject)
	}
	return true
}

// noteRevival says that pruned runs are back. A group of pieces, which has a
// space in its name, does not tell how many.
func noteRevival(subjects []string, warn func(string)) {
	if len(subjects) == 0 {
		return
	}
	what := "pruned runs"
	if !slices.ContainsFunc(subjects, func(s string) bool { return strings.Contains(s, " ") }) {
		if what = fmt.Sprintf("%d pruned runs", len(subjects)); len(subjects) == 1 {
			what = fmt.Sprintf("the pruned run %.8s", subjects[0])
		}
	}
	warn("this input brought back " + what + ", secrets and all; runlog prune can undo that")
}

// bury adds the messages that keep some subjects out of the logs that w knows.
func (b *rebuilder) bury(w *store.Writer, subjects map[string]bool) error {
	const most = 100_000 // in one message
	digests := func(names []string) []string {
		for i, name := range names {
			names[i] = store.Digest(name)
		}
		slices.Sort(names)
		return names
	}
	var logs []string
	for path, s := range readSources(w.Reader) {
		if s.kind != member && !w.ReadBeforePrune(path) {
			logs = append(logs, path)
		}
	}
	logs = digests(logs)
	for part := range slices.Chunk(digests(slices.Collect(maps.Keys(subjects))), most) {
		if err := b.addTombstone(w, store.Tombstone{Subjects: strings.Join(part, ""), Logs: strings.Join(logs, "")}); err != nil {
			return err
		}
	}
	return nil
}

func (b *rebuilder) addTombstone(w *store.Writer, t store.Tombstone) error {
	raw, err := own.Tombstone(t)
	if err == nil && t != (store.Tombstone{}) {
		w.Add(b.decoder.stored(raw))
	}
	return err
}

// prunedInLogs returns the runs that the logs hold and that the archive has a gap
// for. Format 1 kept no other record of what it pruned.
func prunedInLogs(ctx context.Context, a *store.Archive) (subjects map[string]bool, err error) {
	var sources map[string]source
	err = a.View(func(r *store.Reader) error {
		if slices.ContainsFunc(r.Timelines(), func(t *store.Timeline) bool { return r.Pruned(t, time.Time{}, time.Now()) }) {
			sources = readSources(r)
		}
		return nil
	})
	// A place that is forgotten is a repair's, whose gaps wait to be read again.
	maps.DeleteFunc(sources, func(_ string, s source) bool { return !s.begun() })
	if err != nil || len(sources) == 0 {
		return nil, err
	}
	var d decoder
	logged := map[string]store.Run{}
	for _, path := range logFiles(sources) {
		// A log that cannot be read brings nothing back either.
		_ = eachFrame(ctx, path, func(f frame.Frame) error {
			if m, err := d.decode(f, path); err == nil && len(m.Runs) == 1 {
				run := m.Runs[0].Run
				logged[run.ID] = store.Run{Node: run.Node, Tool: run.Tool, Start: run.Start}
			}
			return nil
		})
	}
	subjects = map[string]bool{}
	err = a.View(func(r *store.Reader) error {
		for _, t := range r.Timelines() {
			for id, run := range logged {
				if run.Node == t.Node && run.Tool == t.Tool && r.Run(id) == nil && r.Pruned(t, run.Start, run.Start) {
					subjects[id] = true
				}
			}
		}
		return ctx.Err()
	})
	return subjects, err
}
