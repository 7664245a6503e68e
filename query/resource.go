package query

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xrash/smetrics"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
)

// catalogue returns the resources of machines that keep accepts.
func catalogue(machines []*past.Machine, keep func(past.Known) bool) []past.Known {
	var all []past.Known
	for _, m := range machines {
		for k := range m.Resources() {
			if keep(k) {
				all = append(all, k)
			}
		}
	}
	return all
}

func anyResource(past.Known) bool { return true }

// findResource returns the resources that name means: type[name], a path, or a
// bare name. They are all on one node, and are all one thing.
func (q *Query) findResource(name string, machines []*past.Machine) ([]past.Known, error) {
	found := matchResource(name, machines)
	var nodes, things []string
	for _, k := range found {
		nodes, things = append(nodes, k.Machine.Name), append(things, k.String())
	}
	if nodes = slices.Compact(nodes); len(nodes) > 1 {
		return nil, &UsageError{fmt.Sprintf("%s is on %d nodes", name, len(nodes)), nodes, "choose one with --node"}
	}
	if len(found) == 0 {
		var names []string
		for _, k := range catalogue(machines, anyResource) {
			names = append(names, cmp.Or(k.Path, k.String()))
		}
		where := ""
		if len(machines) == 1 && len(q.past.Machines()) > 1 {
			where = fmt.Sprintf(" in the %s runs of %s", machines[0].Tool, machines[0].Name)
		}
		return nil, &NotFoundError{fmt.Sprintf("no resource or path is called %q%s", name, where), nearNames(name, names),
			"runlog files lists the paths, and runlog show --all a run's resources"}
	}
	for _, k := range found[1:] {
		if a := found[0]; !(k.Path != "" && past.CleanPath(k.Path) == past.CleanPath(a.Path) || k.Name == a.Name && (past.IsType(k.Type, a.Type) || past.IsType(a.Type, k.Type))) {
			slices.Sort(things)
			return nil, &UsageError{fmt.Sprintf("%q could mean several resources", name), slices.Compact(things), "name one as type[name]"}
		}
	}
	return found, nil
}

// matchResource tries the meanings of a name from the most exact.
func matchResource(name string, machines []*past.Machine) []past.Known {
	at := func(path string) func(past.Known) bool {
		clean := past.CleanPath(path)
		return func(k past.Known) bool { return k.Path != "" && past.CleanPath(k.Path) == clean }
	}
	meanings := []func(past.Known) bool{at(name), func(k past.Known) bool { return k.Name == name }}
	if kind, rest, ok := strings.Cut(name, "["); ok && strings.HasSuffix(rest, "]") {
		inner := strings.TrimSuffix(rest, "]")
		// An unprocessed resource keeps its unresolved type, and has no history under it.
		alike := catalogue(machines, func(k past.Known) bool {
			return (k.Name == inner || k.Name == k.Path && past.CleanPath(k.Path) == past.CleanPath(inner)) && past.IsType(k.Type, kind)
		})
		if exact := pick.All(alike, func(k past.Known) bool { return k.Type == kind && !k.Converged.IsZero() }); len(exact) > 0 {
			return pick.All(alike, func(k past.Known) bool { return k.Type == kind })
		} else if len(alike) > 0 {
			return alike
		}
		atPath := at(inner)
		meanings = slices.Insert(meanings, 0, func(k past.Known) bool { return (kind == k.Type || kind == "file") && atPath(k) })
	}
	for _, means := range meanings {
		if found := catalogue(machines, means); len(found) > 0 {
			return found
		}
	}
	return fillersOf(name, machines)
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
	sorts.By(near, func(a, b string) int { return cmp.Or(distances[a]-distances[b], strings.Compare(a, b)) })
	return near[:min(len(near), most)]
}
