package kv

import "slices"

// allocation proves that no page is both in use and free, or in use twice. It
// reads the branches, and of the leaves only those that precede a free page.
func (p *pages) allocation() {
	c := &census{pages: p, starts: make([]bool, p.pages)}
	c.collect(p.root, true, 0)
	free, list := p.free()
	for page := range list.span {
		if _, listed := slices.BinarySearch(free, list.id+page); listed || c.starts[list.id+page] {
			panic(badPage(list.id+page, "is in use twice"))
		}
	}
	c.starts[list.id] = true
	var before header
	searched := uint64(0)
	for _, id := range free {
		for start := id; start > searched; start-- {
			if c.starts[start] {
				before = p.header(start)
				break
			}
		}
		if searched = id; id < before.id+before.span {
			panic(badPage(id, "is in use, but is listed as free"))
		}
	}
}

// census finds the pages that are in use.
type census struct {
	*pages
	// starts says of each page whether a node begins there.
	starts []bool
	// rooms are nodes to read into again. A year has dozens of branches.
	rooms []*node
}

func (c *census) claim(id uint64, depth int) {
	if c.within(id); c.starts[id] || depth > maxDepth {
		panic(badPage(id, "is in use twice"))
	}
	c.starts[id] = true
}

// collect claims each node of a tree. The tree of buckets brings theirs too.
func (c *census) collect(id uint64, ofBuckets bool, depth int) {
	if c.claim(id, depth); !ofBuckets && c.header(id).kind == leafPage {
		return
	}
	n := &node{}
	if last := len(c.rooms) - 1; last >= 0 {
		n, c.rooms = c.rooms[last], c.rooms[:last]
	}
	c.readNode(id, n)
	// All leaves are equally deep, so the first child speaks for the others.
	overLeaves := !ofBuckets && n.kind == branchPage && c.header(n.elements[0].child).kind == leafPage
	for i := range n.elements {
		switch e := &n.elements[i]; {
		case overLeaves:
			c.claim(e.child, depth)
		case n.kind == branchPage:
			c.collect(e.child, ofBuckets, depth+1)
		default:
			if root, _ := e.bucket(); root != 0 {
				c.collect(root, false, 0)
			}
		}
	}
	c.rooms = append(c.rooms, n)
}
