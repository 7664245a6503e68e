package report

import (
	"encoding/json"
	"reflect"
	"sync"
	"time"

	"runlog/internal/secret"
	"runlog/query"
)

// masked returns a deep copy of an answer with its secrets hidden. It walks the
// answer by reflection, so that a new field or type is masked without anyone
// remembering to. On the way it gives the copy the form that JSON promises:
// times in UTC, and empty lists in place of nil ones.
//
// A json.RawMessage is masked by the name in its struct's Attribute or Property field.
func masked[T any](m *secret.Masker, answer T) T {
	w := walker{masker: m, seen: map[string]string{}}
	w.walk(reflect.ValueOf(&answer).Elem(), "")
	return answer
}

type walker struct {
	masker *secret.Masker
	seen   map[string]string // an answer repeats most of its strings
}

// walk masks v in place, after copying whatever v shares with the original.
func (w walker) walk(v reflect.Value, key string) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(w.text(v.String()))
	case reflect.Pointer:
		if !v.IsNil() {
			v.Set(w.copy(v.Elem(), key).Addr())
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(w.copy(v.Elem(), key))
		}
	case reflect.Slice:
		w.slice(v, key)
	case reflect.Array:
		for i := range v.Len() {
			w.walk(v.Index(i), key)
		}
	case reflect.Map:
		w.entries(v, key)
	case reflect.Struct:
		w.fields(v)
	}
}

func (w walker) copy(v reflect.Value, key string) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	w.walk(c, key)
	return c
}

func (w walker) text(s string) string {
	if w.masker == nil || s == "" {
		return s
	}
	out, ok := w.seen[s]
	if !ok {
		out = w.masker.Text(s)
		w.seen[s] = out
	}
	return out
}

func (w walker) slice(v reflect.Value, key string) {
	if v.Type() == reflect.TypeFor[json.RawMessage]() {
		v.SetBytes(w.value(key, v.Bytes()))
		return
	}
	c := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
	reflect.Copy(c, v)
	for i := range c.Len() {
		w.walk(c.Index(i), key)
	}
	v.Set(c)
}

func (w walker) value(key string, raw []byte) []byte {
	if len(raw) == 0 {
		return nil
	}
	if !json.Valid(raw) { // one bad value must not cost the whole answer
		raw, _ = json.Marshal(string(raw))
	}
	raw, _ = w.masker.JSON(key, raw)
	return raw
}

// entries masks a map, whose keys name its values.
func (w walker) entries(v reflect.Value, key string) {
	c := reflect.MakeMapWithSize(v.Type(), v.Len())
	for k, value := range v.Seq2() {
		path := key + "." + k.String()
		value = w.copy(value, path)
		if s, ok := value.Interface().(string); ok {
			raw, _ := json.Marshal(s)
			if _, changed := w.masker.JSON(path, raw); changed {
				value = reflect.ValueOf(secret.Mask)
			}
		}
		c.SetMapIndex(w.copy(k, ""), value)
	}
	v.Set(c)
}

func (w walker) fields(v reflect.Value) {
	if v.CanInterface() {
		switch s := v.Addr().Interface().(type) {
		case *time.Time:
			*s = s.UTC()
			return
		case *query.Cause:
			w.dropQuotedValues(s)
		}
	}
	var key string
	names := fieldNames(v.Type())
	for i, name := range names {
		if f := v.Field(i); (name == "Attribute" || name == "Property") && f.Kind() == reflect.String {
			key = f.String()
		}
	}
	for i, name := range names {
		f := v.Field(i)
		if name != "" && !(f.Kind() == reflect.String && isOwnWord(name, f.String())) {
			w.walk(f, key)
		}
	}
}

// dropQuotedValues swaps the summary of a cause for one without its values when
// they are secret. The summary may quote them shortened, and masking it as text
// would miss that, as it would a short secret.
func (w walker) dropQuotedValues(c *query.Cause) {
	_, before := w.masker.JSON(c.Attribute, c.Before)
	_, after := w.masker.JSON(c.Attribute, c.After)
	if (before || after) && c.Bare != "" {
		c.Summary = c.Bare
	}
}

// isOwnWord reports whether a field holds a word of runlog's own vocabulary.
// Those must survive a password such as "unknown".
func isOwnWord(field, value string) bool {
	switch field {
	case "Status", "LastStatus", "State", "Ending", "Tool", "Kind", "Certainty":
		for _, c := range value {
			if (c < 'a' || c > 'z') && c != '-' {
				return false
			}
		}
		return true
	}
	return false
}

// fieldNames lists a struct's fields, with "" for those that are not exported.
func fieldNames(t reflect.Type) []string {
	if names, ok := fieldCache.Load(t); ok {
		return names.([]string)
	}
	names := make([]string, t.NumField())
	for i := range names {
		if f := t.Field(i); f.IsExported() || f.Anonymous && f.Type.Kind() == reflect.Struct {
			names[i] = f.Name
		}
	}
	fieldCache.Store(t, names)
	return names
}

var fieldCache sync.Map
