package ganeti

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/internal/sorts"
	"runlog/store"
)

// The statuses in which an operation ends.
const (
	succeeded = "success"
	failed    = "error"
	canceled  = "canceled"
)

// pending holds the other statuses, from the least advanced.
var pending = []string{"queued", "waiting", "running", "canceling"}

// operation is one opcode of a job.
type operation struct {
	opcode     string // such as instance_shutdown
	input      map[string]gjson.Result
	status     string
	result     gjson.Result
	start, end time.Time // zero where unknown
	trail      []store.Reason
}

func (op *operation) complete() (err error) {
	name, ok := strings.CutPrefix(op.text("OP_ID"), "OP_")
	if op.opcode = strings.ToLower(name); !ok || name == "" {
		return errors.New("no OP_ID")
	}
	if op.status == "waitlock" { // its name before Ganeti 2.5
		op.status = "waiting"
	}
	if !slices.Contains(pending, op.status) && !slices.Contains([]string{succeeded, failed, canceled}, op.status) {
		return fmt.Errorf("the unknown status %q", op.status)
	}
	op.trail, err = readTrail(op.input["reason"])
	return err
}

func (op *operation) text(parameter string) string { return jsontext.String(op.input[parameter]) }

func (op *operation) dryRun() bool { return op.input["dry_run"].Bool() }

func (op *operation) milliseconds() int64 {
	if op.start.IsZero() || op.end.Before(op.start) {
		return -1
	}
	return op.end.Sub(op.start).Milliseconds()
}

// actions returns an action for each thing that the operation names.
func (op *operation) actions(jobStart time.Time) []*store.Action {
	kind, names := op.target()
	a := store.Action{Type: kind, Action: verb(op.opcode, kind), Status: store.Unprocessed,
		Trail: withTime(op.trail, cmp.Or(op.start, jobStart))}
	switch {
	case op.status == failed:
		a.Status, a.Error = store.Failed, op.failure().Message
	case op.status != succeeded:
	case op.dryRun():
		a.Status, a.Guard = store.Skipped, "dry_run"
	case op.onlyLooks():
		a.Status = store.UpToDate
	default:
		a.Status, a.After = store.Updated, op.settings()
	}
	var actions []*store.Action
	for _, name := range names {
		named := a
		named.Name = name
		actions = append(actions, &named)
	}
	if op.opcode == "group_assign_nodes" {
		for _, name := range op.names("nodes") {
			moved := a
			moved.Type, moved.Name = "node", name
			actions = append(actions, &moved)
		}
	}
	return actions
}

func withTime(trail []store.Reason, executed time.Time) []store.Reason {
	return append(slices.Clip(trail), store.Reason{Source: executedSource, Nanos: executed.UnixNano()})
}

// verb drops from an opcode what the resource's type already says.
func verb(opcode, kind string) string {
	return strings.TrimPrefix(opcode, strings.TrimPrefix(kind, "node_")+"_")
}

// target returns the type and the names of what the operation acts on. A renamed
// thing has both its names, so that either finds the change.
func (op *operation) target() (kind string, names []string) {
	family, _, _ := strings.Cut(op.opcode, "_")
	var parameters []string
	switch family {
	case "instance", "backup":
		kind, parameters = "instance", []string{"instance_name", "instances", "new_name"}
	case "node", "repair", "oob", "restricted":
		kind, parameters = "node", []string{"node_name", "node_names", "nodes"}
	case "group":
		kind, parameters = "node_group", []string{"group_name", "new_name"}
	case "network":
		kind, parameters = "network", []string{"network_name", "new_name"}
	case "tags":
		kind, parameters = strings.Replace(op.text("kind"), "nodegroup", "node_group", 1), []string{"name"}
	}
	if names = op.names(parameters...); len(names) == 0 || kind == "" || kind == "cluster" {
		return "cluster", []string{cluster}
	}
	return kind, names
}

// names returns those in some parameters, each of which is one name or a list.
func (op *operation) names(parameters ...string) (names []string) {
	for _, parameter := range parameters {
		for _, name := range op.input[parameter].Array() {
			if name.IsObject() { // instance_multi_alloc lists whole opcodes
				name = name.Get("instance_name")
			}
			if name.Str != "" {
				names = append(names, jsontext.String(name))
			}
		}
	}
	return names
}

// onlyLooks reports whether the operation leaves what it names as it was. One
// that is not known is taken for a change, which is the lesser harm.
func (op *operation) onlyLooks() bool {
	switch op.opcode {
	case "instance_console", "tags_get", "tags_search", "backup_prepare", "backup_remove":
		return true
	case "backup_export":
		return op.input["shutdown"].Type == gjson.False && !op.input["remove_instance"].Bool()
	case "oob_command":
		return op.text("command") == "power-status" || op.text("command") == "health"
	}
	return slices.ContainsFunc(strings.Split(op.opcode, "_"), func(word string) bool {
		return strings.HasPrefix(word, "query") || word == "verify" || word == "diagnose" || word == "test"
	})
}

// settings returns the new values that a modification lists as its result.
func (op *operation) settings() []store.Property {
	if !strings.HasSuffix(op.opcode, "_set_params") {
		return nil
	}
	var settings []store.Property
	for _, element := range op.result.Array() {
		if pair := element.Array(); len(pair) == 2 && pair[0].Str != "" {
			settings = append(settings, store.Property{Name: jsontext.String(pair[0]), Value: jsontext.NewWalker([]byte(pair[1].Raw)).Canonical()})
		}
	}
	sorts.Stable(settings, func(a, b store.Property) int { return strings.Compare(a.Name, b.Name) })
	return settings
}

// failure says why the operation stopped its job. The result is
// [class, [arguments]], or from an unexpected exception a bare text.
func (op *operation) failure() *store.RunError {
	if op.status == canceled {
		return &store.RunError{Class: canceled, Message: "the job was canceled"}
	}
	e := &store.RunError{Class: failed, Message: jsontext.String(op.result)}
	if parts := op.result.Array(); len(parts) == 2 && parts[0].Str != "" && parts[1].IsArray() {
		e.Class, e.Message = jsontext.String(parts[0]), jsontext.String(parts[1].Get("0"))
	}
	e.Message = cmp.Or(e.Message, op.opcode+" failed; this form of the job does not say why")
	return e
}
