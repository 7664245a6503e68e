package ingest

import (
	"context"
	"slices"
	"time"

	"runlog/store"
)

// Health is what Check found.
type Health struct {
	OK bool `json:"ok"`
	// Messages and Runs are counted only in an archive that is sound.
	Messages int      `json:"messages"`
	Runs     int      `json:"runs"`
	Problems []string `json:"problems"`
	// Format is the version of a sound archive's format.
	Format int `json:"format"`
}

// Check reads all of an archive, and compares its indexes with what its messages
// say. Damage is no error. progress, which may be nil, is told the bytes read.
func Check(ctx context.Context, a *store.Archive, progress func(done, total int64)) (Health, error) {
	copied, problems, err := a.Inspect()
	if err != nil || len(problems) > 0 {
		return Health{Problems: problems}, err
	}
	h := Health{Problems: []string{}}
	b, rebuilt := &rebuilder{ctx: ctx, progress: progress}, store.Memory()
	// An ingest that is still at work, or was killed, may have put runs off.
	if err = (&keeper{archive: copied}).catchUp(true); err == nil {
		err = b.copy(rebuilt, copied)
	}
	if err == nil {
		err = viewBoth(copied, rebuilt, func(r, other *store.Reader) {
			h.Problems, h.Format = append(h.Problems, r.Differences(other)...), r.Format()
			for _, t := range r.Timelines() {
				h.Runs += t.Runs
			}
		})
	}
	if problem := store.Problem(err); problem != "" {
		h.Problems, err = append(h.Problems, problem), nil
	}
	if len(h.Problems) > 0 || err != nil {
		return Health{Problems: h.Problems}, err
	}
	h.OK, h.Messages = true, b.kept
	return h, nil
}

func viewBoth(a, b *store.Archive, fn func(a, b *store.Reader)) error {
	return b.View(func(second *store.Reader) error {
		return a.View(func(first *store.Reader) error { fn(first, second); return nil })
	})
}

// Repaired is what Repair did.
type Repaired struct {
	// Messages counts those that were saved.
	Messages int `json:"messages"`
	// Mended counts the stored values in which a flipped bit was put right.
	Mended int `json:"mended"`
	Lost   int `json:"lost"`
	// MoreMayBeLost says that the count of all messages is itself lost.
	MoreMayBeLost bool `json:"more_may_be_lost"`
	// LostFrom and LostTo span the lost messages whose time is known.
	LostFrom *time.Time `json:"lost_from"`
	LostTo   *time.Time `json:"lost_to"`
	// LostRuns holds the ids of the runs that are known to be lost whole.
	LostRuns []string `json:"lost_runs"`
	// LostRejected says that the rejected input could not be saved.
	LostRejected bool `json:"lost_rejected"`
	// Reread says that the next ingest reads the known files from their start.
	Reread  bool   `json:"reread"`
	OldFile string `json:"old_file"`
}

// Repair builds a new archive from the messages that can be found in a's file,
// puts it in that file's place, and keeps the old file beside it.
func Repair(ctx context.Context, a *store.Archive, progress func(done, total int64)) (Repaired, error) {
	if _, err := a.Salvage(); err != nil {
		return Repaired{}, err
	}
	out := Repaired{LostRuns: []string{}}
	b := &rebuilder{ctx: ctx, progress: progress}
	done, err := a.Rewrite(true, func(draft *store.Archive, last bool) error {
		remains, err := a.Salvage()
		if err != nil {
			return err
		}
		var loss store.Loss
		err = b.fill(draft, func(emit func([]byte) error) (err error) {
			loss, err = b.feed.FromRemains(remains, emit)
			return err
		})
		if err != nil || !last {
			return err
		}
		out.Mended, out.Lost, out.MoreMayBeLost = remains.Mended(), loss.Messages, loss.Uncounted
		if !loss.From.IsZero() {
			out.LostFrom, out.LostTo = &loss.From, &loss.To
		}
		return draft.Update(func(w *store.Writer) error {
			out.carryOver(remains, w)
			// Their index can outlive the messages that kept pruned runs out.
			if err := b.addTombstone(w, remains.TombstoneMissingFrom(w.Reader)); err != nil {
				return err
			}
			return b.addGaps(w, out.noteLostRuns(remains, w.Reader))
		})
	})
	out.Messages, out.OldFile = b.kept, done.Kept
	return out, err
}

// carryOver copies what does not derive from messages, each part if it can be read.
func (out *Repaired) carryOver(remains *store.Remains, w *store.Writer) {
	var sources map[string]string
	var rejected []store.Rejection
	read := func(fn func(r *store.Reader)) bool {
		return remains.View(func(r *store.Reader) error { fn(r); return nil }) == nil
	}
	if !read(func(r *store.Reader) { sources = r.Sources() }) {
		sources, out.Reread = remains.Sources(), true
	}
	out.Reread = out.Reread || out.Lost > 0 || out.MoreMayBeLost
	for path, state := range sources {
		if out.Reread {
			state = source{kind: decodeSource(state).kind}.encode()
		}
		w.SetSource(path, state)
	}
	out.LostRejected = !read(func(r *store.Reader) { rejected = slices.Collect(r.Rejected()) })
	for _, rejection := range rejected {
		w.Reject(rejection)
	}
	if !read(w.KeepSecrets) {
		for _, secret := range remains.Secrets() { // the messages have brought back nearly all
			w.AddSecret(secret)
		}
	}
}

// noteLostRuns returns the gaps that keep a lost run's changes from being taken
// for drift. They close when the runs come back.
func (out *Repaired) noteLostRuns(remains *store.Remains, repaired *store.Reader) (gaps []store.Gap) {
	if out.Lost == 0 {
		return nil
	}
	// Where the index of runs is lost too, the messages' times are all there is to tell.
	_ = remains.View(func(r *store.Reader) error {
		lost := r.RunsMissingFrom(repaired)
		for _, run := range lost {
			out.LostRuns = append(out.LostRuns, run.ID)
		}
		gaps = repaired.Gaps(r, nil, lost)
		return nil
	})
	return gaps
}
