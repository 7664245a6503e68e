package store

import (
	"time"

	"runlog/store/internal/wire"
)

// ActionStatus is one of the five states of Chef's Action Collection.
type ActionStatus uint8

// The states of an action.
const (
	UpToDate ActionStatus = iota
	Updated
	Skipped
	Failed
	Unprocessed
)

func (s ActionStatus) String() string {
	return [...]string{"up-to-date", "updated", "skipped", "failed", "unprocessed"}[s]
}

// Action is what one resource did in one run. It holds nothing that differs
// between two steady runs, so that they share it.
type Action struct {
	Type, Name string
	Path       string // of a file, a directory or a link
	Command    string // of a resource that runs one
	Action     string
	Status     ActionStatus
	Cookbook   string
	Version    string // of the cookbook
	Recipe     string
	Guard      string // that skipped it
	Error      string
	// Diff is a unified diff with real line breaks.
	Diff string
	// Modified is when the old file was last written, where the diff tells.
	Modified time.Time
	// Before and After are sorted by name.
	Before, After []Property
	// Trail is the action's own way from its origin, where the tool keeps one.
	Trail         []Reason
	IgnoreFailure bool
	// Interrupted marks the action during which the node rebooted.
	Interrupted bool
	// Rehearsal marks the dry run that Chef makes for a :before notification.
	Rehearsal bool
	// Wrote marks a failed action that had replaced its file's content by then.
	// After has the new checksum, where Chef tells it.
	Wrote bool
}

// Property is a part of a resource's state. Value is canonical JSON.
type Property struct{ Name, Value string }

// Resource returns the resource's name as Chef spells it: template[/etc/motd].
func (a *Action) Resource() string { return a.Type + "[" + a.Name + "]" }

// Is reports whether resource is a.Resource(), without building that.
func (a *Action) Is(resource string) bool {
	n := len(a.Type)
	return len(resource) == n+len(a.Name)+2 && resource[n+1:len(resource)-1] == a.Name && resource[:n] == a.Type
}

// Changed reports whether the action really did something to the node.
func (a *Action) Changed() bool {
	return a.Status == Updated && !a.Rehearsal || a.Interrupted || a.Wrote
}

// Converged reports whether the resource was as declared afterwards.
func (a *Action) Converged() bool { return a.Status == UpToDate || a.Changed() && !a.Wrote }

// Actions returns a run's actions, in the order in which they finished. Runs
// share the actions that are the same, and steady runs share the whole slice.
func (r *Reader) Actions(run *Run) []*Action { return actions.load(r, run.lists[actionList]) }

// Durations returns the milliseconds of each action, and -1 where unknown. It
// is nil when the tool gives none.
func (r *Reader) Durations(run *Run) []int64 { return r.series(run.durations) }

var actions = itemCodec[*Action]{writeAction, readAction}

func writeAction(w *wire.Writer, a *Action) {
	pathIsName, path := a.Path == a.Name, a.Path
	if pathIsName {
		path = ""
	}
	w.Len(int(a.Status))
	w.Flags(pathIsName, a.IgnoreFailure, a.Interrupted, a.Rehearsal, !a.Modified.IsZero(), a.Wrote)
	w.Text(a.Type, a.Name, path, a.Command, a.Action, a.Cookbook, a.Version, a.Recipe, a.Guard, a.Error, a.Diff)
	if !a.Modified.IsZero() {
		w.Int(a.Modified.Unix())
	}
	w.Len(len(a.Before) + len(a.After))
	w.Len(len(a.Before))
	for _, properties := range [...][]Property{a.Before, a.After} {
		for _, p := range properties {
			w.Text(p.Name, p.Value)
		}
	}
	writeTrail(w, a.Trail)
}

func readAction(r *decoder) *Action {
	a := &r.actions.take(1)[0]
	a.Status = ActionStatus(r.UpTo(int(Unprocessed)))
	var pathIsName, modified bool
	r.Flags(&pathIsName, &a.IgnoreFailure, &a.Interrupted, &a.Rehearsal, &modified, &a.Wrote)
	r.Into(&a.Type, &a.Name, &a.Path, &a.Command, &a.Action, &a.Cookbook, &a.Version, &a.Recipe, &a.Guard, &a.Error, &a.Diff)
	if pathIsName {
		a.Path = a.Name
	}
	if modified {
		a.Modified = time.Unix(r.Int(), 0).UTC()
	}
	properties := r.properties.take(r.Len())
	before := r.UpTo(len(properties))
	for i := range properties {
		properties[i] = Property{r.Text(), r.Text()}
	}
	a.Before, a.After, a.Trail = properties[:before:before], properties[before:], readTrail(&r.Reader)
	return a
}
