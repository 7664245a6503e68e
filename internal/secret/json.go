package secret

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"
)

// minLength is the shortest secret that is looked for elsewhere. Shorter ones
// would match ordinary text.
const minLength = 6

// maxDepth bounds the walk of a value. Anything deeper is treated as one text.
const maxDepth = 64

// Find returns the secrets of six characters or more in a JSON value that is
// stored under key, a dotted attribute path or a property's name.
func Find(key, jsonValue string) []string {
	if len(jsonValue) < minLength {
		return nil
	}
	var found []string
	add := func(s string) {
		if utf8.RuneCountInString(s) >= minLength && !slices.Contains(found[max(len(found)-16, 0):], s) {
			found = append(found, strings.Clone(s))
		}
	}
	find(key, classifyPath(key), gjson.Parse(jsonValue), 0, add)
	return found
}

func find(path string, c class, v gjson.Result, depth int, add func(string)) {
	switch {
	case v.Type == gjson.JSON && depth < maxDepth:
		eachChild(path, c, v, func(_, child gjson.Result, path string, c class) {
			find(path, c, child, depth+1, add)
		})
	case v.Type == gjson.Number && c != plain:
		add(v.Raw)
	case v.Type == gjson.String && holdsSecret(c, v.Str):
		add(v.Str)
	case v.Type == gjson.String:
		for _, s := range urlPasswords(v.Str, nil) {
			add(v.Str[s.from:s.to])
		}
	}
}

// eachChild visits the members of an object or array with their path and class.
// In a pair such as {"name": "DB_PASSWORD", "value": "x"} the name classifies
// the value.
func eachChild(path string, c class, v gjson.Result, visit func(key, child gjson.Result, path string, c class)) {
	isArray := v.IsArray()
	if !isArray { // only the last two names bear on a child
		parents, _ := cutLast(path)
		parents, _ = cutLast(parents)
		path = path[len(parents):]
	}
	v.ForEach(func(key, child gjson.Result) bool {
		if isArray {
			visit(key, child, path, c)
			return true
		}
		childPath := path + "." + key.Str
		childClass := classifyPath(childPath)
		switch {
		case childClass == plain && (key.Str == "value" || key.Str == "data"):
			childClass = max(classifyPath(v.Get("name").Str), classifyPath(v.Get("key").Str))
		case childClass == bareKey && v.Get("value").Exists():
			childClass = plain
		}
		visit(key, child, childPath, childClass)
		return true
	})
}

// JSON masks a value stored under key: whole where its name marks it as a
// secret, whatever its length, and elsewhere as Text does. It returns raw
// itself when there is nothing to mask.
func (m *Masker) JSON(key string, raw []byte) (masked []byte, changed bool) {
	if m == nil || len(raw) == 0 {
		return raw, false
	}
	w := jsonMasker{Masker: m}
	w.value(key, classifyPath(key), gjson.ParseBytes(raw), 0)
	if !w.changed {
		return raw, false
	}
	return w.out.Bytes(), true
}

type jsonMasker struct {
	*Masker
	out     bytes.Buffer
	changed bool
}

func (w *jsonMasker) value(path string, c class, v gjson.Result, depth int) {
	switch {
	case v.Type == gjson.JSON && depth < maxDepth:
		w.container(path, c, v, depth)
	case v.Type == gjson.Number && c != plain, v.Type == gjson.String && holdsSecret(c, v.Str):
		w.replace(Mask)
	case v.Type == gjson.String:
		w.text(v.Str, v.Raw)
	default:
		w.text(v.Raw, v.Raw)
	}
}

func (w *jsonMasker) container(path string, c class, v gjson.Result, depth int) {
	brackets := "{}"
	if v.IsArray() {
		brackets = "[]"
	}
	w.out.WriteByte(brackets[0])
	start := w.out.Len()
	eachChild(path, c, v, func(key, child gjson.Result, path string, c class) {
		if w.out.Len() > start {
			w.out.WriteByte(',')
		}
		if brackets == "{}" {
			w.text(key.Str, key.Raw)
			w.out.WriteByte(':')
		}
		w.value(path, c, child, depth+1)
	})
	w.out.WriteByte(brackets[1])
}

func (w *jsonMasker) text(s, raw string) {
	if masked := w.Text(s); masked != s {
		w.replace(masked)
		return
	}
	w.out.WriteString(raw)
}

func (w *jsonMasker) replace(s string) {
	w.changed = true
	w.out.WriteString(quote(s, false))
}

// quote writes s as a JSON string.
func quote(s string, escapeHTML bool) string {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(escapeHTML)
	_ = enc.Encode(s) // a string always encodes, and a Builder takes every write
	return strings.TrimSuffix(b.String(), "\n")
}
