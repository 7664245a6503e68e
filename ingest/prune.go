package ingest

import (
	"context"
	"maps"
	"slices"
	"time"

	"runlog/internal/secret"
	"runlog/store"
)

// Removal says what Prune takes out of an archive.
type Removal struct {
	// Runs go, with their notes and events.
	Runs []*store.Run
	// Thorough is for a leak. It also removes a message that holds other runs besides,
	// and so those, and says where the runs' secrets still are.
	Thorough bool
	// Rules, which may be nil, add to what counts as a secret of the runs.
	Rules *secret.Rules
	// Node and Tool, where set, limit what else goes.
	Node string
	Tool store.Tool
	// Retire removes all that is Node's, and leaves no gap.
	Retire bool
	// Messages that belong to no run go if they are older than their sender's time
	// in Cutoffs, or else than Cutoff.
	Cutoff  time.Time
	Cutoffs map[string]time.Time
	// Copies are the versions of files that stay whole, whichever message has them.
	// Those that an earlier prune kept go, unless they are among these.
	Copies []*store.Copy
	// DryRun changes nothing.
	DryRun bool
	// Progress, which may be nil, is told how many bytes of messages have been read.
	Progress func(done, total int64)
}

// Pruned is what Prune did, or would do.
type Pruned struct {
	DryRun   bool `json:"dry_run"`
	Runs     int  `json:"runs"`
	Messages int  `json:"messages"`
	// KeptRuns counts the runs that are left. SharedRuns of them were to go, but
	// came in one message with a run that stays.
	KeptRuns   int `json:"kept_runs"`
	SharedRuns int `json:"shared_runs"`
	// SecretsLeft counts the removed runs' secrets that other messages still hold. They
	// stay masked. Without Thorough it counts only those that no name marks there.
	SecretsLeft int `json:"secrets_left"`
	// The file's sizes are 0 in a dry run.
	BytesBefore int64 `json:"bytes_before"`
	BytesAfter  int64 `json:"bytes_after"`
	// Leak is nil without Thorough.
	*Leak
}

// Prune replaces an archive's file with one that lacks some messages. What other
// processes store meanwhile is carried over, and so is how far each file was read.
func Prune(ctx context.Context, a *store.Archive, r Removal) (Pruned, error) {
	p := &pruner{Removal: r, old: a, out: Pruned{DryRun: r.DryRun}, buried: map[string]bool{}}
	p.secrets = secretSet{r.Rules, map[string]bool{}}
	p.rebuilder = rebuilder{ctx: ctx, wanted: p.wanted, progress: r.Progress}
	if r.DryRun {
		draft := store.Memory()
		if err := p.step(draft, false); err != nil {
			return p.out, err
		}
		err := p.step(draft, true)
		return p.out, err
	}
	done, err := a.Rewrite(false, p.step)
	p.out.BytesBefore, p.out.BytesAfter = done.SizeBefore, done.SizeAfter
	return p.out, err
}

type pruner struct {
	Removal
	rebuilder
	old         *store.Archive
	going, stay *runSet
	gaps        []store.Gap // of the old archive
	// secrets are those that go with the runs, and left those of them that the
	// draft's messages hold all the same.
	secrets secretSet
	left    []string
	buried  map[string]bool // the subjects of the runs' messages
	out     Pruned
}

func (p *pruner) step(draft *store.Archive, last bool) error {
	if err := p.old.View(p.survey); err != nil {
		return err
	}
	if err := p.copy(draft, p.old); err != nil {
		return err
	}
	if last {
		return draft.Update(func(w *store.Writer) error {
			return p.old.View(func(r *store.Reader) error { return p.finish(r, w) })
		})
	}
	// The draft must exist, even when nothing is left.
	if err := draft.Update(func(*store.Writer) error { return nil }); err != nil {
		return err
	}
	return p.traceSecrets(draft)
}

// survey divides the archive's runs into those that go and those that stay.
func (p *pruner) survey(r *store.Reader) error {
	going := map[string]bool{}
	for _, run := range p.Runs {
		going[run.ID] = true
	}
	var goes, stays []*store.Run
	for _, t := range r.Timelines() {
		for run := range r.RunsSince(t, time.Time{}) {
			if going[run.ID] || p.retires(t.Node, t.Tool) {
				if goes = append(goes, run); p.Thorough {
					p.secrets.addRun(r, run)
				}
			} else {
				stays = append(stays, run)
			}
		}
	}
	p.going, p.stay = newRunSet(r, goes), newRunSet(r, stays)
	return nil
}

func (p *pruner) retires(node string, tool store.Tool) bool {
	return p.Retire && node == p.Node && (p.Tool == "" || tool == p.Tool)
}

func (p *pruner) wanted(m *store.Message) bool {
	if g := recordIn[*store.Gap](m); g != nil {
		if !p.retires(g.Node, g.Tool) {
			p.gaps = append(p.gaps, *g)
		}
		return false // finish writes them anew, merged
	}
	if c := recordIn[*store.Copy](m); c != nil && len(m.Runs) == 0 {
		return p.needsCopy(c)
	}
	if recordIn[*store.Tombstone](m) != nil || !p.removes(m) {
		return true
	}
	p.out.Messages++
	if len(m.Runs) > 0 || recordIn[*store.Piece](m) != nil {
		p.buried[subjectOf(m)] = true
	}
	if p.Thorough {
		p.secrets.addMessage(m)
	}
	return false
}

func (p *pruner) removes(m *store.Message) bool {
	switch goes, stays := p.going.owns(m), p.stay.owns(m); {
	case goes || stays:
		return goes && (p.Thorough || !stays)
	case p.going.needs(m):
		return !p.stay.needs(m)
	case len(m.Runs) > 0: // it has only just arrived
		return p.retires(m.Runs[0].Run.Node, m.Runs[0].Run.Tool)
	case p.Tool != "" || p.Node != "" && m.Sender != p.Node:
		return false
	case p.Retire:
		return true
	}
	cutoff, known := p.Cutoffs[m.Sender]
	if !known {
		cutoff = p.Cutoff
	}
	return !m.Time.IsZero() && m.Time.Before(cutoff)
}

// traceSecrets looks for the secrets of removed runs in the messages that stay:
// an old password can be in the diff that replaced it. For a leak it looks for
// every secret of the runs, and in the logs too.
func (p *pruner) traceSecrets(draft *store.Archive) error {
	var sources map[string]source
	err := viewBoth(p.old, draft, func(old, kept *store.Reader) {
		still := kept.Secrets()
		p.secrets.add(slices.DeleteFunc(old.Secrets(), func(s string) bool { _, found := slices.BinarySearch(still, s); return found })...)
		sources = readSources(old)
	})
	if err != nil {
		return err
	}
	values := slices.Collect(maps.Keys(p.secrets.values))
	leak := &Leak{Secrets: len(values)}
	if len(values) > 0 {
		if p.left, err = leak.inArchive(p.ctx, draft, newSecretSearch(values)); err != nil {
			return err
		}
	}
	if p.Thorough {
		for _, run := range p.Runs {
			values = append(values, run.ID)
		}
		leak.inFiles(p.ctx, sources, newSecretSearch(values), p.old.Path())
		p.out.Leak = leak
	}
	return p.ctx.Err()
}

// finish carries over what does not derive from messages, and records the gaps.
func (p *pruner) finish(old *store.Reader, w *store.Writer) error {
	for path, state := range old.Sources() {
		w.SetSource(path, state)
	}
	var rejectedRemoved, rejectedLeft int
	for rejection := range old.Rejected() {
		if p.taints(rejection) {
			rejectedRemoved++
			continue
		}
		w.Reject(rejection)
		rejectedLeft++
	}
	if leak := p.out.Leak; leak != nil {
		leak.RejectedRemoved, leak.RejectedLeft = rejectedRemoved, rejectedLeft
	}
	for _, value := range p.left {
		w.AddSecret(value)
	}
	if err := p.bury(w, p.buried); err != nil {
		return err
	}
	if err := p.keepCopies(w); err != nil {
		return err
	}
	removed := old.RunsMissingFrom(w.Reader)
	p.out.Runs, p.out.SecretsLeft = len(removed), len(p.left)
	for _, t := range w.Timelines() {
		p.out.KeptRuns += t.Runs
	}
	for _, run := range p.Runs {
		if w.Run(run.ID) != nil {
			p.out.SharedRuns++
		}
	}
	removed = slices.DeleteFunc(removed, func(run *store.Run) bool { return p.retires(run.Node, run.Tool) })
	return p.addGaps(w, w.Gaps(old, p.gaps, removed))
}

// taints reports whether rejected input is too old, or holds what is being removed.
func (p *pruner) taints(r store.Rejection) bool {
	if !p.Retire && !p.Thorough {
		return p.Node == "" && p.Tool == "" && r.Time.Before(p.Cutoff)
	}
	names := slices.Collect(maps.Keys(p.secrets.values))
	if p.Retire {
		names = append(names, p.Node)
	}
	text := foldCase(append([]byte(r.Place+" "+r.Cause+" "), r.Data...))
	return slices.ContainsFunc(names, text.has) || slices.ContainsFunc(p.Runs, func(run *store.Run) bool { return text.has(run.ID) })
}
