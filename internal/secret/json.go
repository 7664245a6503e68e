package secret

import (
	"bytes"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/internal/quote"
)

// maxDepth bounds the walk of a value. Anything deeper is treated as one text.
const maxDepth = 64

// node is a JSON value with its place.
type node struct {
	gjson.Result
	place
	depth int
	rules *Rules
	path  string // only where rules ask for it
}

func root(key string, v gjson.Result, rules *Rules) node {
	return node{Result: v, place: place{}.at(key), rules: rules, path: key}
}

func (n node) isContainer() bool { return n.Type == gjson.JSON && n.depth < maxDepth }

// classes applies the operator's rules to those of the place.
func (n node) classes() (here, elsewhere class) {
	switch n.rules.forKey(n.path) {
	case mask:
		return decreed, decreed
	case leave:
		return plain, plain
	}
	if n.name == "passwd" && oneOf(n.Str, strings.Split(nameServices, "|")...) {
		return plain, plain
	}
	return n.here, n.elsewhere
}

// scalar returns the text of a string or a number, and "" for anything else.
func (n node) scalar() string {
	if n.Type == gjson.Number {
		return n.Raw
	}
	return n.Str
}

// children visits the members of an object or array. In a pair such as
// {"name": "DB_PASSWORD", "value": "x"} the name classifies the value.
func (n node) children(visit func(key gjson.Result, child node)) {
	isArray := n.IsArray()
	name, isPair := n.pairName()
	n.ForEach(func(key, value gjson.Result) bool {
		child := n
		child.Result, child.depth = value, n.depth+1
		if !isArray {
			step := key.Str
			if isPair && (step == "value" || step == "data") {
				step = name
			}
			if child.place = n.at(step); isPair && key.Str == "key" {
				child.place = place{}
			}
			if n.rules.HasKeys() {
				child.path = n.path[max(len(n.path)-8*maxName, 0):] + "." + step
			}
		}
		visit(key, child)
		return true
	})
}

func (n node) pairName() (string, bool) {
	if !n.IsObject() || !n.Get("value").Exists() && !n.Get("data").Exists() {
		return "", false
	}
	name := n.Get("name").Str
	if key := n.Get("key").Str; name == "" && lookOf(key) != generated {
		name = key
	}
	return name, name != "" && len(name) <= maxName
}

// minKnown is the shortest value that is worth remembering.
const minKnown = 3

// Find returns the secrets in a JSON value that is stored under key, a dotted
// attribute path or a property's name. They are the values for Known.
func Find(key, jsonValue string) []string {
	var found []string
	(*Rules)(nil).Sort(key, jsonValue, func(value string, isSecret bool) {
		if isSecret {
			found = append(found, strings.Clone(value))
		}
	})
	return found
}

// Extract is Find under these rules, and also reads each string as ExtractText does.
func (r *Rules) Extract(key, jsonValue string) (values []string) {
	var walk func(n node)
	walk = func(n node) {
		if n.isContainer() {
			n.children(func(_ gjson.Result, child node) { walk(child) })
			return
		}
		values = append(values, r.ExtractText(n.Str, "")...)
		n.sort(func(value string, isSecret bool) {
			if isSecret {
				values = append(values, value)
			}
		})
	}
	walk(root(key, gjson.Parse(jsonValue), r))
	return values
}

// Sort gives visit the secrets in a JSON value as Find would, under these rules.
// It also gives it the values that sit under a secret's word and are none.
func (r *Rules) Sort(key, jsonValue string, visit func(value string, isSecret bool)) {
	if len(jsonValue) >= minKnown && !oneOf(jsonValue, "true", "false", "null") {
		root(key, gjson.Parse(jsonValue), r).sort(visit)
	}
}

func (n node) sort(visit func(value string, isSecret bool)) {
	if n.isContainer() {
		n.children(func(_ gjson.Result, child node) { child.sort(visit) })
		return
	}
	value := n.scalar()
	if len(value) < minKnown {
		return
	}
	_, c := n.classes()
	switch isLeft := n.rules.forKey(n.path) == leave; {
	case c == login && isLogin(value):
		visit(value, false)
		visit(value[strings.IndexByte(value, ':')+1:], true)
		return
	case holdsSecret(c, value) && (c >= password || !isSettingName(value)) && (!strings.Contains(value, "://") || isURL(value)):
		visit(value, true)
		return
	case isLeft || n.here != plain || n.below != plain || strings.Contains(strings.ToLower(n.name), "key"):
		if visit(value, false); isLeft {
			return
		}
	}
	for _, s := range urlPasswords(value, nil) {
		visit(value[s.from:s.to], true)
	}
}

// Changed returns the secrets that only one of two values has, for Context.
func (m *Masker) Changed(key string, before, after []byte) (values []string) {
	sides := map[string]int{}
	for side, raw := range [][]byte{before, after} {
		m.rules.Sort(key, string(raw), func(value string, isSecret bool) {
			if isSecret {
				sides[value] |= 1 << side
			}
		})
	}
	for value, on := range sides {
		if on != 0b11 && !isDistinct(value) {
			values = append(values, value)
		}
	}
	return values
}

// JSON masks a value stored under key: whole where its name marks it as a
// secret, whatever its length, and elsewhere as Text does. It returns raw
// itself when there is nothing to mask.
func (m *Masker) JSON(key string, raw []byte, c Context) (masked []byte, changed bool) {
	if m == nil || len(raw) == 0 {
		return raw, false
	}
	w := jsonMasker{Masker: m, context: c}
	w.value(root(key, gjson.ParseBytes(raw), m.rules))
	if !w.changed {
		return raw, false
	}
	return w.out.Bytes(), true
}

type jsonMasker struct {
	*Masker
	context Context
	out     bytes.Buffer
	changed bool
}

func (w *jsonMasker) value(n node) {
	c, _ := n.classes()
	switch value := n.scalar(); {
	case n.isContainer():
		w.container(n)
	case w.rules.forKey(n.path) == leave:
		w.out.WriteString(n.Raw)
	case holdsSecret(c, value) && !w.rules.leaves(value), n.Type == gjson.JSON && (c != plain || n.below != plain):
		w.replace(Mask)
	case n.Type == gjson.String:
		w.text(n.Str, n.Raw)
	default:
		w.text(n.Raw, n.Raw)
	}
}

func (w *jsonMasker) container(n node) {
	brackets := "{}"
	if n.IsArray() {
		brackets = "[]"
	}
	w.out.WriteByte(brackets[0])
	start := w.out.Len()
	n.children(func(key gjson.Result, child node) {
		if w.out.Len() > start {
			w.out.WriteByte(',')
		}
		if brackets == "{}" {
			w.write(key.Str, w.key(key.Str), key.Raw)
			w.out.WriteByte(':')
		}
		w.value(child)
	})
	w.out.WriteByte(brackets[1])
}

// key masks a key only where it is a generated secret itself, as in a map from
// tokens to users, or a URL with a password. Any other is a name.
func (w *jsonMasker) key(key string) string {
	if w.known.reach[key] == asAnyPart && lookOf(key) == generated || isIssuedToken(key) {
		return Mask
	}
	return w.URL(key)
}

func (w *jsonMasker) text(s, raw string) { w.write(s, w.Text(s, w.context), raw) }

func (w *jsonMasker) write(s, masked, raw string) {
	if masked != s {
		w.replace(masked)
		return
	}
	w.out.WriteString(raw)
}

func (w *jsonMasker) replace(s string) {
	w.changed = true
	w.out.WriteString(quote.JSON(s, false))
}
