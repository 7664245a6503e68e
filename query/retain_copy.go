package query

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"runlog/query/internal/content"
	"runlog/query/internal/past"
	"runlog/store"
)

// NeededCopies returns the versions of files that must stay whole, if all that the
// archive alone can rebuild of the remaining runs is to outlast the removal of some.
// The copy that a chain of diffs starts from is most often in the oldest run.
func (q *Query) NeededCopies(removed []*store.Run) (copies []*store.Copy) {
	if !q.r.HasCopies() {
		return nil
	}
	secrets := q.r.KnownSecrets(nil).Marked
	after := New(q.r.Without(removed), Scope{})
	for _, m := range after.past.Machines() {
		if m.Tool != store.Chef || m.MomentAt(time.Time{}).Run == nil {
			continue
		}
		whole, left := q.past.Machine(q.r.Run(m.MomentAt(time.Time{}).Run.ID)), after.statesLeft(m)
		for _, path := range slices.Sorted(maps.Keys(left)) {
			copies = append(copies, q.neededOf(q.versionsOf(whole, path, past.Entry{}), after.versionsOf(m, path, past.Entry{}), left[path], secrets)...)
		}
	}
	return copies
}

// statesLeft returns by path each state that a run left it in, oldest first.
func (q *Query) statesLeft(m *past.Machine) map[string][]past.State {
	left := map[string][]past.State{}
	seen := map[*store.Action]bool{} // runs share the actions that are the same
	for v := range q.past.Distinct(m.Since(time.Time{})) {
		for i, a := range v.Actions {
			if a.Path == "" || seen[a] || !a.Converged() && !a.Wrote {
				continue
			}
			seen[a] = true
			path, state := past.CleanPath(a.Path), v.Nth(i).Left()
			if n := len(left[path]); state.Sum() != "" && (n == 0 || left[path][n-1] != state) {
				left[path] = append(left[path], state)
			}
		}
	}
	return left
}

// neededOf goes through the remaining states of one path. It makes no copy of a
// version that the drop-in would not have copied.
func (q *Query) neededOf(before, after *versions, states []past.State, secrets []string) (copies []*store.Copy) {
	isCopied := func(sum string) bool { _, found := q.r.Copy(sum); return found }
	if !slices.ContainsFunc(states, func(s past.State) bool { return isCopied(s.Sum()) }) &&
		!slices.ContainsFunc(before.changes, func(c content.Change) bool { return isCopied(c.From) || isCopied(c.To) }) {
		return nil
	}
	kept := content.NewLibrary(after.changes, func(string) (string, bool) { return "", false })
	for _, state := range states {
		if _, ok := kept.Get(state.Sum()); ok {
			continue
		}
		text, ok := before.Get(state.Sum())
		data := text.String()
		holds := func(secret string) bool { return strings.Contains(data, secret) }
		if ok && (isCopied(state.Sum()) || anyoneMayRead(state) && !slices.ContainsFunc(secrets, holds)) {
			copies = append(copies, &store.Copy{Path: before.path, Content: data})
			kept.Offer(data)
		}
	}
	return copies
}

// anyoneMayRead takes a mode that is unknown for the default.
func anyoneMayRead(s past.State) bool {
	base := 10
	if strings.HasPrefix(s.Get("mode"), `"`) {
		base = 8
	}
	mode, err := strconv.ParseUint(past.Plain(s.Get("mode")), base, 32)
	return err != nil || mode&0o004 != 0
}
