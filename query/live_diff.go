package query

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/aymanbagabas/go-udiff"

	"runlog/query/internal/disk"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// maxDiffed is the size from which Chef too gives no diff.
const maxDiffed = 10_000_000

// HasEdits reports whether the content of any of the files differs.
func (d LiveDrift) HasEdits() bool { return slices.ContainsFunc(d.Items, Drift.isEdit) }

func (d Drift) isEdit() bool { return slices.Contains(d.Uncorrected, "checksum") }

// WithDiffs adds to each edited file below root the diff from what Chef left to what is there.
func (q *Query) WithDiffs(live LiveDrift, root string) (LiveDrift, error) {
	r, err := openRoot(root)
	if err != nil {
		return live, err
	}
	defer r.Close()
	live.Items = slices.Clone(live.Items)
	for i, d := range live.Items {
		m := pick.First(slices.Values(q.past.Machines()), func(m *past.Machine) bool { return m.Tool == store.Chef && m.Name == d.Node })
		if d.isEdit() && m != nil {
			live.Items[i] = q.withDiff(d, m, r)
		}
	}
	return live, nil
}

func (q *Query) withDiff(d Drift, m *past.Machine, root *disk.Root) Drift {
	left := m.Entry(&store.Action{Path: *d.Path})
	if !left.By.Found() { // pruned since the comparison
		return d
	}
	v := q.versionsOf(m, *d.Path, left)
	v.search(root)
	text, ok := v.Get(left.State.Sum())
	switch was := text.String(); {
	case v.unread != nil:
		d.NoDiff = fmt.Sprintf("the file cannot be read: %v", bareError(v.unread))
	case isBinary(v.data) || isBinary(was):
		d.NoDiff = "the file is binary"
	case max(len(was), len(v.data)) > maxDiffed:
		d.NoDiff = "the file is larger than 10 MB"
	case !ok:
		d.NoDiff = "what Chef left cannot be rebuilt from the archive or from Chef's backups"
	default:
		d.Diff, _ = udiff.ToUnified(*d.Path, *d.Path, was, udiff.Lines(was, v.data), udiff.DefaultContextLines) // its own edits fit
		d.Sensitive = v.sensitive(left)
	}
	return d
}

// isBinary lets text in an old encoding pass, which has few bytes that are not UTF-8.
func isBinary(data string) bool {
	return strings.Contains(data, "\x00") || !utf8.ValidString(data) && len(strings.ToValidUTF8(data, "")) < len(data)*3/4
}
