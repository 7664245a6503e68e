package past

import (
	"slices"
	"strconv"
	"strings"

	"runlog/store"
)

// PropertyChange is one property of a resource before and after. Each value is
// JSON, or "" for none.
type PropertyChange struct{ Property, Before, After string }

// FileState is what Chef looks at on the disk, as opposed to how a resource is declared.
var FileState = []string{"checksum", "group", "mode", "owner", "to"}

// Value returns a property's JSON, and "" where it is absent, null or empty.
func Value(properties []store.Property, name string) string {
	for _, p := range properties {
		if p.Name == name && !slices.Contains([]string{"null", "[null]", "[]", "{}", `""`}, p.Value) {
			return p.Value
		}
	}
	return ""
}

// Plain returns a string's or a one-element list's text, so that 2001, "2001"
// and ["2001"] are equal.
func Plain(value string) string {
	if len(value) > 2 && value[0] == '[' && !strings.Contains(value, ",") {
		value = value[1 : len(value)-1]
	}
	return strings.Trim(value, `"`)
}

// Differs reports whether two values of a property surely differ. An owner can
// be given by name and found by number, a mode as 420, "644" or "0644", and a
// checksum in capitals.
func Differs(name, a, b string) bool {
	switch {
	case a == b || Plain(a) == Plain(b):
		return false
	case name == "mode":
		return mode(a) != mode(b)
	case name == "checksum":
		return !strings.EqualFold(a, b)
	}
	_, errA := strconv.Atoi(Plain(a))
	_, errB := strconv.Atoi(Plain(b))
	named := slices.Contains([]string{"owner", "group", "uid", "gid"}, name)
	return (!named || a == "" || b == "" || (errA == nil) == (errB == nil)) && WithoutAddresses(a) != WithoutAddresses(b)
}

func mode(value string) string {
	if n, err := strconv.Atoi(value); err == nil {
		value = strconv.FormatInt(int64(n), 8)
	}
	return strings.TrimLeft(Plain(value), "0")
}

// WithoutAddresses shortens each "#<Class:0x55d0 ...>" to "#<Class>". The reader
// does the same, but an archive of format 1 has the addresses.
func WithoutAddresses(value string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(value, ":0x")
		end := strings.IndexByte(rest, '>')
		if !found || end < 0 || !strings.Contains(before, "#<") {
			return out.String() + value
		}
		out.WriteString(before)
		value = rest[end:]
	}
}

// Opaque reports whether a value stands for code, such as a lazy attribute's
// block, and so does not tell what a reader got.
func Opaque(value string) bool { return strings.Contains(value, `"#<`) }

// Removes reports whether an action takes its subject away.
func Removes(a *store.Action) bool {
	return a.Action == "delete" || a.Action == "remove" || a.Action == "purge"
}

// Stateless reports whether an action does something whenever it is asked to,
// as a command or a restart does, and has no state to compare first.
func Stateless(a *store.Action) bool {
	return slices.Contains([]string{"run", "restart", "reload", "try_restart", "reload_or_restart", "reload_or_try_restart",
		"touch", "write", "update", "request_reboot", "reboot_now"}, a.Action)
}

// Changes returns what an updated action changed. After also has the resource's
// mere settings, which count only where Chef had looked at them.
func Changes(a *store.Action) []PropertyChange {
	var changes []PropertyChange
	side := a.After
	if Removes(a) && a.Path != "" {
		return nil // that it is gone says it all
	} else if Removes(a) {
		side = a.Before
	}
	for _, p := range side {
		before, after := Value(a.Before, p.Name), Value(a.After, p.Name)
		if Removes(a) {
			after = ""
		}
		relevant := after != "" || Removes(a)
		if a.Path != "" {
			relevant = relevant && slices.Contains(FileState, p.Name)
		} else if slices.Contains([]string{"path", "package_name", "code", "command", "interpreter"}, p.Name) || Stateless(a) {
			relevant = false
		}
		if relevant && Differs(p.Name, before, after) {
			changes = append(changes, PropertyChange{p.Name, before, after})
		}
	}
	return changes
}

// Redeclared returns how a resource's declaration differs from an earlier one.
func Redeclared(old, a *store.Action) []PropertyChange {
	var changes []PropertyChange
	for _, p := range a.After {
		before, after := Value(old.After, p.Name), Value(a.After, p.Name)
		if a.Path != "" && slices.Contains(FileState, p.Name) && (p.Name == "checksum" || !Differs(p.Name, Value(a.Before, p.Name), after)) {
			continue
		}
		if old.Converged() && after != "" && Differs(p.Name, before, after) {
			changes = append(changes, PropertyChange{p.Name, before, after})
		}
	}
	return changes
}

// Rewrote reports whether an action replaced a file's content, or may have.
func Rewrote(a *store.Action) bool {
	if !a.Changed() || a.Path == "" || Removes(a) || Stateless(a) || a.Type == "directory" || a.Type == "link" {
		return false
	}
	// Chef 15 reports nothing of a sensitive file that it updated.
	changes := Changes(a)
	return a.Diff != "" || len(changes) == 0 || slices.ContainsFunc(changes, func(c PropertyChange) bool { return c.Property == "checksum" })
}

// Left returns a property as one of Chef's actions left it, or "" if unknown.
// Chef gives a file's checksum in After only when it wrote the content.
func Left(a *store.Action, name string) string {
	before, after := Value(a.Before, name), Value(a.After, name)
	switch {
	case Removes(a):
		return ""
	case a.Status == store.UpToDate, after == "" && a.Path != "" && !Rewrote(a):
		return before
	}
	return after
}

// Existed reports whether one of Chef's actions found its path there.
func Existed(a *store.Action) bool {
	if a.Type == "link" {
		return Value(a.Before, "to") != ""
	}
	return slices.ContainsFunc(FileState, func(name string) bool { return Value(a.Before, name) != "" })
}
