package chef

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// Chef's JsonFile handler writes the run's status object: the node, and each
// top-level resource as it stood when the run ended. That says less than the data
// collector does, so a run_converge of the same run takes its place.

// ReportKind is the Kind of a message that is such a report.
const ReportKind = "run_report"

// A report's stage lies between those of a run_start and a run_converge. Of one
// with an end and a run_start, the first wins. A reboot gives a success and then
// a failure.
const (
	stageReportedSuccess = phaseStart
	stageReportedFailure = phaseSuccess - 1
)

func (d *document) isReport() bool {
	return !d.fields["message_type"].Exists() && d.fields["success"].IsBool() &&
		(d.fields["all_resources"].Exists() || d.fields["updated_resources"].Exists())
}

func (d *document) report() (*store.Message, error) {
	v, err := d.version()
	if err == nil {
		err = d.addReport(v)
	}
	if err != nil {
		return nil, fmt.Errorf("this report of Chef's JsonFile handler %w", err)
	}
	return &store.Message{Time: v.Run.Start, Subject: v.Run.ID, Phase: phaseTrace, Kind: ReportKind, Sender: v.Run.Node,
		Runs: []*store.Version{v}}, nil
}

func (d *document) addReport(v *store.Version) error {
	run := &v.Run
	run.Client, run.Entity, run.Tiebreak = store.ReportClient, jsontext.ID(d.automatic("chef_guid")), d.tiebreak()
	var ok bool
	if run.End, ok = jsontext.Time(d.fields["end_time"]); !ok {
		return badTime("end_time", d.fields["end_time"])
	}
	run.Status, v.Stage = store.Success, stageReportedSuccess
	if !d.fields["success"].Bool() {
		class, message, _ := strings.Cut(d.text("exception"), ": ")
		run.Error = &store.RunError{Class: class, Message: message, Source: firstCookbookLine(d.fields["backtrace"])}
		run.Status, v.Stage = failureStatus(run.Error), stageReportedFailure
	}
	all := d.fields["all_resources"]
	if len(all.Array()) == 0 {
		all = d.fields["updated_resources"]
	}
	var resources []reported
	failedAt := failurePoints(run.Error)
	for _, r := range all.Array() {
		vars := r.Get("instance_vars")
		if !vars.IsObject() {
			return errors.New("has a resource without instance_vars")
		}
		one := reported{class: jsontext.String(r.Get("json_class")), vars: vars.Map()}
		one.blamed = one.isNamedAt(failedAt)
		cost := 2 * budget.Large
		if one.blamed {
			cost += len(run.Error.Message)
		}
		if !d.budget.Spend(cost) {
			return d.budget.Err()
		}
		resources = append(resources, one)
	}
	recipes := d.reportedRecipes()
	run.RunList, run.DryRun = jsontext.Strings(d.node["run_list"]), wasWhyRun(resources)
	if run.Partial = len(resources) > 0 && d.overridden(run.RunList, recipes); run.Partial {
		run.RunList = nil
		for _, recipe := range recipes {
			run.RunList = append(run.RunList, "recipe["+recipe+"]")
		}
	}
	if !d.budget.Spend(len(recipes) * budget.Large) {
		return d.budget.Err()
	}
	d.fields["expanded_run_list"] = gjson.Parse(expansion(run.RunList, jsontext.Strings(d.automatic("roles")), recipes))
	v.Inputs, v.Facts = d.readInputs()
	v.Actions, v.Durations = reportedActions(resources, run.Error, v.Inputs, d.budget)
	count(v)
	return nil
}

// reportedRecipes returns the recipes that the run list expanded to. A policy has
// no roles, and its recipes are all in the node's list or, under -o, in recipes.
func (d *document) reportedRecipes() []string {
	recipes := jsontext.Strings(d.automatic("expanded_run_list"))
	if recipes == nil {
		recipes = items("recipe", jsontext.Strings(d.node["run_list"]))
	}
	if recipes == nil {
		recipes = jsontext.Strings(d.automatic("recipes"))
	}
	for i, recipe := range recipes {
		recipes[i] = qualified(recipe)
	}
	return recipes
}

// items returns the names of a run list's roles, or of its recipes.
func items(kind string, runList []string) (names []string) {
	for _, item := range runList {
		if name, ok := strings.CutPrefix(item, kind+"["); ok {
			names = append(names, strings.TrimSuffix(name, "]"))
		}
	}
	return names
}

// overridden reports whether the run left out a part of the node's run list, as
// with -o. A report has only that list, and what the run's own expanded to.
func (d *document) overridden(runList, recipes []string) bool {
	hasRole, hasRecipe := setOf(jsontext.Strings(d.automatic("roles"))), setOf(recipes)
	lacksRole := func(role string) bool { return !hasRole[role] }
	lacksRecipe := func(recipe string) bool { return !hasRecipe[qualified(recipe)] }
	return len(runList) == 0 && len(recipes) > 0 ||
		d.automatic("roles").IsArray() && slices.ContainsFunc(items("role", runList), lacksRole) ||
		slices.ContainsFunc(items("recipe", runList), lacksRecipe)
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// expansion writes recipes as the data collector's expanded_run_list. A report
// tells which role brought a recipe only where there is one role in all.
func expansion(runList, roles, recipes []string) string {
	own := map[string]bool{}
	for _, name := range items("recipe", runList) {
		own[qualified(name)] = true
	}
	var entries []string
	for _, recipe := range recipes {
		entry := `{"name":` + jsontext.Quote(recipe) + `}`
		if len(roles) == 1 && !own[recipe] {
			entry = `{"type":"role","name":` + jsontext.Quote(bounded(roles[0])) + `,"children":[` + entry + `]}`
		}
		entries = append(entries, entry)
	}
	return `{"run_list":[` + strings.Join(entries, ",") + `]}`
}
