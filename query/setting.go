package query

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Setting is a change of an attribute's value. RunID and Time are nil for one
// that has had the value After in every run on record.
type Setting struct {
	Attribute string          `json:"attribute"`
	Node      string          `json:"node"`
	RunID     *string         `json:"run_id"`
	Time      *time.Time      `json:"time"`
	Before    json.RawMessage `json:"before"`
	After     json.RawMessage `json:"after"`
	// Level and Origin are those of the write that made the change, which may be one
	// that went away. Origin needs the drop-in.
	Level  *string `json:"level"`
	Origin *string `json:"origin"`
	// Levels has the strongest first.
	Levels []Level `json:"levels"`
	// ReadBy names the resources that read it, and ReadIn the lines outside any
	// resource that did. They need the drop-in.
	ReadBy []string `json:"read_by"`
	ReadIn []string `json:"read_in"`
	// Cause is what someone edited, where the value is derived or its line was edited.
	Cause *Cause `json:"cause,omitempty"`
}

// Level is an attribute's value at one of Chef's levels, and who set it there.
type Level struct {
	Level  string          `json:"level"`
	Value  json.RawMessage `json:"value"`
	Origin *string         `json:"origin"`
}

// AttributeName returns the attribute that a name means: attribute[NAME], or a
// dotted name that is an attribute's and no resource's.
func (q *Query) AttributeName(name string) (attribute string, ok bool) {
	inner, marked := strings.CutPrefix(name, "attribute[")
	if marked = marked && strings.HasSuffix(inner, "]"); !marked && (!strings.Contains(name, ".") || strings.Contains(name, "[") || name[0] == '/') {
		return "", false
	}
	machines, err := q.machines()
	if err != nil || len(matchResource(name, machines)) > 0 {
		return "", false
	}
	if marked {
		return strings.TrimSuffix(inner, "]"), true
	}
	return name, len(havingAttribute(name, machines)) > 0
}

func havingAttribute(name string, machines []*past.Machine) []*past.Machine {
	return pick.All(machines, func(m *past.Machine) bool {
		return m.Tool == store.Chef && pick.First(m.Settings(name), func(s past.Setting) bool { return len(s.Leaves) > 0 }).Run != nil
	})
}

func (q *Query) findAttribute(name string, machines []*past.Machine) (*past.Machine, error) {
	switch found := havingAttribute(name, machines); len(found) {
	case 1:
		return found[0], nil
	case 0:
		var names []string
		for _, m := range machines[:min(len(machines), 1)] {
			if run := pick.First(m.Runs(time.Time{}), past.Measured); run != nil {
				for _, in := range pick.All(q.r.Inputs(run), func(in *store.Input) bool { return in.Kind == store.Attribute }) {
					names = append(names, "attribute["+in.Name+"]")
				}
			}
		}
		return nil, &NotFoundError{fmt.Sprintf("no run has a value for attribute %q", name), nearNames(name, names),
			"name it by its dotted path, with no level: attribute[ntp.servers]"}
	default:
		return nil, &UsageError{fmt.Sprintf("attribute %s is on %d nodes", name, len(found)), machineNames(found), "choose one with --node"}
	}
}

// WhyAttribute explains an attribute's last change, or with run its change in that run.
func (q *Query) WhyAttribute(name, run string) (Setting, error) {
	machines, err := q.machines()
	var in *store.Run
	if err == nil && run != "" {
		if in, err = q.findRun(run); err == nil {
			machines = []*past.Machine{q.past.Machine(in)}
		}
	}
	if err != nil {
		return Setting{}, err
	}
	m, err := q.findAttribute(name, machines)
	if err != nil {
		return Setting{}, err
	}
	now := pick.Head(m.Settings(name))
	for before, after := range m.Resettings(name) {
		if in == nil {
			return q.setting(before, after, now), nil
		} else if after.Run.ID == in.ID {
			return q.setting(before, after, after), nil
		}
	}
	if in != nil {
		return Setting{}, &NotFoundError{Message: fmt.Sprintf("attribute %s did not change in run %s", name, words.Run(in)),
			Hint: "runlog history lists the runs that changed it"}
	}
	return q.setting(past.Setting{}, now, now), nil
}

// AttributeHistory lists the changes of an attribute, newest first.
func (q *Query) AttributeHistory(name string, w Window) (List[Setting], error) {
	machines, err := q.machines()
	if err != nil {
		return List[Setting]{}, err
	}
	m, err := q.findAttribute(name, machines)
	if err != nil {
		return List[Setting]{}, err
	}
	var changes [][2]past.Setting
	for before, after := range m.Resettings(name) {
		if w.tooOld(after.Run.Start) || w.Limit > 0 && len(changes) > w.Limit {
			break
		} else if !w.tooNew(after.Run.Start) {
			changes = append(changes, [2]past.Setting{before, after})
		}
	}
	return answers(cut(changes, w.Limit), func(c [2]past.Setting) Setting { return q.setting(c[0], c[1], c[1]) }), nil
}

// setting words a change, of which before may be none. The levels and the readers are those of now.
func (q *Query) setting(before, after, now past.Setting) Setting {
	v := q.past.View(now.Run)
	out := Setting{Attribute: after.Name, Node: v.Machine().Name, Before: rawJSON(before.Value()), After: rawJSON(after.Value()), Levels: []Level{}}
	for _, l := range v.Layers(now) {
		out.Levels = append(out.Levels, Level{l.Level, rawJSON(l.Value), optional(l.Origin)})
	}
	out.ReadBy, out.ReadIn = v.Readers(now.Name)
	if len(out.Levels) > 0 {
		out.Level, out.Origin = optional(out.Levels[0].Level), out.Levels[0].Origin
	}
	if before.Run == nil {
		return out
	}
	out.RunID, out.Time = optional(after.Run.ID), optional(after.Run.Start)
	d := q.past.Delta(q.past.View(before.Run), q.past.View(after.Run))
	changed := d.Covered(after.Name)
	if len(changed) == 0 {
		return out
	}
	// Of a hash, what a role or the like set says more than the defaults that code filled in.
	shift := d.Values[changed[max(0, slices.IndexFunc(changed, func(i int) bool {
		origin, _ := d.Origin(d.Values[i])
		return strings.HasSuffix(origin, "]")
	}))]]
	// Who sets it now need not be who changed it.
	origin, level := d.Origin(shift)
	if out.Origin = optional(origin); level != "" {
		out.Level = &level
	} else if in := cmp.Or(shift.After, shift.Before); in.Level != "" {
		out.Level = &in.Level
	}
	if cause, ok := q.explainer.ExplainValue(d, shift); ok {
		out.Cause = new(Cause(cause))
	}
	return out
}
