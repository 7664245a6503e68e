package chef

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// version reads what every message of a run has. Its errors continue the
// sentence "this run_start message ...".
func (d *document) version() (*store.Version, error) {
	id := d.fields["run_id"]
	if id.Type != gjson.String || jsontext.ID(id) == "" {
		return nil, errors.New("has no run_id")
	}
	run := store.Run{ID: jsontext.ID(id), Tool: store.Chef, Entity: jsontext.ID(d.fields["entity_uuid"]),
		Node: cmp.Or(d.text("node_name"), jsontext.String(d.node["name"])), Client: d.text("source"), Server: d.server()}
	var ok bool
	if run.Start, ok = jsontext.Time(d.fields["start_time"]); !ok {
		return nil, badTime("start_time", d.fields["start_time"])
	}
	return &store.Version{Run: run}, nil
}

// server names the Chef Server and the organization. In solo and local mode they
// are localhost and, unless it is configured, chef_solo.
func (d *document) server() string {
	host, organization := d.text("chef_server_fqdn"), cmp.Or(d.text("organization_name"), d.text("organization"))
	if host == "" && organization == "" {
		return ""
	}
	return strings.ToLower(host) + "/" + organization
}

func badTime(field string, v gjson.Result) error {
	if v.Type == gjson.Null {
		return fmt.Errorf("has no %s", field)
	}
	return fmt.Errorf("has the %s %.40s, but a time with a zone was expected, such as 2026-11-02T03:00:06Z", field, v.Raw)
}

// addOutcome reads the rest of a run_converge.
func (d *document) addOutcome(v *store.Version) error {
	if d.fault != nil {
		return d.fault
	}
	run := &v.Run
	end, ok := jsontext.Time(d.fields["end_time"])
	if !ok && d.text("end_time") != "" {
		return badTime("end_time", d.fields["end_time"])
	}
	run.End, run.Error, run.Tiebreak = end, readError(d.fields["error"]), d.tiebreak()
	switch status := strings.ToLower(strings.TrimSpace(d.text("status"))); {
	case status == "success":
		run.Status, v.Stage = store.Success, phaseSuccess
	case status != "failure":
		return fmt.Errorf("has the status %.40q, but success or failure was expected", status)
	default:
		run.Status, v.Stage = failureStatus(run.Error), phaseFailure
	}
	run.RunList, run.Partial = d.readRunList()
	if v.Durations = d.durations; !d.repeats {
		v.Actions = d.actions()
		v.Inputs, v.Facts = d.readInputs()
		count(v)
	}
	return nil
}

func (d *document) tiebreak() int64 { return int64(math.Round(d.ohaiTime * 1e6)) }

func failureStatus(e *store.RunError) store.RunStatus {
	if e != nil && e.Class == "Chef::Exceptions::Reboot" {
		return store.Reboot
	}
	return store.Failure
}

// count sets a run's totals. Chef's own can disagree with its list.
func count(v *store.Version) {
	run := &v.Run
	run.Total = len(v.Actions)
	for _, a := range v.Actions {
		switch a.Status {
		case store.Updated:
			run.Updated++
		case store.Failed:
			run.Failed++
		}
	}
}

// runListMemory is a run list, and the text that it was read from.
type runListMemory struct {
	text  string
	items []string
}

// readRunList returns the run's list, and whether -o made that differ from the node's.
func (d *document) readRunList() (items []string, partial bool) {
	own, nodes := d.fields["run_list"], d.node["run_list"]
	if d.runList = d.before.runList; d.runList.text != own.Raw {
		d.runList = runListMemory{own.Raw, jsontext.Strings(own)}
	}
	items = d.runList.items
	return items, len(items) > 0 && nodes.IsArray() && nodes.Raw != own.Raw && !slices.Equal(items, jsontext.Strings(nodes))
}

func readError(e gjson.Result) *store.RunError {
	if e.Type == gjson.String {
		return &store.RunError{Message: jsontext.String(e)}
	}
	class, message := jsontext.String(e.Get("class")), jsontext.String(e.Get("message"))
	if class == "" && message == "" {
		return nil
	}
	failure := &store.RunError{Class: class, Message: message, Title: jsontext.String(e.Get("description.title"))}
	for _, section := range e.Get("description.sections").Array() {
		for heading, text := range section.ForEach {
			failure.Sections = append(failure.Sections, jsontext.String(heading), jsontext.String(text))
		}
	}
	failure.Source = firstCookbookLine(e.Get("backtrace"))
	return failure
}

func firstCookbookLine(backtrace gjson.Result) string {
	for _, frame := range backtrace.Array() {
		if line := cookbookLine(jsontext.String(frame)); line != "" {
			return line
		}
	}
	return ""
}

// cookbookLine turns "/var/chef/cookbooks/web/recipes/default.rb:46:in `x'" into
// "web/recipes/default.rb:46", and a frame outside the cookbooks into "".
func cookbookLine(frame string) string {
	const folder = "/cookbooks/"
	at := strings.LastIndex(frame, folder)
	if at < 0 {
		return ""
	}
	file, rest, _ := strings.Cut(frame[at+len(folder):], ":")
	line, _, _ := strings.Cut(rest, ":")
	if _, err := strconv.Atoi(line); err != nil {
		return ""
	}
	return file + ":" + line
}
