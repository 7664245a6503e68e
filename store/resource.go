package store

import (
	"iter"
	"slices"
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
			if !yield(decodeResource(prefix+rest, value)) {
				return
			}
		}
	}
}

func decodeResource(key, value string) (res Resource) {
	in, name := wire.NewReader(value), wire.NewReader(key)
	var pathIsName, converged bool
	in.Flags(&pathIsName, &converged)
	res.Type = name.Take(in.UpTo(len(key)))
	name.Take(len("["))
	res.Name = name.Take(in.UpTo(len(key)))
	name.Take(len("]\x00"))
	if res.Path = name.Rest(); pathIsName {
		res.Path = res.Name
	}
	res.Seen = time.Unix(in.Int(), 0)
	if converged {
		res.Converged = time.Unix(res.Seen.Unix()+in.Int(), 0)
	}
	kv.Must(in.Err(), resourceTable, 0)
	kv.Must(name.Err(), resourceTable, 0)
	return res
}

func (res Resource) encode() string {
	var out wire.Writer
	out.Flags(res.Path == res.Name, !res.Converged.IsZero())
	out.Len(len(res.Type))
	out.Len(len(res.Name))
	out.Int(res.Seen.Unix())
	if !res.Converged.IsZero() {
		out.Int(res.Converged.Unix() - res.Seen.Unix())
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
		key := a.Resource() + "\x00"
		if a.Path != a.Name {
			key += a.Path
		}
		res := Resource{Type: a.Type, Name: a.Name, Path: a.Path, Seen: run.Start}
		if value, known := w.table(resourceTable).Get(run.timeline.key + key); known {
			res = decodeResource(key, value)
		}
		if run.Start.Before(res.Seen) {
			res.Seen = run.Start
		}
		if a.Converged() && (res.Converged.IsZero() || run.Start.Before(res.Converged)) {
			res.Converged = run.Start
		}
		w.table(resourceTable).Put(run.timeline.key+key, res.encode())
	}
}
