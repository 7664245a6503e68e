package past

import (
	"cmp"
	"encoding/json"
	"iter"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Setting is an attribute, or a hash of them, in one run.
type Setting struct {
	Run  *store.Run
	Name string
	// Leaves is empty where the run lacks it.
	Leaves store.Inputs
}

// setting returns a run's attribute of a dotted name, or else its fact.
func (p *Past) setting(run *store.Run, name string) Setting {
	leaves := Under(p.R.Inputs(run), name)
	if len(leaves) == 0 {
		leaves = under(p.R.Facts(run), store.Fact, name)
	}
	return Setting{run, name, leaves}
}

// Value returns it as JSON, or "".
func (s Setting) Value() string { return Assemble(s.Leaves, s.Name) }

func (s Setting) equal(o Setting) bool {
	return slices.EqualFunc(s.Leaves, o.Leaves, func(a, b *store.Input) bool {
		return a == b || a.Name == b.Name && WithoutAddresses(a.Value) == WithoutAddresses(b.Value)
	})
}

// Settings yields an attribute in each run that tells its value, newest first.
// A partial run lacks much that has not gone, and any run a lazy value that
// nothing read.
func (m *Machine) Settings(name string) iter.Seq[Setting] {
	return func(yield func(Setting) bool) {
		var latest *store.Run
		had := false
		for run := range m.Runs(time.Time{}) {
			if !Measured(run) || run.DryRun || latest != nil && m.Apart(latest, run) {
				continue
			}
			s := m.p.setting(run, name)
			if len(s.Leaves) == 0 && (!full(run) || (had || latest == nil) && m.p.View(run).unevaluated(name)) {
				continue
			}
			if latest, had = cmp.Or(latest, run), len(s.Leaves) > 0; !yield(s) {
				return
			}
		}
	}
}

// Resettings yields the changes of an attribute, newest first.
func (m *Machine) Resettings(name string) iter.Seq2[Setting, Setting] {
	return func(yield func(before, after Setting) bool) {
		var later Setting
		for s := range m.Settings(name) {
			if later.Run != nil && !s.equal(later) && !m.p.onlyCutShort(s, later) && !yield(s, later) {
				return
			}
			later = s
		}
	}
}

// onlyCutShort reports whether a failure alone made an attribute differ between two runs.
func (p *Past) onlyCutShort(before, after Setting) bool {
	return (before.Run.Status == store.Failure || after.Run.Status == store.Failure) &&
		len(p.Delta(p.View(before.Run), p.View(after.Run)).Covered(after.Name)) == 0
}

// Layer is the value that one level has for an attribute, and who set it there.
type Layer struct{ Level, Origin, Value string }

// Layers returns the values of an attribute at each level, the strongest first.
// Of a hash it gives what each file or role has in it.
func (v *View) Layers(s Setting) []Layer {
	type holding struct {
		Layer
		rank   int
		leaves store.Inputs
	}
	var all []*holding
	add := func(level, origin string, rank int, leaf *store.Input, value string) {
		i := slices.IndexFunc(all, func(h *holding) bool { return h.Level == level && FileOf(h.Origin) == FileOf(origin) })
		if i < 0 || leaf.Name == s.Name {
			i, all = len(all), append(all, &holding{Layer: Layer{Level: level, Origin: origin}, rank: rank})
		} else if all[i].Origin != origin {
			all[i].Origin = FileOf(origin)
		}
		all[i].leaves = append(all[i].leaves, &store.Input{Name: leaf.Name, Quoted: leaf.Quoted, Value: cmp.Or(value, "null")})
	}
	o := v.Origins(HookWrites)
	for _, leaf := range s.Leaves {
		var covers []store.Cover
		if o != nil && leaf.Kind == store.Attribute {
			covers = pick.All(o.Covers(leaf.Name, len(o.Writes)), func(c store.Cover) bool { return c.Live })
		}
		for _, c := range slices.Backward(covers) {
			add(LevelOf(c.Write), c.Origin(), c.Rank(), leaf, c.Leaf.Value)
		}
		switch {
		case leaf.Kind == store.Fact && v.Traced():
			add("automatic", "ohai", 0, leaf, leaf.Value)
		case leaf.Kind == store.Fact:
			add("automatic", "", 0, leaf, leaf.Value)
		case len(covers) == 0:
			for _, in := range append(store.Inputs{leaf}, span(v.Inputs(), store.Shadowed, leaf.Name, leaf.Name+"\x00")...) {
				add(in.Level, "", (&store.Write{Level: in.Level}).Rank(), leaf, in.Value)
			}
		}
	}
	sorts.Stable(all, func(a, b *holding) int { return b.rank - a.rank })
	layers := make([]Layer, len(all))
	for i, h := range all {
		layers[i] = Layer{h.Level, h.Origin, Assemble(h.leaves, s.Name)}
	}
	return layers
}

// Readers returns the resources that read an attribute, a part of it or a hash that
// has it, and the places at which other code did.
func (v *View) Readers(name string) (resources, places []string) {
	if !v.Traced() {
		return nil, nil
	}
	overlaps := func(path string) bool {
		return path == name || strings.HasPrefix(path, name+".") || strings.HasPrefix(name, path+".")
	}
	listed := map[string]bool{}
	add := func(list *[]string, item string) {
		if !listed[item] && item != "" {
			listed[item], *list = true, append(*list, item)
		}
	}
	for step := range v.Steps() {
		if slices.ContainsFunc(step.Attributes, overlaps) {
			add(&resources, step.Resource)
		}
	}
	if o := v.Origins(HookWrites); o != nil {
		for _, f := range o.Files {
			for _, r := range pick.All(f.Reads, func(r store.Read) bool { return r.Kind == store.AttributeRead && overlaps(r.Name) }) {
				add(&places, r.At.String())
			}
		}
		return resources, places
	}
	for _, in := range v.Trace().Inputs {
		if cookbook, recipe, _ := strings.Cut(in.Name, "::"); in.Kind == store.RecipeAttributes && slices.ContainsFunc(strings.Split(in.Value, "\n"), overlaps) {
			add(&places, Recipe{cookbook, recipe}.File())
		}
	}
	return resources, places
}

// Assemble puts together the leaves at or below a dotted path, as JSON. It returns "" for none.
func Assemble(leaves []*store.Input, path string) string {
	if len(leaves) == 0 {
		return ""
	}
	keys, depth := leaves[0].Keys(), 0
	for depth < len(keys) && len(strings.Join(keys[:depth], ".")) < len(path) {
		depth++
	}
	return assemble(leaves, keys[:depth])
}

func assemble(leaves []*store.Input, keys []string) string {
	var order []string
	below := map[string][]*store.Input{}
	for _, leaf := range leaves {
		switch own := leaf.Keys(); {
		case len(own) < len(keys) || !slices.Equal(own[:len(keys)], keys):
		case len(own) == len(keys):
			return WithoutAddresses(leaf.Value)
		default:
			key := own[len(keys)]
			if below[key] == nil {
				order = append(order, key)
			}
			below[key] = append(below[key], leaf)
		}
	}
	var members []string
	for _, key := range order {
		quoted, _ := json.Marshal(key) // a string always encodes
		members = append(members, string(quoted)+":"+assemble(below[key], append(slices.Clip(keys), key)))
	}
	return "{" + strings.Join(members, ",") + "}"
}
