package ansible

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/internal/sorts"
)

// result is what one task did on one host.
type result struct {
	// lane is the callback and form of capture. Within one, results are in order.
	lane                             string
	host, name, source               string
	play, playID, playSource, taskID string
	// guest marks a result that another host delegated to this one.
	guest                        bool
	role                         role
	failed, unreachable, skipped bool
	start, end                   time.Time // either may be zero
	value                        gjson.Result
	// key is the same for the results of two lanes that are one.
	key string
}

func (r *result) isPosix() bool { return r.lane == lineLane || r.lane == documentLane }

// fields is a JSON object, walked once.
type fields map[string]gjson.Result

func members(v gjson.Result) fields {
	f := fields{}
	if v.IsObject() {
		v.ForEach(func(key, value gjson.Result) bool {
			f[jsontext.String(key)] = value
			return true
		})
	}
	return f
}

// text returns the first of some fields that is a plain value and not empty.
func (f fields) text(names ...string) string {
	for _, name := range names {
		if v := f[name]; v.Type != gjson.JSON && v.String() != "" {
			return jsontext.String(v)
		}
	}
	return ""
}

// sequence returns one host's results in the order in which they ran, each once
// however many captures have it.
func sequence(results []*result) []*result {
	var posix, events []*result
	for _, r := range results {
		if r.isPosix() {
			r.key, posix = r.taskID+moment(r.start), append(posix, r)
		} else {
			r.key, events = r.fingerprint(), append(events, r)
		}
	}
	// jsonl knows more: when a task ended on each host, and which are handlers.
	sorts.Stable(posix, func(a, b *result) int {
		return cmp.Or(a.start.Compare(b.start), cmp.Compare(a.key, b.key), cmp.Compare(a.lane, b.lane), cmp.Compare(a.value.Raw, b.value.Raw))
	})
	posix, events = slices.CompactFunc(posix, func(a, b *result) bool { return a.key == b.key }), orderEvents(events)
	if len(posix) == 0 || len(events) == 0 {
		return append(posix, events...)
	}
	keyByName(posix)
	keyByName(events)
	return weave(posix, events)
}

// orderEvents goes by the time stamps if all have one. Else it goes by the order
// of arrival, in the fullest capture first, and by the ids of the plays.
func orderEvents(events []*result) []*result {
	var lanes [][]*result
	seen, stamps, playIDs := map[[2]string]bool{}, map[string]time.Time{}, map[string]string{}
	for _, r := range events {
		stamps[r.key], playIDs[r.key] = earliest(stamps[r.key], r.end), max(playIDs[r.key], r.playID)
		if seen[[2]string{r.lane, r.key}] {
			continue
		}
		seen[[2]string{r.lane, r.key}] = true
		i := slices.IndexFunc(lanes, func(lane []*result) bool { return lane[0].lane == r.lane })
		if i < 0 {
			i, lanes = len(lanes), append(lanes, nil)
		}
		lanes[i] = append(lanes[i], r)
	}
	// Captures that share nothing are parts of one stream, and stay as they came.
	if len(seen) > len(stamps) {
		sorts.Stable(lanes, func(a, b []*result) int { return cmp.Or(len(b)-len(a), cmp.Compare(a[0].lane, b[0].lane)) })
	}
	var all []*result
	for _, lane := range lanes {
		all = weave(all, lane)
	}
	if !slices.ContainsFunc(all, func(r *result) bool { return stamps[r.key].IsZero() }) {
		sorts.Stable(all, func(a, b *result) int { return stamps[a.key].Compare(stamps[b.key]) })
	} else {
		sortByPlay(all, playIDs)
	}
	return all
}

// sortByPlay leaves a failure that has no play id with the other results of the
// play of its name, or else with the result before it.
func sortByPlay(all []*result, playIDs map[string]string) {
	byName := map[string][]string{}
	for _, r := range all {
		if id := playIDs[r.key]; id != "" && !isCounted(id) {
			return
		} else if id != "" && !slices.Contains(byName[r.play], id) {
			byName[r.play] = append(byName[r.play], id)
		}
	}
	previous := ""
	for _, r := range all {
		if ids := byName[r.play]; playIDs[r.key] == "" && len(ids) == 1 {
			playIDs[r.key] = ids[0]
		}
		previous = cmp.Or(playIDs[r.key], previous)
		playIDs[r.key] = previous
	}
	sorts.Stable(all, func(a, b *result) int { return cmp.Compare(playIDs[a.key], playIDs[b.key]) })
}

// keyByName lines up two callbacks, which have only the tasks' names in common.
func keyByName(results []*result) {
	met := map[string]int{}
	for _, r := range results {
		name := strconv.FormatBool(r.skipped) + r.name
		met[name]++
		r.key = strconv.Itoa(met[name]) + name
	}
}

// weave adds to spine the results that only other has, each after the one that
// precedes it there.
func weave(spine, other []*result) []*result {
	place := map[string]int{}
	for i, r := range spine {
		place[r.key] = i
	}
	at := len(spine)
	if i := slices.IndexFunc(other, func(r *result) bool { _, shared := place[r.key]; return shared }); i >= 0 {
		at = place[other[i].key]
	}
	before := make([][]*result, len(spine)+1)
	for _, r := range other {
		if i, shared := place[r.key]; shared {
			at, spine[i].role = i+1, max(spine[i].role, r.role)
		} else {
			before[at] = append(before[at], r)
		}
	}
	var all []*result
	for i, r := range spine {
		all = append(append(all, before[i]...), r)
	}
	return append(all, before[len(spine)]...)
}
