package query

import (
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// nested returns a nested cause and those of the children, or nothing.
func (c *change) nested() []Cause {
	cause := Cause{Kind: kindNested, Certainty: certain, Evidence: "the drop-in saw it run inside"}
	var children []int
	if c.step(c.index) != nil {
		for i := range c.index {
			if c.parent(i) == c.index && c.changed(i) {
				children = append(children, i)
			}
		}
	} else {
		children = c.q.inferChildren(c.sighting)
		cause.Certainty, cause.Evidence = likely, "it finished just before, within this one's time"
	}
	if len(children) == 0 {
		return nil
	}
	causes := c.follow(cause, children)
	causes[0].Summary = words.List(causes[0].By, "and") + " changed inside it"
	return causes
}

// isLeaf reports whether a type is one of Chef's own that holds no resources.
func isLeaf(kind string) bool {
	return slices.Contains([]string{"file", "template", "cookbook_file", "remote_file", "directory", "link", "execute", "script",
		"bash", "batch", "csh", "ksh", "perl", "python", "ruby", "powershell_script", "ruby_block", "service", "windows_service",
		"systemd_unit", "group", "user", "linux_user", "windows_user", "mac_user", "mount", "git", "subversion", "log", "reboot",
		"registry_key", "cron", "route", "ohai", "http_request", "package", "apt_package", "dpkg_package", "yum_package",
		"dnf_package", "rpm_package", "zypper_package", "gem_package", "chef_gem", "windows_package", "chocolatey_package",
		"homebrew_package"}, kind)
}

// inferChildren returns the changed actions that a custom resource probably
// holds. Children come just before their parent, in the same recipe, and their
// durations fit in its own. One that ever changed without it is no child.
func (q *Query) inferChildren(s sighting) []int {
	parent := s.action()
	if isLeaf(parent.Type) || s.Tool != store.Chef {
		return nil
	}
	var children []int
	durations := q.r.Durations(s.Run)
	for i, from := s.index-1, extent(s.actions, durations, s.index); i >= from; i = extent(s.actions, durations, i) - 1 {
		if !s.changed(i) {
			continue
		}
		if _, without := q.accompanied(sighting{s.runView, i}, parent); without > 0 {
			break
		}
		children = append(children, i)
	}
	// The time to spare can cover a neighbour too. Children often bear their parent's name.
	if named := pick.All(children, func(i int) bool { return strings.Contains(s.actions[i].Name, parent.Name) }); len(named) > 0 {
		children = pick.All(children, func(i int) bool { return i >= named[len(named)-1] })
	}
	slices.Reverse(children)
	return children
}

// extent returns the index of the first action that action i can hold.
func extent(actions []*store.Action, durations []int64, i int) int {
	parent := actions[i]
	if isLeaf(parent.Type) || i >= len(durations) {
		return i
	}
	from := i
	for spare := durations[i]; from > 0; from = extent(actions, durations, from-1) {
		child := actions[from-1]
		foreign := child.Cookbook != "" && parent.Cookbook != "" && recipeOf(child) != recipeOf(parent)
		if spare -= durations[from-1]; spare < 0 || durations[from-1] < 0 || foreign || child.Type == parent.Type {
			break
		}
	}
	return from
}

// descendants returns the changed actions inside an action, at any depth.
func (q *Query) descendants(s sighting) []int {
	var all []int
	for _, child := range q.inferChildren(s) {
		all = append(append(all, child), q.descendants(sighting{s.runView, child})...)
	}
	return all
}
