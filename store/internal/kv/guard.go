package kv

import (
	"bytes"
	"maps"
	"slices"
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

// allocation proves that no page is both in use and free, or in use twice. It
// reads the branches, and of the leaves only those that precede a free page.
func (g *guard) allocation() {
	used := map[uint64]bool{}
	g.collect(g.root, used, true, 0)
	free, list := g.free()
	for page := range list.span {
		if _, listed := slices.BinarySearch(free, list.id+page); listed || used[list.id+page] {
			panic(badPage(list.id+page, "is in use twice"))
		}
	}
	used[list.id] = true
	starts := slices.Sorted(maps.Keys(used))
	var before header
	for _, id := range free {
		i, found := slices.BinarySearch(starts, id)
		if i > 0 && starts[i-1] != before.id {
			before = g.header(starts[i-1])
		}
		if found || id < before.id+before.span {
			panic(badPage(id, "is in use, but is listed as free"))
		}
	}
}

// collect adds the first page of each node of a tree to used. The tree of
// buckets brings theirs too.
func (g *guard) collect(id uint64, used map[uint64]bool, ofBuckets bool, depth int) {
	claim := func(id uint64) {
		if used[id] || depth > maxDepth {
			panic(badPage(id, "is in use twice"))
		}
		used[id] = true
	}
	claim(id)
	if !ofBuckets && g.header(id).kind == leafPage {
		return
	}
	n := g.cached(id)
	// All leaves are equally deep, so the first child speaks for the others.
	overLeaves := !ofBuckets && n.kind == branchPage && g.header(n.elements[0].child).kind == leafPage
	for _, e := range n.elements {
		switch {
		case overLeaves:
			claim(e.child)
		case n.kind == branchPage:
			g.collect(e.child, used, ofBuckets, depth+1)
		default:
			if root, _ := e.bucket(); root != 0 {
				g.collect(root, used, false, 0)
			}
		}
	}
}
