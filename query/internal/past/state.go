package past

import (
	"slices"

	"runlog/store"
)

// Exists is the property of a State that says whether the path is there.
const Exists = "exists"

// properties names the parts of a State.
var properties = [...]string{Exists, "checksum", "group", "mode", "owner", "to"}

// State is what is known of a path at one moment, in the same terms for every
// tool. Each part is JSON, or "" where it is unknown.
type State [len(properties)]string

// Get returns one property.
func (s State) Get(property string) string { return s[slices.Index(properties[:], property)] }

// Gone reports whether the path is known not to be there.
func (s State) Gone() bool { return s[0] == "false" }

// Unlike returns the properties that both states know, and disagree on.
func (s State) Unlike(other State) []PropertyChange {
	var changes []PropertyChange
	for i, name := range properties {
		if s[i] != "" && other[i] != "" && Differs(name, s[i], other[i]) {
			if changes = append(changes, PropertyChange{name, s[i], other[i]}); name == Exists {
				break
			}
		}
	}
	return changes
}

// Shares reports whether the two know a property besides Exists, or that the path is gone.
func (s State) Shares(other State) bool {
	for i := 1; i < len(s); i++ {
		if s[i] != "" && other[i] != "" {
			return true
		}
	}
	return s.Gone() && other.Gone()
}

func stateOf(value func(name string) string) (s State) {
	for i := 1; i < len(s); i++ {
		if s[i] = value(properties[i]); s[i] != "" {
			s[0] = "true"
		}
	}
	return s
}

// ansibleName is what the Ansible reader calls a property.
func ansibleName(property string) string {
	if property == "checksum" {
		return "sha1"
	}
	return property
}

// Met returns the path as the action found it.
func (s Sighting) Met() State {
	a := s.Action()
	if s.Tool == store.Ansible {
		met := stateOf(func(name string) string { return Value(a.Before, ansibleName(name)) })
		if Plain(Value(a.Before, "state")) == "absent" {
			return State{"false"}
		} else if Removes(a) && a.Changed() {
			met[0] = "true"
		}
		return met
	}
	looked := len(a.Before) > 0 || a.Type == "link" && a.Changed() && s.Client != store.ReportClient
	switch {
	case looked && !Existed(a) && a.Changed() != Removes(a):
		return State{"false"}
	case !Existed(a) || Removes(a) && !a.Changed():
		return State{}
	}
	return stateOf(func(name string) string { return Value(a.Before, name) })
}

// Left returns the path as the action left it.
func (s Sighting) Left() State {
	a := s.Action()
	switch {
	case Removes(a):
		return State{"false"}
	case s.Tool == store.Ansible:
		left := stateOf(func(name string) string { return Value(a.After, "left_"+ansibleName(name)) })
		left[0] = "true"
		return left
	}
	left := stateOf(func(name string) string { return Left(a, name) })
	if a.Changed() {
		left[0] = "true"
	}
	return left
}

// alters reports whether the action changed one of the properties, or may have.
func (s Sighting) alters(i int) bool {
	a := s.Action()
	switch {
	case !a.Changed():
		return false
	case Removes(a) || s.Met().Gone():
		return true
	case s.Tool == store.Ansible && properties[i] == "checksum":
		return a.Action != "file"
	case s.Tool == store.Chef && properties[i] == "checksum":
		return Rewrote(a)
	}
	met, left := s.Met()[i], s.Left()[i]
	return i > 0 && (met == "" || left == "" || Differs(properties[i], met, left))
}
