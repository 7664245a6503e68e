package query

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"runlog/store"
)

// value returns a property's JSON, and "" where it is absent, null or empty.
func value(properties []store.Property, name string) string {
	for _, p := range properties {
		if p.Name == name && !slices.Contains([]string{"null", "[null]", "[]", "{}", `""`}, p.Value) {
			return p.Value
		}
	}
	return ""
}

func rawJSON(value string) json.RawMessage {
	if value == "" {
		value = "null"
	}
	return json.RawMessage(value)
}

// plain returns a string's or a one-element list's text, so that 2001, "2001"
// and ["2001"] are equal.
func plain(value string) string {
	if len(value) > 2 && value[0] == '[' && !strings.Contains(value, ",") {
		value = value[1 : len(value)-1]
	}
	return strings.Trim(value, `"`)
}

// differs reports whether two values of a property surely differ. An owner can
// be given by name and found by number, and a mode as 420, "644" or "0644".
func differs(name, a, b string) bool {
	if a == b || plain(a) == plain(b) {
		return false
	}
	if name == "mode" {
		return mode(a) != mode(b)
	}
	_, errA := strconv.Atoi(plain(a))
	_, errB := strconv.Atoi(plain(b))
	named := slices.Contains([]string{"owner", "group", "uid", "gid"}, name)
	return !named || a == "" || b == "" || (errA == nil) == (errB == nil)
}

func mode(value string) string {
	if n, err := strconv.Atoi(value); err == nil {
		value = strconv.FormatInt(int64(n), 8)
	}
	return strings.TrimLeft(plain(value), "0")
}

func removes(a *store.Action) bool {
	return slices.Contains([]string{"delete", "remove", "purge"}, a.Action)
}

// fileState is what Chef looks at on the disk, as opposed to how a resource is declared.
var fileState = []string{"checksum", "group", "mode", "owner", "to"}

// propertyChanges returns what an updated action changed. After also has the
// resource's mere settings, which count only where Chef had looked at them.
func propertyChanges(a *store.Action) []PropertyChange {
	changes := []PropertyChange{}
	side := a.After
	if removes(a) && a.Path != "" {
		return changes // that it is gone says it all
	} else if removes(a) {
		side = a.Before
	}
	for _, p := range side {
		before, after := value(a.Before, p.Name), value(a.After, p.Name)
		if removes(a) {
			after = ""
		}
		relevant := after != "" || removes(a)
		if a.Path != "" {
			relevant = relevant && slices.Contains(fileState, p.Name)
		} else if slices.Contains([]string{"path", "package_name", "code", "command", "interpreter"}, p.Name) || stateless(a) {
			relevant = false
		}
		if relevant && differs(p.Name, before, after) {
			changes = append(changes, PropertyChange{p.Name, rawJSON(before), rawJSON(after)})
		}
	}
	return changes
}

// stateless reports whether an action does something whenever it is asked to,
// as a command or a restart does, and has no state to compare first.
func stateless(a *store.Action) bool {
	return slices.Contains([]string{"run", "restart", "reload", "try_restart", "reload_or_restart", "reload_or_try_restart",
		"touch", "write", "update", "request_reboot", "reboot_now"}, a.Action)
}

// left returns a property as a converged action left it, or "" if unknown. Chef
// gives a file's checksum in After only when it wrote the content.
func left(a *store.Action, name string) string {
	before, after := value(a.Before, name), value(a.After, name)
	switch {
	case removes(a):
		return ""
	case a.Status == store.UpToDate, after == "" && a.Path != "" && a.Diff == "":
		return before
	}
	return after
}

// existed reports whether an action found its path there.
func existed(a *store.Action) bool {
	if a.Type == "link" {
		return value(a.Before, "to") != ""
	}
	return slices.ContainsFunc(fileState, func(name string) bool { return value(a.Before, name) != "" })
}

// leftThere reports whether a converged action surely left its path there.
func leftThere(a *store.Action) bool {
	return slices.ContainsFunc(fileState, func(name string) bool { return left(a, name) != "" })
}

// leftAlike reports whether two converged actions left a path in the same state.
func leftAlike(a, b *store.Action) bool {
	return removes(a) == removes(b) && !slices.ContainsFunc(fileState, func(name string) bool {
		x, y := left(a, name), left(b, name)
		return x != "" && y != "" && differs(name, x, y)
	})
}
