package store

import (
	"reflect"
	"slices"
)

// An archive of format 1 is read as it is. Its records came from readers that
// have been corrected since, so a check compares with a rebuild only what both
// derive alike. The checksums vouch for the rest.

// format1Tables returns those whose keys are still derived as they were. The runs
// of Ansible and Ganeti are not: they name more paths, hosts and nodes now.
func (r *Reader) format1Tables() []string {
	tables := []string{orderTable, gapTable, policyTable, eventTable, eventIndexTable, pieceTable, linkTable, staleTable}
	if slices.ContainsFunc(r.Timelines(), func(t *Timeline) bool { return t.Tool != Chef }) {
		return tables
	}
	return append(tables, timelineTable, runTable, idTable, entityTable, trailTable, resourceTable, assembledTable)
}

// format1Likeness is how a run of format 1 is like its twin in a rebuild.
var format1Likeness = likeness{
	run: func(old, twin Run) bool {
		twin.Server, twin.revision = old.Server, old.revision
		twin.Partial, twin.named = twin.Partial && !twin.named, false
		twin.sum, twin.traceSum = old.sum, old.traceSum // those of an assembled run cover its records
		return reflect.DeepEqual(old, twin)
	},
	actions: func(old, twin []*Action) bool {
		return slices.EqualFunc(old, twin, func(a, b *Action) bool {
			return actions.equal([]*Action{withoutState(*a)}, []*Action{withoutState(*b)})
		})
	},
	steps: func(old, twin []*Step) bool {
		return slices.EqualFunc(old, twin, func(a, b *Step) bool { return a.Resource == b.Resource && a.Action == b.Action })
	},
	inputs: func(old, twin []*Input) bool { return inputs.equal(planOf(old), planOf(twin)) },
}

func withoutState(a Action) *Action {
	a.Before, a.After, a.Wrote = nil, nil, false
	return &a
}

// planOf returns the inputs that say which code ran.
func planOf(all []*Input) []*Input {
	return slices.DeleteFunc(slices.Clone(all), func(in *Input) bool {
		return in.Kind != Cookbook && in.Kind != Recipe && in.Kind != Policy && in.Kind != CookbookFile
	})
}
