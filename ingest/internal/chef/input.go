package chef

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// inputMemory is the inputs of a run, in the parts that are worked out apart.
type inputMemory struct {
	facts, attributes, plan, all []*store.Input
	planText                     [6]string // what plan was made from
	merges                       map[string]*merged
}

// readInputs returns the run's inputs and facts. Where their parts of the
// message matched the last one's, they are the very same slices.
func (d *document) readInputs() (inputs, facts []*store.Input) {
	in, changed := d.before.inputs, false
	if !slices.Equal(d.levels[automaticLevel], d.before.levels[automaticLevel]) {
		in.facts, changed = sorted(leaves(inPathOrder(d.levels[automaticLevel]))), true
	}
	for l := range automaticLevel {
		changed = changed || !slices.Equal(d.levels[l], d.before.levels[l])
	}
	if changed {
		in.attributes, in.merges = d.effectiveAttributes(in.merges)
	}
	cookbooks := d.fields["cookbooks"]
	if !cookbooks.IsObject() {
		cookbooks = d.automatic("cookbooks") // before Chef 15
	}
	plan := [...]string{cookbooks.Raw, d.fields["expanded_run_list"].Raw, d.automatic("recipes").Raw,
		cmp.Or(d.text("policy_name"), jsontext.String(d.node["policy_name"])),
		cmp.Or(d.text("policy_group"), jsontext.String(d.node["policy_group"])), jsontext.String(d.automatic("policy_revision"))}
	if plan != in.planText {
		in.plan = sorted(slices.Concat(readCookbooks(cookbooks), readRecipes(plan[1], plan[2], d.budget), policy(plan[3], plan[4], plan[5])))
		in.planText, changed = plan, true
	}
	if changed {
		in.all = slices.Concat(in.attributes, in.plan)
	}
	d.inputs = in
	return in.all, in.facts
}

// inPathOrder sorts branches so that their leaves are nearly always in order.
func inPathOrder(branches []*branch) []*branch {
	branches = slices.DeleteFunc(slices.Clone(branches), func(b *branch) bool { return len(b.leaves) == 0 })
	slices.SortStableFunc(branches, func(a, b *branch) int { return store.CompareInputs(a.leaves[0], b.leaves[0]) })
	return branches
}

func leaves(branches []*branch) []*store.Input {
	var all []*store.Input
	for _, b := range branches {
		all = append(all, b.leaves...)
	}
	return all
}

// sorted sorts inputs in place, and keeps the first of each name.
func sorted(inputs []*store.Input) []*store.Input {
	ascending := true
	for i := 1; i < len(inputs) && ascending; i++ {
		ascending = store.CompareInputs(inputs[i-1], inputs[i]) < 0
	}
	if ascending {
		return inputs
	}
	slices.SortStableFunc(inputs, store.CompareInputs)
	return slices.CompactFunc(inputs, func(a, b *store.Input) bool { return store.CompareInputs(a, b) == 0 })
}

func readCookbooks(cookbooks gjson.Result) []*store.Input {
	var all []*store.Input
	for name, cookbook := range cookbooks.ForEach {
		if cookbook.IsObject() {
			all = append(all, &store.Input{Kind: store.Cookbook, Name: jsontext.String(name), Value: jsontext.String(cookbook.Get("version"))})
		}
	}
	return all
}

// rereadShare prices the reading of a role anew for each role around it.
const rereadShare = 2

// readRecipes lists the recipes of the expanded run list with the roles that
// lead to each, and then those that other recipes included.
func readRecipes(expanded, loaded string, b *budget.Budget) []*store.Input {
	var all []*store.Input
	var visit func(items gjson.Result, roles []string)
	visit = func(items gjson.Result, roles []string) {
		for _, item := range items.Array() {
			name := jsontext.String(item.Get("name"))
			if item.Get("type").Str == "role" {
				if b.Spend(len(item.Raw) / rereadShare) {
					visit(item.Get("children"), append(slices.Clip(roles), name))
				}
			} else if !item.Get("skipped").Bool() && b.Spend(budget.Small, roles...) {
				all = append(all, &store.Input{Kind: store.Recipe, Name: qualified(name), Value: strings.Join(roles, "\n")})
			}
		}
	}
	visit(gjson.Get(expanded, "run_list"), nil)
	for _, name := range jsontext.Strings(gjson.Parse(loaded)) {
		all = append(all, &store.Input{Kind: store.Recipe, Name: qualified(name), Level: store.Included})
	}
	return all
}

func qualified(recipe string) string {
	if recipe, _, _ = strings.Cut(recipe, "@"); strings.Contains(recipe, "::") {
		return recipe
	}
	return recipe + "::default"
}

func policy(name, group, revision string) []*store.Input {
	return slices.DeleteFunc([]*store.Input{
		{Kind: store.Policy, Name: "name", Value: name},
		{Kind: store.Policy, Name: "group", Value: group},
		{Kind: store.Policy, Name: "revision", Value: revision},
	}, func(in *store.Input) bool { return in.Value == "" })
}
