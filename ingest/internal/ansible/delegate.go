package ansible

import (
	"cmp"
	"maps"
	"slices"

	"runlog/internal/sorts"
	"runlog/store"
)

// A delegated task stays in the run of the host that it ran for, as Ansible counts
// it there. Its paths go to the delegate's run, in a task of the same name.

// sendAway marks the items that ran on another host, and returns those that worked
// on a delegate's path, which may be the host's own. whole is the result that they are the turns of.
func sendAway(items []item, whole item, host string) map[string][]item {
	away := map[string][]item{}
	for i, it := range items {
		mark := it.fields["_ansible_delegated_vars"]
		if !mark.IsObject() {
			mark = whole.fields["_ansible_delegated_vars"]
		}
		delegate := members(mark).text("ansible_delegated_host", "ansible_host")
		if !mark.IsObject() {
			continue
		}
		if delegate != "" && it.path() != "" && (it.status == store.Updated || it.status == store.UpToDate) {
			away[delegate] = append(away[delegate], it)
		}
		items[i].elsewhere = delegate != host
	}
	return away
}

// visit is what one host's task did on a delegate.
type visit struct {
	from   *hostRun
	result *result
	items  []item
}

// visitsAmong returns the visits to each delegate, in the order in which they began.
func visitsAmong(hosts map[string]*hostRun) map[string][]visit {
	all := map[string][]visit{}
	for _, name := range slices.Sorted(maps.Keys(hosts)) {
		h := hosts[name]
		for i, o := range h.outcomes {
			for delegate, items := range o.delegated {
				all[delegate] = append(all[delegate], visit{h, h.results[i], items})
			}
		}
	}
	for _, visits := range all {
		sorts.Stable(visits, func(a, b visit) int {
			return cmp.Or(a.result.start.Compare(b.result.start), a.result.end.Compare(b.result.end))
		})
	}
	return all
}

// receive puts visits among the host's own results. Those that one task made for
// several hosts are as the turns of a loop.
func (h *hostRun) receive(visits []visit) {
	for len(visits) > 0 {
		first, own := visits[0].result, -1
		var items []item
		for ; len(visits) > 0 && visits[0].result.taskID == first.taskID && visits[0].result.name == first.name; visits = visits[1:] {
			if h.guests, items = append(h.guests, visits[0].from), append(items, visits[0].items...); visits[0].from == h {
				own = slices.Index(h.results, visits[0].result)
			}
		}
		if own < 0 {
			own = h.admit(*first)
		}
		o, changed := &h.outcomes[own], false
		for _, group := range byPath(items) {
			a := delegatedAction(group)
			if changed = changed || a.Status == store.Updated; h.results[own].guest {
				a.Before = append(a.Before, store.Property{Name: "delegated", Value: "true"})
			}
			if i := slices.IndexFunc(o.actions, func(other *store.Action) bool { return other.Path == a.Path }); i >= 0 {
				o.actions[i] = a
			} else {
				o.actions = append(o.actions, a)
			}
		}
		if h.results[own].label(o.actions, items[0].module); changed && !o.changed {
			o.changed, h.received = true, h.received+1
		}
	}
}

// admit adds another host's result, with no actions yet, and returns its place.
func (h *hostRun) admit(r result) int {
	at := len(h.results)
	for at > 0 && !r.start.IsZero() && h.results[at-1].start.After(r.start) {
		at--
	}
	r.role, r.guest = task, true
	h.results, h.outcomes = slices.Insert(h.results, at, &r), slices.Insert(h.outcomes, at, outcome{milliseconds: -1})
	return at
}

func delegatedAction(group []item) *store.Action {
	raced := chain(group)
	a := newAction(group)
	a.After = slices.DeleteFunc(a.After, func(p store.Property) bool { return raced && p.Name == "left_sha1" })
	return a
}

// chain puts first the item that found a file as no other left it, and last the
// one that left it as no other found it. Hosts edit a delegate's file side by side,
// and are reported in any order. raced says that the outcome is not known.
func chain(group []item) (raced bool) {
	sides := func(it item) (before, after string) {
		var text content
		for _, d := range it.diffs() {
			text.add(d)
		}
		return text.before, text.after
	}
	found, left, ends := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, it := range group {
		if before, after := sides(it); before != after {
			found[before], left[after] = true, true
		}
	}
	var places [3][]item
	for _, it := range group {
		before, after := sides(it)
		place := 1
		if before != after && !found[after] {
			place, ends[after] = 2, true
		}
		if before != after && !left[before] {
			place = 0
		}
		places[place] = append(places[place], it)
	}
	copy(group, slices.Concat(places[:]...))
	return len(ends) > 1
}

// isOnlyDelegate reports whether the host is in no play, and so in no recap.
func (h *hostRun) isOnlyDelegate() bool {
	return len(h.recaps) == 0 && len(h.guests) > 0 && !slices.ContainsFunc(h.results, func(r *result) bool { return !r.guest })
}

// guestsEnd stands in for the recap of a host that is only a delegate.
func (h *hostRun) guestsEnd(shared bool) (end stats, finished bool) {
	for _, guest := range h.guests {
		s, found := guest.recap(shared)
		if !found {
			return stats{}, false
		}
		end.time = latest(end.time, s.time)
	}
	return end, true
}
