package cause

import (
	"cmp"
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// recipeMoved says why only one of two runs loaded a recipe: the run list changed,
// or an include_recipe was edited.
func (s *survey) recipeMoved(recipe string, has, lacks *past.View) (Cause, bool) {
	chain, joined := has.Trace().Origins().Includes(recipe), has == s.After
	i := slices.IndexFunc(chain, func(f *store.LoadedFile) bool { return lacks.Trace().Origins().File(f.File) == nil })
	if i < 0 {
		return Cause{}, false
	}
	if at := chain[i].IncludedAt; i > 0 {
		spots := spots{}
		spots.add(at, !joined)
		hunks, _ := s.Hunks(at.File, spots[at.File])
		if hunks = pick.All(hunks, func(h past.Hunk) bool { return h.Bearing == past.Upon }); len(hunks) > 0 {
			return s.editCause([]string{at.File}, hunks), true
		}
		return Cause{}, false
	}
	cause := Cause{Kind: kindRunList, Summary: "recipe[" + chain[0].Recipe + "] left the run list", Origin: listOrigin(chain[0].Recipe, has, lacks)}
	if cause.Cookbook, _, _ = strings.Cut(chain[0].Recipe, "::"); joined {
		cause.Summary = "recipe[" + chain[0].Recipe + "] joined the run list"
	}
	if has.Partial != lacks.Partial {
		return runListCause(s)
	}
	if len(chain) > 1 {
		cause.Summary += ", and with it " + "recipe[" + recipe + "]"
	}
	return cause, true
}

// listOrigin returns whose run list was edited so that only one of two runs has a
// recipe: the innermost role on the way to it that both have, or else the node's own.
func listOrigin(recipe string, has, lacks *past.View) string {
	entry := has.Inputs().Find(store.Recipe, recipe)
	if entry == nil || !has.Traced() || has.Partial || lacks.Partial {
		return ""
	}
	known := map[string]bool{}
	for _, item := range lacks.RunList {
		known[item] = true
	}
	for _, in := range pick.All(lacks.Inputs(), func(in *store.Input) bool { return in.Kind == store.Recipe }) {
		for _, role := range past.Roles(in) {
			known[role] = true
		}
	}
	origin := nodeList(has)
	for _, role := range past.Roles(entry) {
		if !known[role] {
			break
		}
		origin = role
	}
	return origin
}

// nodeList returns where a node's own run list comes from, or "" if that is not on record.
func nodeList(v *past.View) (origin string) {
	if name := v.Inputs().Find(store.Policy, "name"); name != nil {
		return "policy[" + name.Value + "]"
	}
	if o := v.Origins(past.HookWrites); o != nil {
		for _, w := range o.Writes {
			if strings.HasPrefix(w.Source, "json[") {
				origin = cmp.Or(origin, w.Source)
			}
		}
	}
	return origin
}
