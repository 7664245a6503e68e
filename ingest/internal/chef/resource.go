package chef

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// resource is one element of resources. Its pattern has a hole for the duration, and
// the cookbook's version as its variable.
type resource struct {
	pattern jsontext.Pattern
	action  *store.Action
	// described says that the record has an error of its own, with a backtrace.
	described bool
}

// lookAhead is how far on in the last run a resource's counterpart is sought.
const lookAhead = 32

func (d *document) readResources() {
	w, expected := d.walker, d.before.resources
	if d.repeats {
		w.Skip()
		return
	}
	d.resources, d.durations = make([]*resource, 0, len(expected)), make([]int64, 0, len(expected))
	isNull := w.Peek() == 'n'
	isArray := w.Array(func() {
		if !d.budget.Spend(budget.Large) {
			w.Skip()
			return
		}
		if len(expected) > 0 {
			if r, duration := expected[0].match(w); r != nil {
				d.resources, d.durations = append(d.resources, r), append(d.durations, milliseconds(duration))
				expected = expected[1:]
				return
			}
		}
		r, duration := d.readResource()
		d.resources, d.durations = append(d.resources, r), append(d.durations, duration)
		expected = expected[1+slices.IndexFunc(expected[:min(len(expected), lookAhead)], func(e *resource) bool {
			return e.action.Name == r.action.Name && e.action.Type == r.action.Type
		}):]
	})
	if !isArray && !isNull {
		d.fault = errors.New("has resources that are not a list")
	}
}

// match returns nil unless the next element is r, perhaps in another version of its cookbook.
func (r *resource) match(w *jsontext.Walker) (_ *resource, duration []byte) {
	if duration, ok := w.Match(&r.pattern); ok {
		return r, duration
	}
	pattern, version, duration, ok := w.MatchVariant(&r.pattern)
	if !ok {
		return nil, nil
	}
	a := *r.action
	a.Version = jsontext.String(version)
	return &resource{pattern, &a, r.described}, duration
}

func (d *document) readResource() (*resource, int64) {
	w, start, duration := d.walker, d.walker.At, int64(-1)
	a := &store.Action{}
	var id, status string
	var failure gjson.Result
	isObject := w.Object(func(key []byte) {
		switch string(key) {
		case "duration":
			duration = milliseconds(w.WantedHole())
		case "type":
			a.Type = w.Text()
		case "name":
			a.Name = w.Text()
		case "id":
			id = w.Text()
		case "result":
			a.Action = w.Text()
		case "status":
			status = w.Text()
		case "before":
			a.Before = readProperties(w)
		case "after":
			a.After = readProperties(w)
		case "delta":
			a.Diff, a.Modified = readDelta(w.Text(), d.budget)
		case "ignore_failure":
			a.IgnoreFailure = slices.Contains([]string{"true", "quiet"}, w.Text())
		case "cookbook_name":
			a.Cookbook = w.Text()
		case "cookbook_version":
			a.Version = jsontext.String(w.Variable())
		case "recipe_name":
			a.Recipe = w.Text()
		case "conditional":
			a.Guard = w.Text()
		case "error_message":
			a.Error = w.Text()
		case "error":
			failure = w.Value()
		default:
			w.Skip()
		}
	})
	if !isObject {
		d.fault = errors.New("has a resource that is not an object")
	}
	a.Status = actionStatus(status)
	a.Interrupted = status == "" && a.Action == "reboot_now"
	a.Path, a.Command = path(a, id), command(a, id)
	noteWrite(a, failure)
	return &resource{w.Pattern(start), a, failure.IsObject()}, duration
}

// actionStatus takes the empty status of an action that Chef never finished for
// unprocessed, which is how Chef counts it.
func actionStatus(status string) store.ActionStatus {
	status = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(status)), "_", "-")
	for s := store.UpToDate; s < store.Unprocessed; s++ {
		if status == s.String() {
			return s
		}
	}
	return store.Unprocessed
}

// milliseconds reads "115" or 115, and gives -1 for anything else.
func milliseconds(raw []byte) int64 {
	if len(raw) > 1 && raw[0] == '"' {
		raw = raw[1 : len(raw)-1]
	}
	if n, ok := digits(raw); ok {
		return n
	}
	whole, _, _ := bytes.Cut(raw, []byte("."))
	if n, err := strconv.Atoi(string(whole)); err == nil && n >= 0 {
		return int64(n)
	}
	return -1
}

// digits is the quick way to read a short whole number.
func digits(raw []byte) (n int64, ok bool) {
	for _, c := range raw {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	return n, len(raw) > 0 && len(raw) < 10
}

func readProperties(w *jsontext.Walker) []store.Property {
	all := make([]store.Property, 0, 16)
	w.Object(func(key []byte) {
		name := string(key)
		all = append(all, store.Property{Name: name, Value: readProperty(w, name)})
	})
	slices.SortStableFunc(all, func(a, b store.Property) int { return strings.Compare(a.Name, b.Name) })
	return append([]store.Property(nil), all...)
}

func property(all []store.Property, name string) string {
	for _, p := range all {
		if p.Name == name {
			return jsontext.String(gjson.Parse(p.Value))
		}
	}
	return ""
}

// path returns the path that a resource manages. It is the id, but a sensitive
// resource's id is its name, which can be anything.
func path(a *store.Action, id string) string {
	switch a.Type {
	case "file", "template", "cookbook_file", "remote_file", "directory", "remote_directory", "link", "git", "subversion":
	default:
		if a.Diff == "" {
			return ""
		}
	}
	p := cmp.Or(property(a.After, "path"), id, a.Name)
	drive := len(p) > 2 && p[1] == ':' && (p[2] == '\\' || p[2] == '/')
	if drive || strings.HasPrefix(p, "/") || strings.HasPrefix(p, `\\`) || p != a.Name && !strings.HasPrefix(p, "unknown identity") {
		return p
	}
	return ""
}

func command(a *store.Action, id string) string {
	if a.Type == "execute" {
		return id
	}
	return property(a.After, "code")
}

// actions returns the run's actions, with the rehearsals marked.
func (d *document) actions() []*store.Action {
	actions := make([]*store.Action, len(d.resources))
	lastUpdate := map[string]int{} // by path, or else by resource
	for i, r := range d.resources {
		a := r.action
		if a.Status == store.Failed && !r.described && d.budget.Spend(0, d.fields["error"].Raw) {
			a = withRunError(a, d.fields["error"])
		}
		if actions[i] = a; a.Status != store.Updated {
			continue
		}
		thing := cmp.Or(a.Path, a.Resource())
		if first, ok := lastUpdate[thing]; ok && first < i-1 && rehearses(actions[first], a) {
			rehearsal := *actions[first]
			rehearsal.Rehearsal = true
			actions[first] = &rehearsal
		}
		lastUpdate[thing] = i
	}
	return actions
}

// rehearses reports whether first was the dry run for a :before notification.
// Had it been real, second would not have found the same state and changed it.
func rehearses(first, second *store.Action) bool {
	always := slices.Contains([]string{"run", "restart", "reload", "touch", "try_restart", "reload_or_restart"}, first.Action)
	return !always && len(first.Before) > 0 && first.Type == second.Type && first.Name == second.Name &&
		first.Action == second.Action && first.Diff == second.Diff && slices.Equal(first.Before, second.Before)
}
