package past

import (
	"slices"
	"strings"

	"runlog/query/internal/pick"
	"runlog/store"
)

// Leaf reports whether a type is one of Chef's own that holds no resources.
func Leaf(kind string) bool {
	switch kind {
	case "file", "template", "cookbook_file", "remote_file", "directory", "link", "execute", "script", "bash", "batch", "csh",
		"ksh", "perl", "python", "ruby", "powershell_script", "ruby_block", "service", "windows_service", "group", "user",
		"linux_user", "windows_user", "mac_user", "mount", "git", "subversion", "log", "reboot", "registry_key", "cron", "route",
		"ohai", "http_request", "package", "apt_package", "dpkg_package", "yum_package", "dnf_package", "rpm_package",
		"zypper_package", "gem_package", "chef_gem", "windows_package", "chocolatey_package", "homebrew_package":
		return true
	}
	return false
}

// IsType reports whether a resolved type, such as linux_user, is of the type
// that a recipe would name.
func IsType(resolved, named string) bool {
	return resolved == named || strings.HasSuffix(resolved, "_"+named) && slices.Contains([]string{"user", "package", "service", "group"}, named)
}

// Holder returns the custom resource that the action ran inside, or none. With
// no trace that is inferred.
func (s Sighting) Holder() Sighting {
	switch {
	case !s.Found():
		return Sighting{}
	case s.Traced():
		return s.tracedHolder()
	case s.plainlyLoose():
		return Sighting{}
	}
	s.nest()
	return s.Nth(s.holders[s.Index])
}

func (s Sighting) tracedHolder() Sighting {
	if step := s.stepOf[s.Index]; step >= 0 {
		if _, _, parent := s.steps.Outline(step); parent > 0 {
			return s.atStep(step + parent)
		}
	}
	return Sighting{}
}

// plainlyLoose spares the first few questions the nesting of the whole run, where no
// later action could hold this one.
func (s Sighting) plainlyLoose() bool {
	const maxScans = 8
	if s.holderScans++; s.holders != nil || s.holderScans > maxScans {
		return false
	}
	return !slices.ContainsFunc(s.Actions[s.Index+1:], func(later *store.Action) bool { return mayHold(later, s.Action()) })
}

// Chain returns the action and those that hold it, from the inside out.
func (s Sighting) Chain() []Sighting {
	var chain []Sighting
	for ; s.Found(); s = s.Holder() {
		chain = append(chain, s)
	}
	return chain
}

// Outermost returns the declaration in a recipe that the action comes from.
func (s Sighting) Outermost() Sighting {
	chain := s.Chain()
	return chain[len(chain)-1]
}

// Children returns the actions that ran directly inside this one.
func (s Sighting) Children() []Sighting {
	if Leaf(s.Action().Type) && !s.Traced() {
		return nil
	}
	s.nest()
	var all []Sighting
	for _, i := range s.children[s.Index] {
		all = append(all, Sighting{s.View, i})
	}
	return all
}

func (v *View) nest() {
	if v.holders != nil {
		return
	}
	v.holders, v.children = slices.Repeat([]int{-1}, len(v.Actions)), make([][]int, len(v.Actions))
	if !v.Traced() && v.Tool == store.Chef {
		v.inferNesting()
	}
	for i := range v.Actions {
		if holder := v.Nth(i).Holder(); holder.Found() {
			v.children[holder.Index] = append(v.children[holder.Index], i)
		}
	}
}

// inferNesting goes by Chef's file alone. Children come just before their holder,
// in the same recipe, and their durations fit in its own.
func (v *View) inferNesting() {
	var loose []int // the actions so far that nothing holds
	for i, a := range v.Actions {
		from := len(loose)
		for spare := v.Durations()[i]; from > 0 && mayHold(a, v.Actions[loose[from-1]]); from-- {
			took := v.Durations()[loose[from-1]]
			if spare -= took; spare < 0 || took < 0 {
				break
			}
		}
		// The time to spare can cover a neighbour too. Children often bear their
		// holder's name, and a unit's file always does.
		if n := slices.IndexFunc(loose[from:], func(child int) bool { return strings.Contains(v.Actions[child].Name, a.Name) }); n >= 0 {
			from += n
		} else if a.Type == "systemd_unit" {
			from = len(loose)
		}
		for _, child := range loose[from:] {
			v.holders[child] = i
		}
		loose = append(loose[:from], i)
	}
}

func mayHold(holder, child *store.Action) bool {
	foreign := child.Cookbook != "" && holder.Cookbook != "" && (child.Cookbook != holder.Cookbook || child.Recipe != holder.Recipe)
	ran := holder.Status != store.Skipped && holder.Status != store.Unprocessed
	return ran && !Leaf(holder.Type) && !foreign && child.Type != holder.Type &&
		(child.Status != store.Updated || holder.Status != store.UpToDate)
}

// Twins returns the indexes of the resource's actions in a run. Several custom
// resources of one type can each hold a child of the same name.
func (s Sighting) Twins(v *View) []int {
	like := v.Like(s.Action())
	if len(like) == 0 {
		return nil
	}
	holder := s.Holder()
	return pick.All(like, func(i int) bool {
		if !holder.Found() {
			return true
		}
		other := v.Nth(i).Holder()
		return !other.Found() || Same(other.Action(), holder.Action()) || len(s.Like(other.Action())) == 0 ||
			s.Step() == nil && other.Action().Type != holder.Action().Type
	})
}

// Twin returns the resource's record in a run that is most like this one, or none.
func (s Sighting) Twin(v *View) Sighting {
	twins := s.Twins(v)
	for _, accept := range []func(Sighting) bool{
		func(t Sighting) bool { return t.Converged() && t.Action().Action == s.Action().Action },
		Sighting.Converged,
		func(t Sighting) bool { return t.Action().Action != "nothing" },
		Sighting.Found,
	} {
		if twin := v.Last(twins, accept); twin.Found() {
			return twin
		}
	}
	return Sighting{}
}

// StandIn returns the custom resource that speaks for s in a run that lacks it,
// or none. A holder that did not run shows no children, and some declare theirs
// only when they must converge.
func (s Sighting) StandIn(v *View) Sighting {
	for _, holder := range s.Chain()[1:] {
		twin := holder.Twin(v)
		switch {
		case !twin.Found():
			continue
		case s.Step() == nil && !holder.Changed():
			return Sighting{} // too weak a sign that it holds s at all
		case !twin.Converged() || twin.Action().Action == holder.Action().Action && s.hiddenBy(holder, twin):
			return twin
		}
		return Sighting{}
	}
	return Sighting{}
}

// hiddenBy reports whether s shows only when its holder has something to do.
// twin is that holder in a run without s.
func (s Sighting) hiddenBy(holder, twin Sighting) bool {
	// A loop that still declares others has dropped this one.
	if line := s.SourceLine(); !holder.Changed() || line != "" && twin.declares(line) {
		return false
	}
	for v := range s.Neighbours() {
		if h := holder.Twin(v); h.Found() && h.Action().Status == store.UpToDate && len(s.Twins(v)) > 0 {
			return false
		}
	}
	return true
}

// declares reports whether a resource inside s was declared at a line.
func (s Sighting) declares(line string) bool {
	return slices.ContainsFunc(s.Children(), func(child Sighting) bool { return child.SourceLine() == line || child.declares(line) })
}
