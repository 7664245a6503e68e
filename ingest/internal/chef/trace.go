package chef

import (
	"slices"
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
	n := &traceReader{steps: len(now.actions), budget: d.budget}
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

func (d *document) readTraceInputs(n *traceReader) []*store.Input {
	var all [len(traceInputs)][]*store.Input
	for i, source := range traceInputs {
		old := d.before.trace.inputs[i]
		d.trace.inputs[i] = old.read(n, d.fields[source.field], func(v gjson.Result) []*store.Input {
			var list inputList
			if old != nil {
				list = inputList{make([]*store.Input, 0, len(old.value)), old.value}
			}
			for key, value := range members(v) {
				if name := jsontext.String(key); source.kind == store.RecipeAttributes {
					list.add(store.RecipeAttributes, name, strings.Join(jsontext.Strings(value.Get("attributes")), "\n"))
					list.add(store.RecipeDataBags, name, strings.Join(jsontext.Strings(value.Get("data_bags")), "\n"))
				} else {
					list.add(source.kind, name, jsontext.String(value))
				}
			}
			return sorted(list.all)
		})
		all[i] = d.trace.inputs[i].value
	}
	return slices.Concat(all[:]...)
}

// inputList shares the inputs that an older list had too, where they come in its order.
type inputList struct{ all, older []*store.Input }

func (l *inputList) add(kind store.InputKind, name, value string) {
	in := store.Input{Kind: kind, Name: name, Value: value}
	for len(l.older) > 0 && l.older[0].Name < name {
		l.older = l.older[1:]
	}
	if len(l.older) > 0 && *l.older[0] == in {
		l.all, l.older = append(l.all, l.older[0]), l.older[1:]
		return
	}
	// Else each input that lasts would keep a whole list's text alive.
	l.all = append(l.all, &store.Input{Kind: kind, Name: strings.Clone(name), Value: strings.Clone(value)})
}
