package store

import (
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Resource is a resource that some run of a timeline mentions, with one path.
type Resource struct {
	Type, Name, Path string
	// Seen is the start of the first run that mentions it, and Converged that of
	// the first in which it converged, or zero. They spare a search for an
	// earlier run from reading the whole timeline.
	Seen, Converged time.Time
}

// catalogued is a Resource as it is stored.
type catalogued struct {
	Resource
	// left can depend on the order in which runs arrived, so it is no part of the Resource.
	left time.Time
}

func (res Resource) key() string {
	if res.Path == res.Name {
		return res.Type + "[" + res.Name + "]\x00"
	}
	return res.Type + "[" + res.Name + "]\x00" + res.Path
}

// resourceTable: timeline, type[name], zero, path unless it is the name -> Resource.
const resourceTable = "resources"

// Resources yields a timeline's resources, in the order of their type[name].
func (r *Reader) Resources(t *Timeline) iter.Seq[Resource] { return r.resources(t, "") }

// Resource returns the resource type[name], once for each path that it has had.
func (r *Reader) Resource(t *Timeline, resource string) []Resource {
	return slices.Collect(r.resources(t, resource+"\x00"))
}

func (r *Reader) resources(t *Timeline, prefix string) iter.Seq[Resource] {
	return func(yield func(Resource) bool) {
		for rest, value := range r.table(resourceTable).Ascend(t.key+prefix, "") {
			if !yield(decodeResource(prefix+rest, value).Resource) {
				return
			}
		}
	}
}

// Left returns a second that no run started after, if it has the resource and a later
// converged run lacks it. So a search from a run that lacks it can go on there. The
// zero time is unknown.
func (r *Reader) Left(t *Timeline, res Resource) time.Time {
	value, known := r.table(resourceTable).Get(t.key + res.key())
	if !known {
		return time.Time{}
	}
	return decodeResource(res.key(), value).left
}

func decodeResource(key, value string) (res catalogued) {
	in, name := wire.NewReader(value), wire.NewReader(key)
	var pathIsName, converged, left, plain bool
	in.Flags(&pathIsName, &converged, &left, &plain)
	typeSize, nameSize := plainSizes(key)
	if !plain {
		typeSize, nameSize = in.UpTo(len(key)), in.UpTo(len(key))
	}
	res.Type = name.Take(typeSize)
	name.Take(len("["))
	res.Name = name.Take(nameSize)
	name.Take(len("]\x00"))
	if res.Path = name.Rest(); pathIsName {
		res.Path = res.Name
	}
	res.Seen = time.Unix(in.Int(), 0)
	if converged {
		res.Converged = time.Unix(res.Seen.Unix()+in.Int(), 0)
	}
	if left {
		res.left = time.Unix(res.Seen.Unix()+in.Int(), 0)
	}
	kv.Must(in.Err(), resourceTable, 0)
	kv.Must(name.Err(), resourceTable, 0)
	return res
}

// plainSizes returns the lengths of a key's type and name, unless they hold its marks.
// Without those, neighbours mostly have the same value, which a block stores once.
func plainSizes(key string) (typeSize, nameSize int) {
	typeSize = max(0, strings.IndexByte(key, '['))
	return typeSize, max(0, strings.IndexByte(key, 0)-typeSize-len("[]"))
}

func (res catalogued) encode() string {
	var out wire.Writer
	plain := !strings.ContainsAny(res.Type, "[\x00") && strings.IndexByte(res.Name, 0) < 0
	if out.Flags(res.Path == res.Name, !res.Converged.IsZero(), !res.left.IsZero(), plain); !plain {
		out.Len(len(res.Type))
		out.Len(len(res.Name))
	}
	out.Int(res.Seen.Unix())
	if !res.Converged.IsZero() {
		out.Int(res.Converged.Unix() - res.Seen.Unix())
	}
	if !res.left.IsZero() {
		out.Int(res.left.Unix() - res.Seen.Unix())
	}
	return string(out)
}

// catalogue enters the resources of a run's actions. An action that the last
// run catalogued had too can be left out, if that run was no later.
func (w *Writer) catalogue(run *Run, actions []*Action) {
	if run.DryRun {
		run.timeline.catalogued = parseSecond(afterAll) // so that the next run enters everything
		return
	}
	run.timeline.catalogued = run.Start
	for _, a := range actions {
		w.revise(run, a, func(e *catalogued) {
			if run.Start.Before(e.Seen) {
				e.Seen = run.Start
			}
			if a.Converged() && (e.Converged.IsZero() || run.Start.Before(e.Converged)) {
				e.Converged = run.Start
			}
		})
	}
}

// catalogueLeavers enters the resources of a run that the next converged one lacks.
// It may take one that has moved far for one that left, which does no harm. It is for
// Chef alone: a run of another tool covers a part of the node, and can be withdrawn.
func (w *Writer) catalogueLeavers(run, next *Run) {
	const reach = 64
	if run.Tool != Chef || run.lists[actionList] == next.lists[actionList] {
		return
	}
	rest := w.Actions(next)
	for _, a := range w.Actions(run) {
		i := slices.IndexFunc(rest[:min(len(rest), reach)], func(o *Action) bool {
			return o == a || o.Name == a.Name && o.Type == a.Type && o.Path == a.Path
		})
		if rest = rest[i+1:]; i < 0 {
			w.revise(run, a, func(e *catalogued) {
				if run.Start.After(e.left) {
					e.left = run.Start
				}
			})
		}
	}
}

// revise changes the entry for the resource of one of a run's actions, or makes one.
func (w *Writer) revise(run *Run, a *Action, change func(*catalogued)) {
	e := catalogued{Resource: Resource{Type: a.Type, Name: a.Name, Path: a.Path, Seen: run.Start}}
	key := e.key()
	if value, known := w.table(resourceTable).Get(run.timeline.key + key); known {
		e = decodeResource(key, value)
	}
	change(&e)
	w.table(resourceTable).Put(run.timeline.key+key, e.encode())
}
