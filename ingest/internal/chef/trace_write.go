package chef

import (
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/internal/sorts"
	"runlog/store"
)

var writeKinds = map[string]store.WriteKind{"fill": store.Filled, "alter": store.Altered, "remove": store.Removed}

// The keys of a hash that stands in for a value.
const (
	digestKey = "runlog:digest"
	lazyKey   = "runlog:lazy"
)

// readWrites reads one source's tree, or writes that followed one another in a file.
// Every entry gives a write, since reads count them.
func (n *traceReader) readWrites(group gjson.Result) []*store.Write {
	b := n.budget
	if !b.Spend(budget.Large) {
		return nil
	}
	f := group.Map()
	shared := store.Write{Level: shortName(f["level"]), Step: n.stepIndex(f["step"])}
	if f["source"].Exists() {
		shared.Kind, shared.Source, shared.Leaves = store.Merged, shortName(f["source"]), readLeaves("", f["tree"], b)
		return []*store.Write{&shared}
	}
	shared.At.File, shared.Loading = shortName(f["file"]), shortName(f["loading"])
	if f["loading"].Type == gjson.True {
		shared.Loading = shared.At.File
	}
	var writes []*store.Write
	paths := shorthand{budget: b}
	for entry := range elements(f["lines"]) {
		var parts [4]gjson.Result
		count := 0
		for part := range elements(entry) {
			if count < len(parts) {
				parts[count], count = part, count+1
			}
		}
		var more map[string]gjson.Result
		if parts[3].IsObject() {
			more = parts[3].Map()
		}
		w := shared
		w.At.Line, w.Path = natural(parts[0]), paths.path(parts[1])
		if !b.Spend(budget.Large, w.Path, w.Level, w.At.File, w.Loading) {
			break
		}
		w.Kind, w.Via = writeKinds[more["kind"].Str], readPlace(more["via"])
		w.Reads = (&shorthand{budget: b}).appendReads(nil, store.Read{}, more["reads"].Array())
		if w.Kind != store.Removed {
			w.Leaves = readLeaves(w.Path, parts[2], b)
		}
		writes = append(writes, &w)
	}
	return writes
}

// readLeaves spells paths and values as those of a node's attributes are.
func readLeaves(path string, tree gjson.Result, b *budget.Budget) []store.Leaf {
	if !tree.Exists() {
		return nil
	}
	leaves := appendLeaves(nil, jsontext.NewWalker([]byte(tree.Raw)), path, b)
	sorts.Stable(leaves, func(a, b store.Leaf) int { return strings.Compare(a.Path, b.Path) })
	return leaves
}

func appendLeaves(leaves []store.Leaf, w *jsontext.Walker, path string, b *budget.Budget) []store.Leaf {
	if !b.Spend(budget.Small, path) {
		w.Skip()
		return leaves
	}
	if w.Peek() != '{' || len(path) >= maxPath {
		return append(leaves, store.Leaf{Path: path, Value: readValue(w)})
	}
	own, count := store.Leaf{Path: path}, len(leaves)
	w.Object(func(key []byte) {
		switch name := string(key); {
		case name == digestKey:
			own.Digest = w.Text()
		case name == lazyKey:
			own.Lazy = true
			w.Array(func() { own.Value = readValue(w) })
		case path == "":
			leaves = appendLeaves(leaves, w, name, b)
		default:
			leaves = appendLeaves(leaves, w, path+"."+withoutAddresses(name), b)
		}
	})
	if own.Lazy || own.Digest != "" {
		return append(leaves, own)
	}
	if len(leaves) == count && path != "" {
		return append(leaves, store.Leaf{Path: path, Value: emptyHash})
	}
	return leaves
}
