package chef

import (
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/ingest/internal/own"
	"runlog/store"
)

// addTrace reads the rest of the drop-in's message, which docs/format.md describes.
func (d *document) addTrace(m *store.Message, v *store.Version) {
	t := &store.Trace{}
	if !d.repeats {
		d.readTrace(m, t)
	}
	if t.Start = d.fields["start_ns"].Int(); t.Start == 0 {
		t.Start = v.Run.Start.UnixNano()
	}
	for _, entry := range d.fields["trail"].Array() {
		if parts := jsontext.Strings(entry); len(parts) == 3 {
			v.Trail = append(v.Trail, store.Reason{Source: parts[0], Text: parts[1], Nanos: entry.Get("2").Int()})
		}
	}
	v.Trace, t.Offsets = t, d.offsets
}

// readTrace reads what is the same in two steady runs.
func (d *document) readTrace(m *store.Message, t *store.Trace) {
	old, now := &d.before.trace, &d.trace
	now.fields = d.fields
	n := &traceReader{counts: traceCounts{steps: len(now.actions)}, budget: d.budget}
	// A lock that cannot be read must not cost the run its trace.
	now.lock = old.lock.read(n, d.fields["policy_lock"], func(v gjson.Result) *store.Lock {
		lock, _ := ReadLock([]byte(v.Raw), d.budget)
		return lock
	})
	if now.lock.value != nil {
		m.Records = append(m.Records, now.lock.value)
	}
	for copied := range elements(d.fields["copies"]) {
		if c, _ := own.ReadCopy([]byte(copied.Raw)); c != nil { // nor must a copy
			m.Records = append(m.Records, c)
		}
	}
	if d.fields["drop_in"].Int() >= firstWithOrigins {
		if d.readOrigins(n); d.budget.Err() != nil {
			return
		}
		*t = *now.withOrigins
		t.Edits, t.Secrets = readEdits(d.fields["edits"]), jsontext.Strings(d.fields["secrets"])
	}
	t.Steps, t.Inputs = d.readSteps(n), d.readTraceInputs(n)
}

// traceInputs are the fields that hold inputs, in the order of their kinds.
var traceInputs = [...]struct {
	field string
	kind  store.InputKind
}{{"cookbook_files", store.CookbookFile}, {"data_bags", store.DataBag}, {"recipes", store.RecipeAttributes},
	{"hooks_off", store.HookOff}, {"data_bag_keys", store.DataBagKey}}

func (d *document) readTraceInputs(n *traceReader) (all []*store.Input) {
	for i, source := range traceInputs {
		d.trace.inputs[i] = d.before.trace.inputs[i].read(n, d.fields[source.field], func(v gjson.Result) (inputs []*store.Input) {
			add := func(kind store.InputKind, name gjson.Result, value string) {
				inputs = append(inputs, &store.Input{Kind: kind, Name: jsontext.String(name), Value: value})
			}
			for name, value := range members(v) {
				if source.kind == store.RecipeAttributes {
					add(store.RecipeAttributes, name, strings.Join(jsontext.Strings(value.Get("attributes")), "\n"))
					add(store.RecipeDataBags, name, strings.Join(jsontext.Strings(value.Get("data_bags")), "\n"))
				} else {
					add(source.kind, name, jsontext.String(value))
				}
			}
			return sorted(inputs)
		})
		all = append(all, d.trace.inputs[i].value...)
	}
	return all
}
