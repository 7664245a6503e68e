package chef

import (
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/ingest/internal/own"
	"runlog/store"
)

// addTrace reads the rest of the drop-in's message, which docs/format.md describes.
func (d *document) addTrace(m *store.Message, v *store.Version) {
	// A lock that cannot be read must not cost the run its trace.
	if lock, _ := ReadLock([]byte(d.fields["policy_lock"].Raw), d.budget); lock != nil {
		m.Records = append(m.Records, lock)
	}
	for copied := range elements(d.fields["copies"]) {
		if c, _ := own.ReadCopy([]byte(copied.Raw)); c != nil { // nor must a copy
			m.Records = append(m.Records, c)
		}
	}
	t := &store.Trace{Start: d.fields["start_ns"].Int()}
	if t.Start == 0 {
		t.Start = v.Run.Start.UnixNano()
	}
	all := d.fields["actions"].Array()
	if !d.budget.Spend(len(all) * budget.Large) {
		return
	}
	counts := traceCounts{steps: len(all), budget: d.budget}
	if d.fields["drop_in"].Int() >= firstWithOrigins {
		origins := d.readOrigins(len(all))
		if d.budget.Err() != nil {
			return
		}
		t.SetOrigins(origins)
		t.Edits, t.Secrets = readEdits(d.fields["edits"]), jsontext.Strings(d.fields["secrets"])
		counts.writes = len(t.Origins().Writes)
	}
	for i, action := range all {
		step, offset := counts.readStep(action, i)
		t.Steps, t.Offsets = append(t.Steps, step), append(t.Offsets, offset)
	}
	add := func(kind store.InputKind, name gjson.Result, value string) {
		t.Inputs = append(t.Inputs, &store.Input{Kind: kind, Name: jsontext.String(name), Value: value})
	}
	for field, kind := range map[string]store.InputKind{"cookbook_files": store.CookbookFile, "data_bags": store.DataBag,
		"data_bag_keys": store.DataBagKey, "hooks_off": store.HookOff} {
		if d.fields[field].IsObject() {
			for name, value := range d.fields[field].ForEach {
				add(kind, name, jsontext.String(value))
			}
		}
	}
	for recipe, reads := range d.fields["recipes"].ForEach {
		add(store.RecipeAttributes, recipe, strings.Join(jsontext.Strings(reads.Get("attributes")), "\n"))
		add(store.RecipeDataBags, recipe, strings.Join(jsontext.Strings(reads.Get("data_bags")), "\n"))
	}
	t.Inputs = sorted(t.Inputs)
	for _, entry := range d.fields["trail"].Array() {
		if parts := jsontext.Strings(entry); len(parts) == 3 {
			v.Trail = append(v.Trail, store.Reason{Source: parts[0], Text: parts[1], Nanos: entry.Get("2").Int()})
		}
	}
	v.Trace = t
}

func (n traceCounts) readStep(action gjson.Result, index int) (s *store.Step, offset int64) {
	s = &store.Step{}
	var reads gjson.Result
	for key, value := range action.ForEach {
		switch key.Str {
		case "resource":
			s.Resource = jsontext.String(value)
		case "action":
			s.Action = jsontext.String(value)
		case "at_ms":
			offset = value.Int()
		case "nesting":
			s.Nesting = int(min(max(0, value.Int()), int64(n.steps)))
		case "parent":
			if parent := value.Int(); parent > int64(index) && parent < int64(n.steps) {
				s.Parent = int(parent) - index
			}
		case "source_line":
			s.SourceLine = jsontext.String(value)
		case "timing":
			s.Timing = jsontext.String(value)
		case "notified_by":
			s.NotifiedBy = jsontext.Strings(value)
		case "did":
			s.Did = jsontext.Strings(value)
		case "sources":
			s.Sources = jsontext.Strings(value)
		case "attributes":
			s.Attributes = jsontext.Strings(value)
		case "data_bags":
			s.DataBags = jsontext.Strings(value)
		case "reads":
			reads = value
		case "touches":
			s.Touches = n.readTouches(value)
		case "dry_run":
			s.Rehearsal = value.Bool()
		case "guarded":
			s.Guarded = value.Bool()
		}
	}
	if reads.Exists() {
		s.Reads = n.readReads(reads, readPlace(action.Get("source_line")).File)
	}
	return s, offset
}
