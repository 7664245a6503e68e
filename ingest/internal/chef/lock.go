package chef

import (
	"bytes"
	"errors"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/internal/sorts"
	"runlog/store"
)

// ReadLock returns the Policyfile lock in data, which is valid JSON. For
// anything else it returns nil and no error.
func ReadLock(data []byte, b *budget.Budget) (*store.Lock, error) {
	if !bytes.Contains(data, []byte(`"cookbook_locks"`)) {
		return nil, nil
	}
	fields := gjson.ParseBytes(data).Map()
	name, revision, cookbooks := fields["name"], fields["revision_id"], fields["cookbook_locks"]
	switch {
	case !cookbooks.Exists():
		return nil, nil
	case name.Str == "" || revision.Str == "":
		return nil, errors.New("this Policyfile lock needs a name and a revision_id; chef install writes both")
	case !cookbooks.IsObject():
		return nil, errors.New("this Policyfile lock has cookbook_locks that are not an object")
	}
	l := &store.Lock{Name: jsontext.String(name), Revision: jsontext.String(revision), RunList: lockedRecipes("", fields["run_list"], b)}
	for _, include := range fields["included_policy_locks"].Array() {
		l.Includes = append(l.Includes, store.LockInclude{Name: jsontext.String(include.Get("name")), Revision: jsontext.String(include.Get("revision_id"))})
	}
	for name, c := range cookbooks.ForEach {
		l.Cookbooks = append(l.Cookbooks, store.LockedCookbook{Name: jsontext.String(name), Version: jsontext.String(c.Get("version")),
			Identifier: jsontext.String(c.Get("identifier")), Commit: jsontext.String(c.Get("scm_info.revision"))})
	}
	sorts.Stable(l.Cookbooks, func(a, b store.LockedCookbook) int { return strings.Compare(a.Name, b.Name) })
	if named := fields["named_run_lists"]; named.IsObject() {
		for list, items := range named.ForEach {
			l.RunList = append(l.RunList, lockedRecipes(jsontext.String(list), items, b)...)
		}
	}
	for _, level := range [...]level{defaultLevel, overrideLevel} {
		var branches []*branch
		w := jsontext.NewWalker([]byte(fields[levelNames[level]+"_attributes"].Raw))
		w.Object(func(key []byte) { branches = append(branches, readBranch(w, level, string(key), b)) })
		l.Attributes = append(l.Attributes, sorted(leaves(branches))...)
	}
	l.Attributes = withoutFilledHashes(l.Attributes)
	return l, nil
}

func lockedRecipes(list string, items gjson.Result, b *budget.Budget) []store.LockedRecipe {
	var all []store.LockedRecipe
	for _, item := range jsontext.Strings(items) {
		if b.Spend(budget.Small, list) {
			all = append(all, store.LockedRecipe{List: list, Item: item})
		}
	}
	return all
}
