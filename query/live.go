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
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Managed is how Chef last left the paths that it still manages. It needs no
// archive, so that the disk can be read while others write to that.
type Managed struct{ paths []expectation }

// expectation is one path. Its answer lacks only what is found.
type expectation struct {
	action *store.Action
	state  past.State
	answer Drift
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
	machines, err := q.machines()
	machines = pick.All(machines, func(m *past.Machine) bool { return m.Tool == store.Chef })
	switch {
	case err != nil:
		return Managed{}, err
	case len(machines) == 0:
		return Managed{}, &NotFoundError{Message: "no Chef run is on record to compare the disk with", Hint: "runlog ingest PATH reads them"}
	case len(machines) > 1:
		return Managed{}, &UsageError{fmt.Sprintf("the disk could be that of %d nodes", len(machines)), machineNames(machines), "choose one with --node"}
	}
	m := machines[0]
	// Runs may also be missing after the last.
	end := slices.MaxFunc([]time.Time{pick.Head(m.Runs(time.Time{})).Start, time.Now()}, time.Time.Compare)
	var out Managed
	for _, path := range pick.All(slices.Sorted(maps.Keys(m.Paths())), isAbsolute) {
		e := m.Entry(&store.Action{Path: path})
		if !e.By.Found() || e.Standing() == past.Dropped || m.Pruned(e.By.Start, end) {
			continue
		}
		answer := newDrift(e.By, e.By.Run)
		answer.Doubt = e.Doubt()
		out.paths = append(out.paths, expectation{e.By.Action(), e.State, answer})
	}
	return out, nil
}

func isAbsolute(path string) bool {
	return strings.HasPrefix(path, "/") || strings.Index(path, ":") == 1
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
		f, found, err := in.inspect(e)
		if err != nil {
			out.Unread = append(out.Unread, fmt.Sprintf("cannot read %s: %v", e.action.Path, bareError(err)))
		} else {
			out.Compared++
		}
		if len(found) > 0 {
			d := e.answer.with(e.action, found)
			if slices.Contains(d.Uncorrected, "checksum") {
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
func (in *inspector) inspect(e expectation) (*disk.File, []past.Deviation, error) {
	a := e.action
	f, err := in.Find(a.Path, false)
	switch {
	case err != nil:
		return nil, nil, err
	case e.state.Gone() && f != nil:
		return f, deviation(past.Exists, "false", "true"), nil
	case f == nil && e.state.Get(past.Exists) == "true":
		return nil, deviation(past.Exists, "true", "false"), nil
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
		return f, deviation("type", jsonString(kind), jsonString(f.Kind())), nil
	}
	found, err := in.properties(e.state, f)
	return f, found, err
}

func deviation(property, left, found string) []past.Deviation {
	return []past.Deviation{{PropertyChange: past.PropertyChange{Property: property, Before: left, After: found}}}
}

// kindOf returns what a resource puts at its path, or "" if that is not known.
func kindOf(a *store.Action) string {
	switch a.Type {
	case "link":
		if past.Plain(past.Value(a.After, "link_type")) == "hard" {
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

func (in *inspector) properties(left past.State, f *disk.File) (all []past.Deviation, err error) {
	mode, owner, group := f.Access()
	for _, name := range past.FileState {
		was, found := left.Get(name), ""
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
		if found != "" && found != unquoted(was) && (name != "mode" && name != "checksum" || past.Differs(name, was, jsonString(found))) {
			all = append(all, deviation(name, was, jsonString(found))...)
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
