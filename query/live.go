package query

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/disk"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Managed is how Chef last left the paths that it still manages. It needs no
// archive, so that the disk can be read while others write to that.
type Managed struct{ paths []expectation }

type expectation struct {
	entry
	doubt string
}

// LiveDrift is how the disk differs from what Chef last left, by path.
type LiveDrift struct {
	List[Drift]
	// Compared counts the paths that were looked at.
	Compared int
	// Unread says which files could not be read, and why.
	Unread []string
	// Context says what else could not be compared.
	Context []string
}

// Managed returns what one node's disk should hold.
func (q *Query) Managed() (Managed, error) {
	timelines, err := q.chefTimelines()
	switch {
	case err != nil:
		return Managed{}, err
	case len(timelines) == 0:
		return Managed{}, &NotFoundError{Message: "no Chef run is on record to compare the disk with", Hint: "runlog ingest PATH reads them"}
	case len(timelines) > 1:
		return Managed{}, &UsageError{fmt.Sprintf("the disk could be that of %d nodes", len(timelines)), nodeNames(timelines), "choose one with --node"}
	}
	t := timelines[0]
	l, full := q.newLedger(t, false), q.inventory(t)
	l.follow(time.Time{}, func(*store.Run, slip) {})
	last := pick.Head(q.r.Runs(t, time.Time{}))
	var out Managed
	for _, path := range slices.Sorted(maps.Keys(l.entries)) {
		e := *l.entries[path]
		if e.action == nil || !isAbsolute(path) {
			continue
		}
		run := *e.run
		dropped := full.run != nil && full.paths[path] == nil && run.Compare(full.run) < 0
		if !dropped && !q.r.Pruned(t, run.Start, last.Start) {
			out.paths = append(out.paths, expectation{e, cmp.Or(l.doubt(e), q.commandAfter(e))})
		}
	}
	return out, nil
}

func isAbsolute(path string) bool {
	return strings.HasPrefix(cleanPath(path), "/") || strings.Index(path, ":") == 1
}

// commandAfter says which command named an entry's path later in the same run.
func (q *Query) commandAfter(e entry) string {
	for _, a := range q.r.Actions(*e.run)[e.index+1:] {
		if a.Changed() && touches(a, e.action.Path) {
			return fmt.Sprintf("Chef ran %s afterwards, which may have done it", a.Resource())
		}
	}
	return ""
}

// Compare reads the paths below the folder root, which stands for "/".
func (m Managed) Compare(root string, limit int) (LiveDrift, error) {
	r, err := disk.Open(root)
	if err != nil {
		return LiveDrift{}, fmt.Errorf("cannot use %s as the root: %w", root, bareError(err))
	}
	defer r.Close()
	var out LiveDrift
	var all []Drift
	in := inspector{Root: r}
	for _, e := range m.paths {
		f, found, err := in.inspect(e.action)
		if err != nil {
			out.Unread = append(out.Unread, fmt.Sprintf("cannot read %s: %v", e.action.Path, bareError(err)))
		} else {
			out.Compared++
		}
		if len(found) > 0 {
			d := newDrift(e.action, e.entry, found)
			if d.Doubt = e.doubt; slices.Contains(d.Uncorrected, "checksum") {
				d.Edited = optional(f.ModTime().Truncate(time.Second))
			}
			all = append(all, d)
		}
	}
	if len(in.strangers) > 0 {
		out.Context = append(out.Context, "not compared, as the root's /etc/passwd or /etc/group lacks the name: "+words.List(in.strangers, "and"))
	}
	out.List = cut(all, limit)
	return out, nil
}

func bareError(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return system.Err
	}
	return err
}

// inspector compares actions with the disk.
type inspector struct {
	*disk.Root
	// strangers holds the owners and groups that the root does not know.
	strangers []string
}

// inspect returns what is at an action's path, and how that is not as the action
// left it. With an error, that is as far as it could tell.
func (in *inspector) inspect(a *store.Action) (*disk.File, []deviation, error) {
	f, err := in.Find(a.Path, false)
	switch {
	case err != nil:
		return nil, nil, err
	case removes(a) && f != nil:
		return f, []deviation{{property: existsProperty, left: "false", found: "true"}}, nil
	case f == nil && !removes(a) && (a.Changed() || leftThere(a)):
		return nil, []deviation{{property: existsProperty, left: "true", found: "false"}}, nil
	case f == nil:
		return nil, nil, nil
	}
	kind := kindOf(a)
	// Chef too goes through a link to the file or the directory behind it.
	if f.Target != "" && kind != "link" {
		behind, err := in.Find(a.Path, true)
		if err != nil {
			return nil, nil, err
		}
		f = cmp.Or(behind, f)
	}
	if kind != "" && f.Kind() != kind {
		return f, []deviation{{property: "type", left: string(jsonString(kind)), found: string(jsonString(f.Kind()))}}, nil
	}
	found, err := in.properties(a, f)
	return f, found, err
}

// kindOf returns what a resource puts at its path, or "" if that is not known.
func kindOf(a *store.Action) string {
	switch a.Type {
	case "link":
		if plain(value(a.After, "link_type")) == "hard" {
			return "file"
		}
		return "link"
	case "file", "template", "cookbook_file", "remote_file":
		return "file"
	case "directory", "remote_directory", "git", "subversion":
		return "directory"
	}
	return ""
}

func (in *inspector) properties(a *store.Action, f *disk.File) (all []deviation, err error) {
	mode, owner, group := f.Access()
	for _, name := range fileState {
		was, found := left(a, name), ""
		switch {
		case was == "":
		case name == "to":
			found = f.Target
		case f.Target != "": // what Chef reports of a link's own mode and owner is not reliable
		case name == "checksum" && f.Kind() == "file":
			if found, err = in.Checksum(f); err != nil {
				found = ""
			}
		case name == "mode":
			found = mode
		case name == "owner":
			found = in.other(in.Users(), name, was, owner)
		case name == "group":
			found = in.other(in.Groups(), name, was, group)
		}
		if found != "" && found != unquoted(was) && (name != "mode" || differs(name, was, string(jsonString(found)))) {
			all = append(all, deviation{property: name, left: was, found: string(jsonString(found))})
		}
	}
	return all, err
}

// other returns the name of the owner or group with a number, unless that is was.
func (in *inspector) other(ids disk.IDs, property, was, number string) string {
	switch expected := ids.Number(unquoted(was)); {
	case number == "" || expected == number:
	case expected != "":
		return ids.Name(number)
	case ids.Name(number) != number: // it is someone whom the root knows, and so not the stranger
		return ids.Name(number)
	case !slices.Contains(in.strangers, property+" "+unquoted(was)):
		in.strangers = append(in.strangers, property+" "+unquoted(was))
	}
	return ""
}

// unquoted returns the text of a JSON string, and any other value as it is.
func unquoted(value string) string {
	var s string
	if json.Unmarshal([]byte(value), &s) != nil {
		return value
	}
	return s
}
