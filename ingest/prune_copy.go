package ingest

import (
	"maps"
	"slices"

	"runlog/ingest/internal/own"
	"runlog/store"
)

// needsCopy reports whether a copy that an earlier prune kept is still needed.
func (p *pruner) needsCopy(c *store.Copy) bool {
	return slices.ContainsFunc(p.Copies, func(needed *store.Copy) bool { return needed.Content == c.Content })
}

// keepCopies adds the versions that went with the removed runs, and that the
// remaining ones are rebuilt from. For a leak, one with a secret of theirs stays out.
func (p *pruner) keepCopies(w *store.Writer) error {
	leaked := newSecretSearch(slices.Collect(maps.Keys(p.secrets.values)))
	for _, c := range p.Copies {
		if _, there := w.Copy(c.Sum()); there || p.Thorough && len(leaked.in([]byte(c.Content))) > 0 {
			continue
		}
		raw, err := own.Copy(c)
		if err != nil {
			return err
		}
		w.Add(p.decoder.stored(raw))
	}
	return nil
}
