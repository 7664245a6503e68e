package ansible

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/ingest/internal/mqtt"
	"runlog/store"
)

// Effort is the work that went into runs that are still unfinished, and that
// will have to be done again when more of them arrives.
type Effort struct {
	Time time.Duration
	// Actions counts those of the longest such run.
	Actions int
}

// Assemble rebuilds the runs of every group that has new messages.
func Assemble(w *store.Writer) Effort {
	a := assembler{w: w, done: map[string]bool{}, recaps: map[string]*recap{}}
	var rivals []string
	for _, group := range w.TakeStale() {
		if at, ok := strings.CutPrefix(group, recapGroup); ok {
			rivals = append(rivals, a.recap(at).claimants...)
		} else {
			rivals = append(rivals, a.rebuild(group)...)
		}
	}
	for _, group := range rivals {
		a.rebuild(group)
	}
	return a.effort
}

type assembler struct {
	w      *store.Writer
	done   map[string]bool   // by group
	recaps map[string]*recap // by moment
	effort Effort
}

// rebuild makes the runs of a group and of those linked to it. It returns the
// groups that may have held one of its recaps until now.
func (a *assembler) rebuild(group string) (rivals []string) {
	if a.done[group] {
		return nil
	}
	began, groups := time.Now(), []string{group}
	a.done[group] = true
	for i := 0; i < len(groups); i++ {
		for _, linked := range a.w.Links(groups[i], "", "") {
			if !a.done[linked] {
				a.done[linked], groups = true, append(groups, linked)
			}
		}
	}
	slices.Sort(groups)
	var versions []*store.Version
	var recaps []string
	for _, e := range split(a.messages(groups...)) {
		for _, at := range a.w.Links(recapGroup, moment(e.from), moment(e.to.Add(recapDelay))) {
			if r := a.recap(at); len(r.claimants) > 0 && slices.Contains(groups, r.claimants[0]) {
				e.messages, rivals = append(e.messages, r.messages...), append(rivals, r.claimants[1:]...)
				recaps = append(recaps, recapGroup+at)
			}
		}
		versions = append(versions, e.versions()...)
	}
	a.w.Assemble(groups, recaps, versions)
	unfinished := false
	for _, v := range versions {
		if v.Run.Status == store.Unfinished {
			unfinished, a.effort.Actions = true, max(a.effort.Actions, len(v.Actions))
		}
	}
	if unfinished {
		a.effort.Time += time.Since(began)
	}
	return rivals
}

func (a *assembler) messages(groups ...string) []*message {
	var all []*message
	for raw := range a.w.Pieces(groups...) {
		if m, _ := parse(mqtt.Read(raw)); m != nil { // it was read once before it was filed
			all = append(all, m)
		}
	}
	return all
}

// recap is the last line of jsonl's output, which names no execution. It belongs
// to the one that had the last result on its hosts, a moment before.
type recap struct {
	messages []*message
	// claimants are the groups that had such a result, the latest first.
	claimants []string
}

// recapDelay is how long after the last result a recap may come. It is usually
// a few milliseconds.
const recapDelay = time.Minute

func (a *assembler) recap(at string) *recap {
	if a.recaps[at] != nil {
		return a.recaps[at]
	}
	r := &recap{messages: a.messages(recapGroup + at)}
	last := map[string]string{} // the moment of each group's last result
	for _, m := range r.messages {
		for host := range m.stats {
			for _, link := range a.w.Links(seenOn+host, moment(m.from.Add(-recapDelay)), moment(m.from.Add(time.Microsecond))) {
				group := link[len(momentLayout):]
				last[group] = max(last[group], link)
			}
		}
	}
	r.claimants = slices.SortedFunc(maps.Keys(last), func(x, y string) int { return cmp.Compare(last[y], last[x]) })
	a.recaps[at] = r
	return r
}
