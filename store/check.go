package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Inspect reads every page, value and table of the archive, and returns a copy
// in memory, or else what is damaged. It locks the file only while it copies.
func (a *Archive) Inspect() (copied *Archive, problems []string, err error) {
	file, ok := a.db.(*kv.File)
	if !ok {
		return nil, nil, errors.New("an archive in memory cannot be inspected")
	}
	// Another program's file, or a newer release's, is not for us to judge.
	if err := a.View(func(*Reader) error { return nil }); errors.Is(err, kv.ErrForeign) {
		if _, err := a.Salvage(); err != nil {
			return nil, nil, err
		}
		return nil, []string{"its meta pages or its list of buckets are spoilt"}, nil
	} else if err != nil && !errors.As(err, new(*kv.Damage)) {
		return nil, nil, err
	}
	memory, damage, err := file.Snapshot()
	if d, ok := errors.AsType[*kv.Damage](err); ok {
		damage = append(damage, d)
	} else if err != nil {
		return nil, nil, explain(a.path, err)
	}
	if len(damage) == 0 {
		copied = &Archive{path: a.path, db: memory}
		if err := copied.View(func(r *Reader) error { r.readAll(); return nil }); err != nil {
			return nil, []string{Problem(err)}, nil
		}
	}
	for _, d := range damage {
		problems = append(problems, d.Error())
	}
	return copied, problems, nil
}

// Problem returns what is damaged, if that is what err says, and else "".
func Problem(err error) string {
	if damage, ok := errors.AsType[*kv.Damage](err); ok {
		return damage.Error()
	}
	return ""
}

// readAll fetches all that the root vouches for.
func (r *Reader) readAll() {
	for bucket, last := range r.root.lastIDs {
		for id := range last {
			r.tx.Get(bucket, id+1)
		}
	}
	for name := range r.root.tables {
		for range r.table(name).Ascend("", "") {
		}
	}
	for range r.Rejected() {
	}
	listed := uint32(0)
	for range r.table(orderTable).Ascend("", "") {
		listed++
	}
	if stored := r.root.lastIDs[messageBucket]; listed != stored {
		panic(&kv.Damage{Cause: fmt.Sprintf("it holds %d messages, but lists %d", stored, listed)})
	}
}

// Differences compares the indexes with those of an archive that was rebuilt
// from the same messages, in the same order.
func (r *Reader) Differences(rebuilt *Reader) (problems []string) {
	// These do not derive from messages, or may rightly hold more than a rebuild
	// does, or say only how values are stored.
	apart := []string{sourceTable, rejectedTable, secretTable, serialTable, cursorTable, streamTable, changeTable}
	names := maps.Clone(r.root.tables)
	maps.Copy(names, rebuilt.root.tables)
	derivedAlike := r.format1Tables()
	for _, name := range slices.Sorted(maps.Keys(names)) {
		compared := !slices.Contains(apart, name) && (r.root.version > 1 || slices.Contains(derivedAlike, name))
		if compared && !slices.Equal(r.keys(name), rebuilt.keys(name)) {
			problems = append(problems, "the index "+name+" does not match the messages")
		}
	}
	if len(problems) > 0 {
		return problems
	}
	for _, secret := range rebuilt.Secrets() {
		if _, masked := r.table(secretTable).Get(secret); !masked && r.root.version > 1 {
			return []string{"the index " + secretTable + " does not match the messages"}
		}
	}
	for _, t := range r.Timelines() {
		if r.root.version == 1 && t.Tool != Chef {
			continue
		}
		if problem := r.timelineDifference(t, rebuilt, rebuilt.loadTimelines().byName[timelineName(t.Node, t.Tool)]); problem != "" {
			problems = append(problems, problem)
		}
	}
	return problems
}

// keys returns a table's keys, with a timeline's name in place of its number.
func (r *Reader) keys(name string) []string {
	var keys []string
	for key, value := range r.table(name).Ascend("", "") {
		switch name {
		case runTable, resourceTable, gapTable:
			t := r.loadTimelines().byKey[key[:4]]
			key = timelineName(t.Node, t.Tool) + key[4:]
		case entityTable:
			id, rest := cutID(key)
			t := r.loadTimelines().byKey[rest[:4]]
			key = id + timelineName(t.Node, t.Tool)
			runs := wire.NewReader(value).UpTo(t.Runs) // 0 in format 1, which has a key for each
			keys = append(keys, slices.Repeat([]string{key}, max(0, runs-1))...)
		case trailTable:
			if id, rest := cutID(key); strings.HasPrefix(rest, originPart) {
				key, value = originEntry(id, decodeTrail(rest[len(originPart):], value))
				key += value
			}
		case timelineTable:
			if r.loadTimelines().byName[key].Runs == 0 {
				continue
			}
		}
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

func (r *Reader) timelineDifference(t *Timeline, rebuilt *Reader, other *Timeline) string {
	if other == nil || t.Runs != other.Runs || !slices.Equal(slices.Collect(r.Resources(t)), slices.Collect(rebuilt.Resources(other))) {
		return "the resources of " + t.Node + " do not match the messages"
	}
	alike := sameness
	if r.root.version == 1 {
		alike = format1Likeness
	}
	var compared [2][listKinds]listID // steady runs share their lists
	for run := range r.RunsSince(t, time.Time{}) {
		twin := rebuilt.Run(run.ID)
		same := twin != nil && alike.run(run.told(), twin.told()) && slices.Equal(r.series(run.durations), rebuilt.series(twin.durations)) &&
			slices.Equal(r.series(run.offsets), rebuilt.series(twin.offsets))
		for kind := actionList; kind < listKinds && same; kind++ {
			if a, b := run.lists[kind], twin.lists[kind]; a != compared[0][kind] || b != compared[1][kind] {
				same = alike.lists(kind, r, a, rebuilt, b)
			}
		}
		if !same || !r.findsChanges(run) || !r.findsTrouble(run) {
			return "the index of run " + run.ID + " does not match its messages"
		}
		compared = [...][listKinds]listID{run.lists, twin.lists}
	}
	return ""
}

// told returns the run without what says where its parts are stored.
func (r *Run) told() Run {
	run := *r
	run.timeline, run.lists, run.durations, run.offsets = nil, [listKinds]listID{}, series{}, series{}
	return run
}

// likeness says whether the parts of a run are as a rebuild has them.
type likeness struct {
	run     func(stored, rebuilt Run) bool
	actions func(stored, rebuilt []*Action) bool
	steps   func(stored, rebuilt []*Step) bool
	inputs  func(stored, rebuilt []*Input) bool
}

var sameness = likeness{func(a, b Run) bool { return reflect.DeepEqual(a, b) }, actions.equal, steps.equal, inputs.equal}

func (l likeness) lists(kind listKind, r *Reader, a listID, other *Reader, b listID) bool {
	switch kind {
	case actionList:
		return l.actions(actions.load(r, a), actions.load(other, b))
	case stepList:
		return l.steps(steps.load(r, a), steps.load(other, b))
	}
	return l.inputs(inputs.load(r, a), inputs.load(other, b))
}

func (c itemCodec[T]) equal(a, b []T) bool {
	var x, y wire.Writer
	return slices.EqualFunc(a, b, func(a, b T) bool {
		x, y = x[:0], y[:0]
		c.write(&x, a)
		c.write(&y, b)
		return bytes.Equal(x, y)
	})
}

// findsChanges reports whether changeTable leads to each change of a run.
func (r *Reader) findsChanges(run *Run) bool {
	return !run.Converged() || !slices.ContainsFunc(r.Actions(run), func(a *Action) bool {
		return a.Changed() && !r.MayHaveChanged(run, a.Resource())
	})
}
