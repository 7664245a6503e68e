package chef

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/internal/lazy"
	"runlog/store"
)

// reported is a resource in a JsonFile report: its class and its instance
// variables. It does not say what Chef found, nor which action changed something.
type reported struct {
	class string
	vars  map[string]gjson.Result
	// blamed says that the run's error names it.
	blamed bool
}

func (r reported) text(name string) string { return jsontext.String(r.vars[name]) }

var wordStart = lazy.Regexp(`([a-z0-9])([A-Z])`)

// kind returns the type as the data collector names it: apt_package for a package.
func (r reported) kind() string {
	declared := r.text("declared_type")
	class := r.class[1+strings.LastIndexByte(r.class, ':'):]
	if !strings.HasPrefix(r.class, "Chef::Resource::") || strings.EqualFold(class, strings.ReplaceAll(declared, "_", "")) {
		class = ""
	}
	return cmp.Or(r.text("resource_name"), strings.ToLower(wordStart().ReplaceAllString(class, "${1}_$2")), declared)
}

func (r reported) actions() []string { return jsontext.Strings(r.vars["action"]) }

// reached reports whether Chef came to the resource. Until then its time is the integer 0.
func (r reported) reached() bool { return r.vars["elapsed_time"].Raw != "0" }

// maxBlamed bounds how many resources an error can name. Each of a run's delayed
// notifications can fail, so there may be several.
const maxBlamed = 100

// failurePoints returns a run's error up to each place where a resource's name may end.
func failurePoints(failure *store.RunError) (points []string) {
	if failure == nil {
		return nil
	}
	message := " " + failure.Message
	for at := 0; len(points) < maxBlamed; at++ {
		n := strings.Index(message[at:], "] (")
		if n < 0 {
			break
		}
		at += n
		points = append(points, message[:at])
	}
	return points
}

// isNamedAt reports whether a run's error names the resource.
func (r reported) isNamedAt(points []string) bool {
	if len(points) == 0 || !r.reached() {
		return false
	}
	name := " " + r.kind() + "[" + r.text("name")
	return slices.ContainsFunc(points, func(point string) bool { return strings.HasSuffix(point, name) })
}

// accessVariables are set when a file or a folder has been created or found right.
var accessVariables = []string{"owner", "group", "mode"}

// createsUnixPath reports whether the resource is one that sets accessVariables.
func (r reported) createsUnixPath() bool {
	return slices.Contains([]string{"file", "template", "cookbook_file", "remote_file", "directory"}, r.kind()) &&
		slices.Contains(r.actions(), "create") && strings.HasPrefix(cmp.Or(r.text("path"), r.text("name")), "/")
}

func (r reported) hasAccessVariables() bool {
	return !slices.ContainsFunc(accessVariables, func(name string) bool { return !r.vars[name].Exists() })
}

// wasWhyRun reports whether the resources show a run with --why-run, which no
// field marks. Such a run writes no file, and does not read a path's owner back.
func wasWhyRun(resources []reported) bool {
	wrote := func(r reported) bool { return r.text("final_checksum") != "" }
	pretended := func(r reported) bool {
		if !r.createsUnixPath() || !r.reached() || r.blamed || r.vars["ignore_failure"].Exists() {
			return false
		}
		unread := slices.ContainsFunc(accessVariables, func(name string) bool { return r.vars[name].Raw == "null" })
		return r.vars["updated"].Bool() && r.text("diff") != "" || unread && r.hasAccessVariables() && r.vars["path"].Exists()
	}
	return !slices.ContainsFunc(resources, wrote) && slices.ContainsFunc(resources, pretended)
}

func (r reported) status(failure *store.RunError) store.ActionStatus {
	switch {
	case r.blamed:
		return store.Failed
	case r.vars["updated"].Bool():
		return store.Updated
	case r.text("final_checksum") != "": // it wrote, and then its failure was ignored
		return store.Failed
	case failure != nil && !r.reached():
		return store.Unprocessed
	case r.createsUnixPath() && !r.hasAccessVariables(), slices.Equal(r.actions(), []string{"run"}):
		return store.Skipped
	}
	return store.UpToDate
}

// action returns the resource's record, but for which action it was.
func (r reported) action(failure *store.RunError, inputs store.Inputs, b *budget.Budget) store.Action {
	a := store.Action{Type: r.kind(), Name: r.text("name"), Status: r.status(failure), Cookbook: r.text("cookbook_name"),
		Recipe: r.text("recipe_name"), IgnoreFailure: slices.Contains([]string{"true", "quiet"}, r.text("ignore_failure"))}
	if cookbook := inputs.Find(store.Cookbook, a.Cookbook); cookbook != nil {
		a.Version = bounded(cookbook.Value)
	}
	if a.Status == store.Skipped {
		if a.Guard = "a guard that the report does not name"; a.IgnoreFailure {
			a.Guard += ", unless it failed"
		}
	}
	written := strings.ToLower(r.text("final_checksum"))
	if a.Status == store.Updated || written != "" {
		a.Diff, a.Modified = readDelta(r.text("diff"), b)
	}
	if written != "" {
		a.After, a.Wrote = []store.Property{{Name: "checksum", Value: jsontext.Quote(written)}}, a.Status == store.Failed
	}
	if r.blamed {
		a.Error = failure.Message
		if _, cause, ok := strings.Cut(a.Error, " had an error: "+failure.Class+": "); ok {
			a.Error = cause
		}
	}
	identity := cmp.Or(r.text("path"), r.text("target_file"), r.text("destination"))
	if strings.HasPrefix(identity, "#<") { // a lazy one
		identity = ""
	}
	if a.Path = path(&a, identity); r.vars["sensitive"].Bool() {
		return a
	}
	if a.Command = r.text("code"); a.Type == "execute" {
		a.Command = cmp.Or(r.text("command"), a.Name)
	}
	a.Command = withoutAddresses(a.Command)
	if variables := r.vars["variables"]; variables.IsObject() && a.Converged() {
		a.After = append(a.After, store.Property{Name: "variables", Value: readValue(jsontext.NewWalker([]byte(variables.Raw)))})
	}
	return a
}

// notifiedAction names what a resource with the action nothing was told to do,
// where it has only one thing to do.
func (r reported) notifiedAction() string {
	others := slices.DeleteFunc(jsontext.Strings(r.vars["allowed_actions"]), func(action string) bool { return action == "nothing" })
	if len(others) == 1 {
		return others[0]
	}
	return "unknown"
}

// reportedActions lays the resources out as the data collector would have: those
// that were reached, then what was notified, then the rest.
func reportedActions(resources []reported, failure *store.RunError, inputs store.Inputs, b *budget.Budget) (actions []*store.Action, durations []int64) {
	type timed struct {
		action   store.Action
		duration int64
	}
	var reached, notified, unreached []timed
	for _, r := range resources {
		t := timed{r.action(failure, inputs, b), -1}
		if elapsed := r.vars["elapsed_time"]; elapsed.Type == gjson.Number && r.reached() {
			t.duration = int64(min(max(0, elapsed.Float()), 1e9) * 1000)
		}
		a := &t.action
		switch a.Action = strings.Join(r.actions(), ","); {
		case a.Status == store.Unprocessed:
			unreached = append(unreached, t)
		case a.Action != "nothing":
			reached = append(reached, t)
		default:
			waiting := store.Action{Type: a.Type, Name: a.Name, Path: a.Path, Command: a.Command, Action: a.Action,
				Status: store.Skipped, Cookbook: a.Cookbook, Version: a.Version, Recipe: a.Recipe, Guard: "not_if { action == :nothing }"}
			reached = append(reached, timed{waiting, -1})
			if a.Action = r.notifiedAction(); a.Status == store.Updated || a.Status == store.Failed {
				notified = append(notified, t)
			}
		}
	}
	for _, t := range slices.Concat(reached, notified, unreached) {
		actions, durations = append(actions, &t.action), append(durations, t.duration)
	}
	return actions, durations
}
