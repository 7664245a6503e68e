package query

import (
	"slices"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// treeModules fill a folder, and name none of its files.
var treeModules = []string{"copy", "unarchive", "synchronize", "git", "subversion", "hg", "bzr"}

// fillersOf returns the Ansible tasks that fill the nearest folder above a path,
// on each machine that has one.
func fillersOf(path string, machines []*past.Machine) (all []past.Known) {
	for _, m := range pick.All(machines, func(m *past.Machine) bool { return m.Tool == store.Ansible }) {
		above := catalogue([]*past.Machine{m}, func(k past.Known) bool {
			if k.Path == "" || !past.Below(path, k.Path) {
				return false
			}
			s := k.Latest(false)
			return s.Found() && slices.Contains(treeModules, s.Action().Action) && s.Left().Get("checksum") == ""
		})
		nearest := 0
		for _, k := range above {
			nearest = max(nearest, len(past.CleanPath(k.Path)))
		}
		all = append(all, pick.All(above, func(k past.Known) bool { return len(past.CleanPath(k.Path)) == nearest })...)
	}
	return all
}

// about says so if the change is that of a folder above the path that was asked for.
func (c Change) about(asked string) Change {
	if c.Tool == string(store.Ansible) && c.Path != nil && past.Below(asked, *c.Path) && past.CleanPath(asked) != past.CleanPath(*c.Path) {
		c.Context = append(c.Context, "this task fills the folder above "+asked+"; Ansible does not say which of its files changed")
	}
	return c
}
