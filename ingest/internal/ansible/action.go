package ansible

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/internal/secret"
	"runlog/internal/sorts"
	"runlog/store"
)

// outcome is a result as the archive keeps it.
type outcome struct {
	// actions has one for each path that a loop names, and else just one.
	actions         []*store.Action
	changed, failed bool
	message         string // of the failure
	milliseconds    int64
	// delegated has the items that worked on a path of another host, by that host.
	delegated map[string][]item
}

// item is a result, or one turn of its loop.
type item struct {
	fields
	args   fields
	module string
	status store.ActionStatus
	// elsewhere says that it ran on a delegate, and so has no path on this host.
	elsewhere bool
}

const hiddenMessage = "the output is hidden by no_log"

func (r *result) outcome(signs *checkSigns) outcome {
	whole := newItem(r.value, "")
	switch {
	case r.failed || r.unreachable:
		whole.status = store.Failed
	case r.skipped:
		whole.status = store.Skipped
	case whole.status == store.Failed: // failed_when overruled the module
		whole.status = changeStatus(whole.fields)
	}
	o := outcome{changed: whole.status == store.Updated, failed: whole.status == store.Failed, milliseconds: r.duration(whole)}
	var items []item
	for _, it := range whole.turns() {
		it.count(signs)
		items = append(items, it.perFile()...)
	}
	o.delegated = sendAway(items, whole, r.host)
	if o.failed {
		failed := slices.IndexFunc(items, func(it item) bool { return it.status == store.Failed })
		o.message = items[max(failed, 0)].failure()
	}
	for _, group := range byPath(items) {
		a := newAction(group)
		// changed_when and failed_when have the last word.
		if a.Status == store.Failed && !o.failed || a.Status == store.Updated && !o.changed && !o.failed {
			a.Status, a.Error = store.UpToDate, ""
		}
		o.actions = append(o.actions, a)
	}
	if last := o.actions[len(o.actions)-1]; !slices.ContainsFunc(o.actions, func(a *store.Action) bool { return a.Status == whole.status }) {
		last.Status, last.Error = whole.status, o.message
	}
	r.label(o.actions, whole.module)
	return o
}

// label makes some actions those of the result's task.
func (r *result) label(actions []*store.Action, module string) {
	for i, a := range actions {
		a.Type, a.Name, a.Recipe = "task", cmp.Or(r.name, module, "unnamed"), r.play
		if i > 0 && !slices.ContainsFunc(a.Before, func(p store.Property) bool { return p.Name == "loop" }) {
			a.Before = append(a.Before, store.Property{Name: "loop", Value: strconv.Itoa(i)})
		}
		for _, properties := range [...][]store.Property{a.Before, a.After} {
			sorts.By(properties, func(x, y store.Property) int { return cmp.Compare(x.Name, y.Name) })
		}
	}
}

func newItem(v gjson.Result, module string) item {
	it := item{fields: members(v)}
	name := cmp.Or(module, it.text("action"), jsontext.String(it.fields["invocation"].Get("module_name")))
	it.module = name[strings.LastIndexByte(name, '.')+1:]
	switch {
	case it.is("failed") || it.is("unreachable"):
		it.status = store.Failed
	case it.is("skipped"):
		it.status = store.Skipped
	default:
		it.status = changeStatus(it.fields)
	}
	// A callback can be handed a result before Ansible has censored it.
	if it.is("_ansible_no_log") || it.fields["censored"].Exists() {
		it.fields = fields{"censored": {Type: gjson.True}, "changed": it.fields["changed"]}
	}
	it.args = members(it.fields["invocation"].Get("module_args"))
	return it
}

func (f fields) is(name string) bool { return f[name].Type == gjson.True }

func changeStatus(f fields) store.ActionStatus {
	if f["changed"].Bool() {
		return store.Updated
	}
	return store.UpToDate
}

// turns returns the items of a loop, or the result itself. Some modules have a
// list of their own that is called results.
func (it item) turns() []item {
	var all []item
	for _, v := range it.fields["results"].Array() {
		if !v.IsObject() || !v.Get("ansible_loop_var").Exists() && !v.Get("item").Exists() && !v.Get("censored").Exists() {
			return []item{it}
		}
		all = append(all, newItem(v, it.module))
	}
	if len(all) == 0 {
		return []item{it}
	}
	return all
}

// byPath groups a loop's items. Those that name no path and did nothing are
// left out, if others name one.
func byPath(items []item) [][]item {
	var groups [][]item
	place := map[string]int{}
	for _, it := range items {
		path := it.path()
		if _, known := place[path]; !known {
			place[path], groups = len(groups), append(groups, nil)
		}
		groups[place[path]] = append(groups[place[path]], it)
	}
	if i, ok := place[""]; ok && len(groups) > 1 && leader(groups[i]).status != store.Updated && leader(groups[i]).status != store.Failed {
		groups = slices.Delete(groups, i, i+1)
	}
	return groups
}

// leader returns the item that gives a group its status. A file that one item
// changed has changed, even if the next item failed.
func leader(group []item) item {
	order := []store.ActionStatus{store.Skipped, store.UpToDate, store.Updated, store.Failed}
	if group[0].path() != "" {
		order[2], order[3] = order[3], order[2]
	}
	return slices.MaxFunc(group, func(a, b item) int { return slices.Index(order, a.status) - slices.Index(order, b.status) })
}

func newAction(group []item) *store.Action {
	it := leader(group)
	a := &store.Action{Path: it.path(), Status: it.status, Action: it.action(), Command: it.command(), Rehearsal: it.isPendingWrite() || it.isPendingState()}
	switch it.status {
	case store.Failed:
		a.Error = it.failure()
	case store.Skipped:
		a.Guard = cmp.Or(it.text("false_condition", "skip_reason", "skipped_reason", "msg"), "skipped")
	default:
		describeChange(a, group)
	}
	// These go in Before alone, where nothing takes them for a change.
	if it.module != "" {
		a.Before = append(a.Before, store.Property{Name: "module", Value: jsontext.Quote(it.module)})
	}
	if asked := argumentsDigest(group); asked != "" && a.Path != "" {
		a.Before = append(a.Before, store.Property{Name: "asked", Value: jsontext.Quote(asked)})
	}
	if it.is("censored") {
		a.Before = append(a.Before, store.Property{Name: "no_log", Value: "true"})
	}
	if found := secrets(group); len(found) > 0 {
		a.Before = append(a.Before, store.Property{Name: "secrets", Value: "[" + strings.Join(found, ",") + "]"})
	}
	return a
}

// secrets returns, as JSON, the values that items hold under a secret's name.
func secrets(items []item) []string {
	var all []string
	for _, it := range items {
		for name, value := range it.fields {
			for _, s := range secret.Find(name, value.Raw) {
				all = append(all, jsontext.Quote(s))
			}
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// action is the module's name, except where the other tools have a word for what it did.
func (it item) action() string {
	state := cmp.Or(it.args.text("state"), it.text("state"))
	switch {
	case it.fields["cmd"].Exists() && it.fields["rc"].Exists() || slices.Contains([]string{"command", "shell", "raw", "script"}, it.module):
		return "run"
	case it.isRemoved():
		return "delete"
	case state == "restarted" || state == "reloaded":
		return strings.TrimSuffix(state, "ed")
	case state == "touch":
		return state
	case it.module == "" && it.text("path") != "" && it.text("state") != "" && it.text("checksum") == "":
		return "file"
	}
	return cmp.Or(it.module, "apply")
}

func (it item) command() string {
	if cmd := it.fields["cmd"]; cmd.IsArray() {
		return strings.Join(jsontext.Strings(cmd), " ")
	}
	return it.text("cmd")
}

func (it item) failure() string {
	if it.is("censored") {
		return hiddenMessage
	}
	message := strings.TrimSpace(it.text("msg", "reason") + "\n" + it.text("stderr", "module_stderr"))
	return cmp.Or(message, "the task failed")
}

// duration falls back on a command's own delta, such as 0:00:00.017220.
func (r *result) duration(whole item) int64 {
	if !r.start.IsZero() && !r.end.Before(r.start) {
		return r.end.Sub(r.start).Milliseconds()
	}
	if parts := strings.Split(whole.text("delta"), ":"); len(parts) == 3 {
		if d, err := time.ParseDuration(parts[0] + "h" + parts[1] + "m" + parts[2] + "s"); err == nil && d >= 0 {
			return d.Milliseconds()
		}
	}
	return -1
}
