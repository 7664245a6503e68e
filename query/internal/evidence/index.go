package evidence

import (
	"maps"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// Value is an input that changed. Before and After are JSON, or "" where it was not set.
type Value struct {
	// Name is the last key of its path.
	Name          string
	Before, After string
	// Keys are those of the entries that came or went with it, the outermost first.
	Keys []string
}

type value struct {
	Value
	gone, come []string
	structural bool
}

// Index finds many values in an edit in one pass over it. It is a trie of the
// first tokens of each text that a value lost or gained.
type Index struct {
	values []value
	next   map[edge]int
	// owners has the values that have a text which ends at a node.
	owners map[int][]int
}

type edge struct {
	from  int
	token string
}

const (
	// maxTokens is how many tokens of a text the index goes by.
	maxTokens = 8
	// maxOwners bounds the values that one text can stand for. More cannot be told apart.
	maxOwners = 64
)

// NewIndex returns an index of values.
func NewIndex(values []Value) *Index {
	x := &Index{next: map[edge]int{}, owners: map[int][]int{}}
	for i, v := range values {
		old, current := gjson.Parse(v.Before), gjson.Parse(v.After)
		oldParts, newParts := parts(nil, old), parts(nil, current)
		entry := value{v, without(oldParts, newParts), without(newParts, oldParts), v.Before == "" || v.After == "" || old.IsArray() || current.IsArray()}
		for _, text := range slices.Concat(entry.gone, entry.come, v.Keys) {
			node := 0
			for _, token := range leading(strings.ToLower(text)) {
				if x.next[edge{node, token}] == 0 {
					x.next[edge{node, token}] = len(x.next) + 1
				}
				node = x.next[edge{node, token}]
			}
			if len(x.owners[node]) < maxOwners {
				x.owners[node] = append(x.owners[node], i)
			}
		}
		x.values = append(x.values, entry)
	}
	return x
}

// tokens splits text into its runs of letters and its runs of digits.
func tokens(text string) []string {
	var all []string
	for start := 0; start < len(text); {
		end, class := start+1, isLetter
		if isDigit(text[start]) {
			class = isDigit
		}
		if class(text[start]) {
			for end < len(text) && class(text[end]) {
				end++
			}
			all = append(all, text[start:end])
		}
		start = end
	}
	return all
}

func leading(text string) []string {
	all := tokens(text)
	return all[:min(len(all), maxTokens)]
}

// Matches is where an index's values may show in an edit.
type Matches struct {
	index *Index
	edit  *Edit
	lines map[int][]int // by node
}

// Match looks for every value in an edit.
func (x *Index) Match(e *Edit) Matches {
	m := Matches{x, e, map[int][]int{}}
	for i := 0; i < len(e.Lines) && len(x.values) > 0; i++ {
		text := tokens(e.Lines[i].Old + "\n" + e.Lines[i].New)
		m.lines[0] = append(m.lines[0], i) // a text of punctuation alone can be anywhere
		for start := range text {
			node := 0
			for _, token := range text[start:] {
				if node = x.next[edge{node, token}]; node == 0 {
					break
				}
				if seen := m.lines[node]; len(x.owners[node]) > 0 && (len(seen) == 0 || seen[len(seen)-1] != i) {
					m.lines[node] = append(seen, i)
				}
			}
		}
	}
	return m
}

// Values returns the indexes of the values of which some text is in the edit, in order.
func (m Matches) Values() []int {
	found := map[int]bool{}
	for node := range m.lines {
		for _, i := range m.index.owners[node] {
			found[i] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// candidates returns the lines that can have one of the index's texts.
func (m Matches) candidates(text string) []int {
	node := 0
	for _, token := range leading(text) {
		node = m.index.next[edge{node, token}]
	}
	return m.lines[node]
}
