package report

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"runlog/internal/secret"
	"runlog/query"
)

// masked returns a deep copy of an answer with its secrets hidden. It walks the
// answer by reflection, so that a new field or type is masked without anyone
// remembering to; mask_field.go lists the fields that hold names. On the way it
// gives the copy the form that JSON promises: times in UTC, and empty lists in
// place of nil ones.
//
// A json.RawMessage is masked by the name in the Attribute or Property field of
// its struct, or else of the struct that holds that one.
func masked[T any](m *secret.Masker, answer T) T {
	original := answer
	names := sync.OnceValue(func() map[string]bool { return namesIn(original) })
	w := walker{masker: m, seen: map[maskedText]string{}, isName: func(s string) bool { return names()[s] }}
	w.walk(reflect.ValueOf(&answer).Elem(), surroundings{})
	return answer
}

// namesIn returns the names that an answer has in fields of their own.
func namesIn[T any](answer T) map[string]bool {
	w := walker{names: map[string]bool{}}
	w.walk(reflect.ValueOf(&answer).Elem(), surroundings{})
	return w.names
}

type walker struct {
	masker *secret.Masker
	seen   map[maskedText]string // an answer repeats most of its strings
	isName func(string) bool
	names  map[string]bool // collects them, unless it is nil
}

// surroundings are what the structs around a value say about it.
type surroundings struct {
	treatment treatment
	key       string // the attribute or property that it is the value of
	path      string // the file that it is the diff of
}

type maskedText struct {
	surroundings
	text string
}

// walk masks v in place, after copying whatever v shares with the original.
func (w walker) walk(v reflect.Value, s surroundings) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(w.text(v.String(), s))
	case reflect.Pointer:
		if !v.IsNil() {
			v.Set(w.copy(v.Elem(), s).Addr())
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(w.copy(v.Elem(), s))
		}
	case reflect.Slice:
		w.slice(v, s)
	case reflect.Array:
		for i := range v.Len() {
			w.walk(v.Index(i), s)
		}
	case reflect.Map:
		w.entries(v, s)
	case reflect.Struct:
		w.fields(v, s.key)
	}
}

func (w walker) copy(v reflect.Value, s surroundings) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	w.walk(c, s)
	return c
}

func (w walker) text(text string, s surroundings) string {
	if w.names != nil && (s.treatment == asName || s.treatment == asResource) {
		w.names[text] = true
	}
	if w.masker == nil || text == "" || s.treatment == asName {
		return text
	}
	s.key = ""
	out, ok := w.seen[maskedText{s, text}]
	if ok {
		return out
	}
	if s.treatment == asResource {
		out = maskResource(w.masker, text)
	} else {
		out = w.masker.Text(text, secret.Context{Path: s.path, Sentence: s.treatment == asSentence, IsName: w.isName})
	}
	w.seen[maskedText{s, text}] = out
	return out
}

// maskResource masks type[name] where the name is a command or a URL. Any other
// string is a name.
func maskResource(m *secret.Masker, resource string) string {
	kind, name, ok := strings.Cut(resource, "[")
	if !ok || !strings.HasSuffix(name, "]") || strings.ContainsAny(kind, `/\`) {
		return resource
	}
	return kind + "[" + maskName(m, kind, strings.TrimSuffix(name, "]")) + "]"
}

func maskName(m *secret.Masker, kind, name string) string {
	isPath := strings.HasPrefix(name, "/") || strings.Contains(name[:min(len(name), 2)], ":")
	runs := slices.Contains([]string{"execute", "bash", "script", "csh", "ksh", "batch", "powershell_script", "cron", "task"}, kind)
	if strings.ContainsAny(name, " \t\n") && (runs || !isPath) {
		return m.Command(name, kind == "execute")
	}
	return m.URL(name)
}

func (w walker) slice(v reflect.Value, s surroundings) {
	if v.Type() == reflect.TypeFor[json.RawMessage]() {
		raw, _ := w.value(s.key, v.Bytes())
		v.SetBytes(raw)
		return
	}
	c := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
	reflect.Copy(c, v)
	for i := range c.Len() {
		w.walk(c.Index(i), s)
	}
	v.Set(c)
}

func (w walker) value(key string, raw []byte) (masked []byte, changed bool) {
	if len(raw) == 0 {
		return nil, false
	}
	if !json.Valid(raw) { // one bad value must not cost the whole answer
		raw, _ = json.Marshal(string(raw))
	}
	return w.masker.JSON(key, raw, secret.Context{IsName: w.isName})
}

// entries masks a map, whose keys name its values.
func (w walker) entries(v reflect.Value, s surroundings) {
	c := reflect.MakeMapWithSize(v.Type(), v.Len())
	for k, value := range v.Seq2() {
		inner := s
		inner.key += "." + k.String()
		if text, ok := value.Interface().(string); ok && s.treatment == asText {
			raw, _ := json.Marshal(text)
			raw, _ = w.value(inner.key, raw)
			_ = json.Unmarshal(raw, &text) // it is a string still
			value = reflect.ValueOf(text)
		} else {
			value = w.copy(value, inner)
		}
		c.SetMapIndex(k, value)
	}
	v.Set(c)
}

func (w walker) fields(v reflect.Value, key string) {
	if v.Type() == reflect.TypeFor[time.Time]() {
		v.Set(reflect.ValueOf(v.Interface().(time.Time).UTC()))
		return
	}
	s := answerStruct{v, planFields(v.Type())}
	key = cmp.Or(s.text("Attribute"), s.text("Property"), key)
	if w.masker != nil {
		key = w.secretKey(v, key)
		w.dropQuotedValues(s, key)
		w.maskByNeighbours(v)
	}
	diff, hasDiff := s.index["Diff"]
	for i, t := range s.treatments {
		inner := surroundings{treatment: t, key: key}
		if hasDiff && i == diff {
			inner.path = cmp.Or(s.text("Path"), originFile(query.Cause{Origin: s.text("Origin")}))
		}
		if t != skipped {
			w.walk(v.Field(i), inner)
		}
	}
}

// secretKey returns the key by which a struct's values are masked. What a secret
// was made from is secret too, whatever its own name.
func (w walker) secretKey(v reflect.Value, key string) string {
	if v.Type() != reflect.TypeFor[query.Cause]() {
		return key
	}
	c := v.Interface().(query.Cause)
	for _, derived := range c.Through {
		if c.Attribute != "" && len(w.masker.Changed(derived, c.Before, c.After)) > 0 {
			return derived
		}
	}
	return key
}

// dropQuotedValues swaps a Summary for its Bare form when Before or After is secret.
// The summary may quote them shortened, and masking it as text would miss that, as
// it would a short secret.
func (w walker) dropQuotedValues(s answerStruct, key string) {
	bare := s.text("Bare")
	if bare == "" || s.field("Summary").Kind() != reflect.String {
		return
	}
	for _, name := range [...]string{"Before", "After"} {
		if f := s.field(name); f.IsValid() && f.Type() == reflect.TypeFor[json.RawMessage]() {
			if _, changed := w.value(key, f.Bytes()); changed {
				s.field("Summary").SetString(bare)
			}
		}
	}
}

// maskByNeighbours masks the fields that only their struct's other fields show to be secret.
func (w walker) maskByNeighbours(v reflect.Value) {
	if !v.CanInterface() {
		return
	}
	switch s := v.Addr().Interface().(type) {
	case *query.Action:
		s.Name = maskName(w.masker, s.Type, s.Name)
		// Chef redacts a sensitive resource only once it gets there, and does not say which are.
		if s.Status == "unprocessed" && s.Command != "" {
			s.Command = secret.Mask
		}
		s.Diff = w.maskChanged(s.Diff, s.Path, s.Changes, nil)
	case *query.Drift:
		if s.Sensitive {
			s.Diff = maskEveryLine(s.Diff)
		}
	case *query.Change:
		s.Diff = w.maskChanged(s.Diff, s.Path, s.Changes, s.Causes)
	case *query.Cause:
		s.Diff = *w.maskChanged(&s.Diff, nil, nil, []query.Cause{{Attribute: s.Attribute, Before: s.Before, After: s.After, Through: s.Through}})
	}
}

// maskEveryLine leaves only the shape of a diff.
func maskEveryLine(diff string) string {
	var b strings.Builder
	inHunk := false
	for line := range strings.Lines(diff) {
		if inHunk = inHunk || line[0] == '@'; inHunk && strings.ContainsRune(" +-", rune(line[0])) {
			line = line[:1] + secret.Mask + "\n"
		}
		b.WriteString(line)
	}
	return b.String()
}

// maskChanged masks the secrets that changed with a diff, even those that are
// too common to be masked elsewhere.
func (w walker) maskChanged(diff, path *string, changes []query.PropertyChange, causes []query.Cause) *string {
	if diff == nil {
		return nil
	}
	var changed []string
	for _, c := range changes {
		changed = append(changed, w.masker.Changed(c.Property, c.Before, c.After)...)
	}
	for _, c := range causes {
		if c.Certainty != "possible" && c.Attribute != "" {
			for _, key := range append([]string{c.Attribute}, c.Through...) {
				changed = append(changed, w.masker.Changed(key, c.Before, c.After)...)
			}
		}
	}
	if len(changed) == 0 {
		return diff
	}
	c := secret.Context{Changed: changed, IsName: w.isName}
	if path != nil {
		c.Path = *path
	}
	return new(w.masker.Text(*diff, c))
}
