package ingest

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"time"

	"runlog/ingest/internal/own"
	"runlog/store"
)

// When a log is replaced and the old one cannot be found, nothing tells whether Chef
// wrote more to it after it was last read. That stretch becomes a gap, so that what a
// lost run changed is not called drift. The gap closes if such a run is ingested.

// loss is the end of a stretch in which runs may be lost. It rides on the item that
// has the first run after it, or on one without a message if there is none yet.
type loss struct {
	file string
	// last is the last run that was read before.
	last runMark
	// told says that the warning has been given.
	told bool
}

func lossWarning(file string) string {
	return file + " was replaced, and the old file is nowhere near it: any run that it gained since the last ingest is missing"
}

const lossAdvice = "; if rotation moves it to another folder, name that once: runlog ingest FOLDER"

// lossWatch follows one file from the loss of its log to the next run of each node.
type lossWatch struct {
	loss
	// open says that no run has come since the loss.
	open bool
	// seen has the nodes that have had a run since. It is nil with no loss.
	seen map[string]bool
}

func newLossWatch(file string, old source) *lossWatch {
	w := &lossWatch{loss: loss{file, old.last, old.afterLoss}, open: old.afterLoss}
	if w.open {
		w.seen = map[string]bool{}
	}
	return w
}

func (w *lossWatch) begin(last runMark) {
	w.last, w.told, w.open, w.seen = last, false, true, map[string]bool{}
}

// check returns the loss that a message ends, or nil.
func (w *lossWatch) check(m *store.Message) *loss {
	if w.seen == nil || m == nil || len(m.Runs) != 1 || m.Runs[0].Run.Tool != store.Chef || w.seen[m.Runs[0].Run.Node] {
		return nil
	}
	w.open, w.seen[m.Runs[0].Run.Node] = false, true
	return new(w.loss)
}

// unended returns a new loss after which no run has come, or nil.
func (w *lossWatch) unended() *loss {
	if !w.open || w.told {
		return nil
	}
	return new(w.loss)
}

// noteLoss records the gap before an item's run, or up to now. A file that starts
// with a run that the archive has had is the old one edited, or overlaps it.
func (b *batch) noteLoss(w *store.Writer, it item) {
	g := store.Gap{Tool: store.Chef, From: time.Unix(it.loss.last.start+1, 0), To: time.Now().Truncate(time.Second), Runs: 1}
	node := it.loss.last.node
	if it.message != nil {
		run := &it.message.Runs[0].Run
		if w.Run(run.ID) != nil || w.Buried(run.ID) {
			return
		}
		node, g.To = nodeSum(run.Node), time.Unix(run.Start.Unix()-1, 0)
	}
	for _, t := range w.Timelines() {
		if t.Tool != store.Chef || nodeSum(t.Node) != node || g.To.Before(g.From) {
			continue
		}
		g.Node = t.Node
		// A gap up to the time of the warning would close on a run that had begun by then, so this one follows it.
		if raw, err := own.Gap(g); err == nil {
			w.Add(new(decoder).stored(raw))
		}
		if !it.loss.told {
			b.warnings = append(b.warnings, fmt.Sprintf("%s, so a gap is recorded for %s after %s%s", lossWarning(it.loss.file),
				cmp.Or(t.Node, "its node"), time.Unix(it.loss.last.start, 0).UTC().Format(time.RFC3339), lossAdvice))
		}
		return
	}
}

func nodeSum(name string) uint32 { return crc32.ChecksumIEEE([]byte(name)) }
