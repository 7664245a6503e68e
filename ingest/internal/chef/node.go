package chef

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// level is one of a node's attribute levels, from the weakest.
type level int

const (
	defaultLevel level = iota
	normalLevel
	overrideLevel
	automaticLevel
	levelCount
)

var levelNames = [levelCount]string{"default", "normal", "override", "automatic"}

// branch is one top-level attribute of one level. Its pattern has holes for the
// counters and clocks, which have no leaves.
type branch struct {
	key     string
	pattern jsontext.Pattern
	leaves  []*store.Input
	cost    int // of the leaves
}

// maxPath is the length from which a subtree counts as one value, so that long
// keys cannot multiply.
const maxPath = 512

func (d *document) readNode() {
	d.walker.Object(func(key []byte) {
		if l := slices.Index(levelNames[:], string(key)); l >= 0 {
			d.readLevel(level(l))
		} else {
			d.node[string(key)] = d.walker.Value()
		}
	})
}

func (d *document) readLevel(l level) {
	w, expected := d.walker, d.before.levels[l]
	branches := make([]*branch, 0, len(expected))
	w.Object(func(key []byte) {
		if l == automaticLevel && string(key) == "ohai_time" {
			d.ohaiTime = gjson.ParseBytes(w.Hole()).Float()
			return
		} else if d.repeats {
			w.Skip()
			return
		}
		near := expected[:min(len(expected), lookAhead)]
		if i := slices.IndexFunc(near, func(b *branch) bool { return b.key == string(key) }); i >= 0 {
			known := expected[i]
			expected = expected[i+1:]
			if _, ok := w.Match(&known.pattern); ok {
				d.budget.Spend(known.cost)
				branches = append(branches, known)
				return
			}
		}
		branches = append(branches, readBranch(w, l, string(key), d.budget))
	})
	d.levels[l] = branches
}

func readBranch(w *jsontext.Walker, l level, key string, limit *budget.Budget) *branch {
	b, start := &branch{key: key}, w.At
	var visit func(path string, keys []string)
	visit = func(path string, keys []string) {
		switch {
		case limit.Err() != nil:
			w.Skip()
		case restless(l, key, path, keys[len(keys)-1]):
			w.Hole()
		case w.Peek() == '{' && len(path) < maxPath:
			empty := true
			w.Object(func(key []byte) {
				child := path + "." + withoutAddresses(string(key))
				empty = false
				visit(child, append(keys, child[len(path)+1:]))
			})
			if empty {
				limit.Spend(b.addLeaf(l, path, keys, emptyHash))
			}
		default:
			limit.Spend(b.addLeaf(l, path, keys, readValue(w)))
		}
	}
	if l == automaticLevel && bookkeeping(key) {
		w.Skip()
	} else {
		visit(key, append(make([]string, 0, 8), key))
	}
	b.pattern = w.Pattern(start)
	slices.SortStableFunc(b.leaves, store.CompareInputs)
	return b
}

// addLeaf returns what the leaf costs.
func (b *branch) addLeaf(l level, path string, keys []string, value string) int {
	leaf := &store.Input{Kind: store.Fact, Name: path, Quoted: store.QuotedPath(keys), Value: value}
	if l != automaticLevel {
		leaf.Kind, leaf.Level = store.Attribute, levelNames[l]
	}
	cost := budget.Cost(budget.Small, leaf.Name, leaf.Quoted, leaf.Value)
	b.leaves, b.cost = append(b.leaves, leaf), b.cost+cost
	return cost
}

// bookkeeping reports whether Chef put an automatic attribute there to describe
// the run, not the machine.
func bookkeeping(key string) bool {
	switch key {
	case "cookbooks", "recipes", "expanded_run_list", "chef_guid", "policy_name", "policy_group", "policy_revision":
		return true
	}
	return false
}

// restless reports whether an attribute is a counter or a clock. top and last
// are the first and the last key of its path.
func restless(l level, top, path, last string) bool {
	if l != automaticLevel {
		return path == "audit.json_file.location" // Chef puts the time in it
	}
	switch top {
	case "counters", "uptime", "uptime_seconds", "idletime", "idletime_seconds", "sessions":
		return true
	case "memory":
		return path != top && !slices.Contains([]string{"total", "swap", "hugepages", "hugepage_size"}, last)
	case "filesystem", "filesystem2":
		return strings.HasSuffix(last, "_used") || strings.HasSuffix(last, "_available")
	case "cpu":
		return last == "mhz" || last == "bogomips"
	case "sysconf":
		return strings.HasSuffix(last, "AVPHYS_PAGES")
	case "network":
		return last == "arp" || last == "neighbour_inet6" || strings.HasPrefix(last, "dhcp_lease_") || strings.HasSuffix(last, "_lft")
	case "kernel":
		return slices.Contains([]string{"refcount", "local_date_time", "last_boot_up_time", "number_of_processes", "number_of_users"}, last) ||
			strings.HasPrefix(last, "free_")
	}
	return false
}

// automatic returns the text of a top-level automatic attribute.
func (d *document) automatic(key string) gjson.Result {
	for _, b := range d.levels[automaticLevel] {
		if b.key == key {
			return gjson.Parse(b.pattern.Text())
		}
	}
	return gjson.Result{}
}
