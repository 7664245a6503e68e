package ansible

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
)

// onlyLook names the modules that take a path without managing it on the host.
var onlyLook = []string{"stat", "win_stat", "find", "slurp", "fetch", "wait_for", "include_vars", "set_fact", "debug"}

// noFile is in a diff's header for the side on which there is no file.
const noFile = "/dev/null"

// path returns the file that an item manages on its host, or "".
func (it item) path() string {
	if it.elsewhere || slices.Contains(onlyLook, it.module) || it.fields["stat"].IsObject() ||
		it.fields["elapsed"].Exists() && it.text("dest") == "" || it.fields["remote_checksum"].Exists() {
		return ""
	}
	if path, ok := it.ownPath(); ok {
		return path
	}
	if path := it.plainPath(); path != "" {
		return path
	}
	for _, d := range it.diffs() {
		if path := diffPath(d); path != "" {
			return path
		}
	}
	return ""
}

// plainPath is the path under the names that most modules have for it.
func (it item) plainPath() string {
	return cmp.Or(it.text("dest", "path"), it.args.text("path", "dest"))
}

// ownPath knows the modules that have another name for their file. It goes by the
// fields where it can, as MQTT does not name the module.
func (it item) ownPath() (file string, ok bool) {
	value := func(name string) string { return cmp.Or(it.text(name), it.args.text(name)) }
	switch {
	case value("fstab") != "" || it.module == "mount": // its path is the mount point
		if slices.Contains([]string{"unmounted", "remounted", "ephemeral"}, it.args.text("state")) {
			return "", true
		}
		return value("fstab"), true
	case value("cron_file") != "":
		if file = value("cron_file"); !path.IsAbs(file) {
			file = path.Join("/etc/cron.d", file)
		}
	case it.module == "alternatives": // its path is the link's target
		return path.Join("/etc/alternatives", it.args.text("name")), true
	case it.module == "git_config":
		return it.args.text("file"), true
	case it.plainPath() == "":
		file = cmp.Or(value("sysctl_file"), it.text("keyfile"), it.args.text("ssh_config_file"))
	}
	return file, file != ""
}

// diffPath returns the file that a diff's headers name. Those of lineinfile and its
// kin end in a remark, and some modules put a command or a title there.
func diffPath(d fields) string {
	before, after := d.text("before_header"), d.text("after_header")
	if path, ok := strings.CutSuffix(before, " (content)"); ok {
		return path
	}
	if before == noFile {
		before = after
	} else if after == noFile {
		after = before
	}
	if before != after || !path.IsAbs(before) || before == noFile || strings.Contains(before, " ") {
		return ""
	}
	return before
}

// perFile splits an item that names several files, each in a diff of its own.
func (it item) perFile() []item {
	var all []item
	for _, d := range it.fields["diff"].Array() {
		if diffPath(members(d)) != "" {
			one := it
			one.fields = maps.Clone(it.fields)
			one.fields["diff"], all = d, append(all, one)
		}
	}
	if len(all) < 2 || it.plainPath() != "" {
		return []item{it}
	}
	return all
}

// diffIsWhole reports whether the sides of a diff are the file's own text. The
// modules for repositories and settings show their own reading of it.
func (it item) diffIsWhole() bool {
	return it.path() == it.plainPath() || it.text("keyfile", "cron_file") != "" ||
		slices.ContainsFunc(it.diffs(), func(d fields) bool { return strings.HasSuffix(d.text("before_header"), " (content)") })
}

// isRemoved goes by the result: as an argument, absent may be meant for one line.
// So it is where a module merely repeats its arguments.
func (it item) isRemoved() bool {
	if it.path() != it.plainPath() {
		return it.path() != "" && slices.ContainsFunc(it.diffs(), func(d fields) bool { return d.text("after_header") == noFile })
	}
	return it.text("state") == "absent" && it.path() != ""
}
