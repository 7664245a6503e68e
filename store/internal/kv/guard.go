package kv

import (
	"bytes"
	"sort"
)

// guard looks at each page of a transaction before bbolt does.
type guard struct {
	pages
	nodes map[uint64]*node
	// glanced holds the leaves whose header alone was checked. That is enough
	// to read one: a search in it ends, and each value has its own checksum.
	glanced map[uint64]bool
	roots   map[string]uint64 // by bucket; 0 for one with no pages of its own
}

func newGuard(p pages) *guard {
	return &guard{p, map[uint64]*node{}, map[uint64]bool{}, map[string]uint64{}}
}

func (g *guard) cached(id uint64) *node {
	if g.nodes[id] == nil {
		g.nodes[id] = g.node(id)
	}
	return g.nodes[id]
}

// descend goes down to the leaf for key, as bbolt will. It returns the leaf if
// whole asks for it to be checked in full.
func (g *guard) descend(id uint64, key []byte, whole bool) *node {
	var first []byte
	for range maxDepth {
		if !whole && g.nodes[id] == nil && (g.glanced[id] || g.header(id).kind == leafPage) {
			g.glanced[id] = true
			return nil
		}
		n := g.cached(id)
		if first != nil && (n.count == 0 || !bytes.Equal(first, n.elements[0].key)) {
			panic(badPage(id, "is not the one that its branch names"))
		}
		if n.kind == leafPage {
			return n
		}
		after := sort.Search(len(n.elements), func(i int) bool { return bytes.Compare(n.elements[i].key, key) > 0 })
		e := n.elements[max(0, after-1)]
		id, first = e.child, e.key
	}
	panic(badPage(id, "is in a circle of branches"))
}

// bucket checks the way to a bucket, and returns its root page.
func (g *guard) bucket(name string) uint64 {
	root, known := g.roots[name]
	if !known {
		for _, e := range g.descend(g.root, []byte(name), true).elements {
			if string(e.key) == name {
				root, _ = e.bucket()
			}
		}
		g.roots[name] = root
	}
	return root
}

// value checks the way to a value. A write copies the value's leaf and frees
// its pages, so then all of the leaf must be right.
func (g *guard) value(bucket string, key []byte, write bool) {
	if root := g.bucket(bucket); root != 0 {
		g.descend(root, key, write)
	}
}
