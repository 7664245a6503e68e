package past

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Recipe is the recipe that a resource belongs to.
type Recipe struct{ Cookbook, Name string }

// String returns it as cookbook::recipe.
func (r Recipe) String() string { return r.Cookbook + "::" + r.Name }

// File returns its file, as the drop-in names it.
func (r Recipe) File() string { return r.Cookbook + "/recipes/" + r.Name + ".rb" }

// FileOf returns the file of a source line.
func FileOf(line string) string {
	file, _, _ := strings.Cut(line, ":")
	return file
}

// recipeIn returns the recipe that a cookbook's file is, if it is one.
func recipeIn(file string) (r Recipe, ok bool) {
	cookbook, rest, _ := strings.Cut(file, "/")
	name, ok := strings.CutPrefix(rest, "recipes/")
	return Recipe{cookbook, strings.TrimSuffix(name, ".rb")}, ok
}

// Recipe returns the recipe of the action, and whether that is on record. Chef
// hides that of a sensitive resource, so it may be taken from the neighbours.
func (s Sighting) Recipe() (r Recipe, sure bool) {
	of := func(s Sighting) Recipe { return Recipe{s.Action().Cookbook, s.Action().Recipe} }
	named := func(s Sighting) bool { return s.Action().Cookbook != "" }
	if named(s) || s.Tool != store.Chef {
		return of(s), s.Action().Recipe != ""
	}
	for _, link := range s.Chain() {
		if r, ok := recipeIn(FileOf(link.SourceLine())); ok {
			return r, true
		} else if named(link) {
			return of(link), link.Step() != nil
		}
	}
	nearest := func(step int) Recipe {
		const reach = 200
		for i := s.Index; i >= max(0, s.Index-reach) && i < min(len(s.Actions), s.Index+reach); i += step {
			if named(s.Nth(i)) {
				return of(s.Nth(i))
			}
		}
		return Recipe{}
	}
	// Between two cookbooks, its name may tell.
	before, after, name := nearest(-1), nearest(1), s.Action().Path+" "+s.Action().Name
	if after.Cookbook != "" && strings.Contains(name, after.Cookbook) && !strings.Contains(name, before.Cookbook) {
		return after, false
	}
	return cmp.Or(before, after), false
}

// Via returns the route from the run list to the resource: the policy, the roles,
// the recipes, and the custom resources that hold it.
func (s Sighting) Via() []string {
	recipe, sure := s.Recipe()
	if !sure || recipe.Cookbook == "" {
		return nil
	}
	var route []string
	if policy := s.Inputs().Find(store.Policy, "name"); policy != nil {
		route = append(route, "policy["+policy.Value+"]")
	}
	route = append(append(route, s.wayTo(recipe)...), "recipe["+recipe.String()+"]")
	if s.Step() != nil {
		for _, holder := range slices.Backward(s.Chain()[1:]) {
			route = append(route, holder.Resource())
		}
	}
	return route
}

// wayTo returns the roles and the recipes that lead to the action's recipe.
func (s Sighting) wayTo(recipe Recipe) (way []string) {
	var includes []*store.LoadedFile
	if o := s.Origins(HookWrites); o != nil {
		includes = o.Includes(recipe.String())
	}
	if len(includes) > 0 {
		way = Roles(cmp.Or(s.Inputs().Find(store.Recipe, includes[0].Recipe), &store.Input{}))
		for _, f := range includes[:len(includes)-1] {
			way = append(way, "recipe["+f.Recipe+"]")
		}
		return way
	}
	entry := cmp.Or(s.Inputs().Find(store.Recipe, recipe.String()), &store.Input{})
	if entry.Level != store.Included {
		return Roles(entry)
	}
	entries := s.includers(recipe)
	if way = sharedRoles(entries); len(entries) == 1 {
		way = append(way, "recipe["+entries[0].Name+"]")
	}
	return way
}

// Roles returns the roles that lead to a recipe of the run list, the outermost first.
func Roles(recipe *store.Input) []string {
	var roles []string
	for role := range strings.Lines(recipe.Value) {
		roles = append(roles, "role["+strings.TrimSuffix(role, "\n")+"]")
	}
	return roles
}

// sharedRoles returns the roles that lead to all of some recipes.
func sharedRoles(recipes []*store.Input) (shared []string) {
	for i, recipe := range recipes {
		roles, n := Roles(recipe), 0
		for n < min(len(roles), len(shared)) && roles[n] == shared[n] {
			n++
		}
		if shared = shared[:n]; i == 0 {
			shared = roles
		}
	}
	return shared
}

// includers returns the recipes of the run list that can have included the
// action's recipe. They load one after another, so it is that of the nearest
// resource on either side, or one that has no resources of its own.
func (s Sighting) includers(recipe Recipe) []*store.Input {
	inputs := s.Inputs()
	from, _ := slices.BinarySearchFunc(inputs, &store.Input{Kind: store.Recipe}, store.CompareInputs)
	to, _ := slices.BinarySearchFunc(inputs, &store.Input{Kind: store.Recipe + 1}, store.CompareInputs)
	listed := pick.All(inputs[from:to], func(in *store.Input) bool { return in.Level != store.Included })
	if len(listed) < 2 {
		return listed
	}
	// A cookbook's only entry in the run list stands for its other recipes too.
	entryOf := func(r Recipe) *store.Input {
		if in := inputs.Find(store.Recipe, r.String()); in != nil && in.Level != store.Included {
			return in
		}
		if own := pick.All(listed, func(in *store.Input) bool { return strings.HasPrefix(in.Name, r.Cookbook+"::") }); len(own) == 1 {
			return own[0]
		}
		return nil
	}
	if entry := entryOf(recipe); entry != nil {
		return []*store.Input{entry}
	}
	var before, after *store.Input
	placed, met := map[*store.Input]bool{}, map[Recipe]bool{}
	for _, a := range s.Actions {
		if r := (Recipe{a.Cookbook, a.Recipe}); !met[r] {
			entry := entryOf(r)
			if met[r], placed[entry] = true, true; met[recipe] {
				after = cmp.Or(after, entry)
			} else {
				before = cmp.Or(entry, before)
			}
		}
	}
	return pick.All(listed, func(in *store.Input) bool { return in == before || in == after || !placed[in] })
}
