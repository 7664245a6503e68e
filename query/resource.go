package query

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xrash/smetrics"

	"runlog/query/internal/pick"
	"runlog/store"
)

// known is a resource of one timeline.
type known struct {
	store.Resource
	timeline *store.Timeline
}

func (k known) resource() string { return k.Type + "[" + k.Name + "]" }

func (k known) is(a *store.Action) bool {
	return a.Name == k.Name && a.Type == k.Type && a.Path == k.Path
}

// catalogue returns the resources of timelines that keep accepts.
func (q *Query) catalogue(timelines []*store.Timeline, keep func(known) bool) []known {
	var all []known
	for _, t := range timelines {
		for r := range q.r.Resources(t) {
			if k := (known{r, t}); keep(k) {
				all = append(all, k)
			}
		}
	}
	return all
}

func anyResource(known) bool { return true }

// findResource returns the resources that name means: type[name], a path, or a
// bare name. They are all on one node, and are all one thing.
func (q *Query) findResource(name string, timelines []*store.Timeline) ([]known, error) {
	found := q.matchResource(name, timelines)
	var nodes, things []string
	for _, k := range found {
		nodes, things = append(nodes, k.timeline.Node), append(things, k.resource())
	}
	if nodes = slices.Compact(nodes); len(nodes) > 1 {
		return nil, &UsageError{fmt.Sprintf("%s is on %d nodes", name, len(nodes)), nodes, "choose one with --node"}
	}
	if len(found) == 0 {
		var names []string
		for _, k := range q.catalogue(timelines, anyResource) {
			names = append(names, cmp.Or(k.Path, k.resource()))
		}
		where := ""
		if len(timelines) == 1 && len(q.r.Timelines()) > 1 {
			where = fmt.Sprintf(" in the %s runs of %s", timelines[0].Tool, timelines[0].Node)
		}
		return nil, &NotFoundError{fmt.Sprintf("no resource or path is called %q%s", name, where), nearNames(name, names),
			"runlog files lists the paths, and runlog show --all a run's resources"}
	}
	for _, k := range found[1:] {
		if a := found[0]; !(k.Path != "" && samePath(k.Path, a.Path) || k.Name == a.Name && (isType(k.Type, a.Type) || isType(a.Type, k.Type))) {
			slices.Sort(things)
			return nil, &UsageError{fmt.Sprintf("%q could mean several resources", name), slices.Compact(things), "name one as type[name]"}
		}
	}
	return found, nil
}

// matchResource tries the meanings of a name from the most exact.
func (q *Query) matchResource(name string, timelines []*store.Timeline) []known {
	at := func(path string) func(known) bool {
		clean := cleanPath(path)
		return func(k known) bool { return k.Path != "" && cleanPath(k.Path) == clean }
	}
	meanings := []func(known) bool{at(name), func(k known) bool { return k.Name == name }}
	if kind, rest, ok := strings.Cut(name, "["); ok && strings.HasSuffix(rest, "]") {
		inner := strings.TrimSuffix(rest, "]")
		// An unprocessed resource keeps its unresolved type, and has no history under it.
		alike := q.catalogue(timelines, func(k known) bool { return k.Name == inner && isType(k.Type, kind) })
		if exact := pick.All(alike, func(k known) bool { return k.Type == kind && !k.Converged.IsZero() }); len(exact) > 0 {
			return pick.All(alike, func(k known) bool { return k.Type == kind })
		} else if len(alike) > 0 {
			return alike
		}
		atPath := at(inner)
		meanings = slices.Insert(meanings, 0, func(k known) bool { return (kind == k.Type || kind == "file") && atPath(k) })
	}
	for _, means := range meanings {
		if found := q.catalogue(timelines, means); len(found) > 0 {
			return found
		}
	}
	return nil
}

func samePath(a, b string) bool { return a == b || cleanPath(a) == cleanPath(b) }

// cleanPath spells a path one way. A Windows path has no case and either slash.
func cleanPath(p string) string {
	if len(p) > 1 && p[1] == ':' || strings.HasPrefix(p, `\\`) {
		p = strings.ToLower(strings.ReplaceAll(p, `\`, "/"))
	}
	return path.Clean(p)
}

// nearNames returns the few names that look most like one that was not found.
func nearNames(name string, names []string) []string {
	const most, longest = 5, 200
	want := strings.ToLower(name[:min(len(name), longest)])
	bare := func(s string) string {
		return strings.TrimSuffix(s[strings.IndexByte(s, '[')+1:], "]")
	}
	distances := map[string]int{}
	for _, candidate := range names {
		have := strings.ToLower(candidate[:min(len(candidate), longest)])
		a, b := bare(want), bare(have)
		distance := smetrics.WagnerFischer(a, b, 1, 1, 1)
		switch base := smetrics.WagnerFischer(path.Base(a), path.Base(b), 1, 1, 1); {
		case distance <= 1+len(a)/5:
			distances[candidate] = distance
		case base <= len(path.Base(a))/4 || len(a) > 2 && strings.Contains(have, a):
			distances[candidate] = len(a) + min(base, len(a))
		}
	}
	var near []string
	for candidate := range distances {
		near = append(near, candidate)
	}
	slices.SortFunc(near, func(a, b string) int { return cmp.Or(distances[a]-distances[b], strings.Compare(a, b)) })
	return near[:min(len(near), most)]
}
