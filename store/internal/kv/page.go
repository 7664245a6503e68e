package kv

import (
	"bytes"
	"fmt"
	"io"
)

// bbolt trusts its own pages. After a flipped bit it can recurse without end,
// allocate gigabytes, or write over a page that is in use, and none of those can
// be recovered from. So this package reads the pages too, and bbolt gets to see
// only those that make sense.

const (
	headerSize       = 16 // of a page: its number, kind, count and overflow
	elementSize      = 16
	bucketHeaderSize = 16 // its root page, or 0 if a leaf follows inline; a sequence
	// maxDepth is far beyond any real tree: a branch page has some two hundred children.
	maxDepth = 16
)

// The kinds of page, and the flag of a leaf's element that is a bucket.
const (
	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketFlag   = 0x01
)

type header struct {
	id          uint64
	kind, count uint16
	span        uint64 // pages, the first included
}

func parseHeader(b []byte) header {
	return header{native.Uint64(b), native.Uint16(b[8:]), native.Uint16(b[10:]), uint64(native.Uint32(b[12:])) + 1}
}

// node is a branch or a leaf.
type node struct {
	header
	elements []element
	bytes    []byte // that they lie in
}

type element struct {
	key   []byte
	value []byte // in a leaf
	flags uint32 // in a leaf
	child uint64 // in a branch
}

// parseNode accepts only what bbolt writes: elements in order, with their keys
// and values in a row behind them. size is where those end.
func parseNode(b []byte) (n *node, size uint64, ok bool) { return new(node).parse(b) }

// parse is parseNode, in the room of n.
func (n *node) parse(b []byte) (_ *node, size uint64, ok bool) {
	if len(b) < headerSize {
		return nil, 0, false
	}
	n.header, n.bytes = parseHeader(b), b
	size = headerSize + elementSize*uint64(n.count)
	if size > uint64(len(b)) || n.kind != leafPage && (n.kind != branchPage || n.count == 0) {
		return nil, 0, false
	}
	n.elements = append(n.elements[:0], make([]element, n.count)...)
	for i := range n.elements {
		e, at := &n.elements[i], headerSize+elementSize*uint64(i)
		field := func(n uint64) uint64 { return uint64(native.Uint32(b[at+4*n:])) }
		offset, keySize, valueSize := field(0), field(1), uint64(0)
		if n.kind == leafPage {
			e.flags, offset, keySize, valueSize = uint32(field(0)), field(1), field(2), field(3)
		} else {
			e.child = native.Uint64(b[at+8:])
		}
		if at+offset != size || keySize == 0 || size+keySize+valueSize > uint64(len(b)) {
			return nil, 0, false
		}
		e.key, e.value = b[size:][:keySize], b[size+keySize:][:valueSize]
		if size += keySize + valueSize; i > 0 && bytes.Compare(n.elements[i-1].key, e.key) >= 0 {
			return nil, 0, false
		}
	}
	return n, size, true
}

// pages reads the pages of one commit. Its methods panic with a *Damage.
type pages struct {
	file io.ReaderAt
	meta
}

func badPage(id uint64, cause string) *Damage {
	return &Damage{Cause: fmt.Sprintf("page %d %s", id, cause)}
}

func (p *pages) read(id uint64, b []byte) []byte {
	if _, err := p.file.ReadAt(b, int64(id)*pageSize); err != nil {
		panic(badPage(id, "cannot be read: "+err.Error()))
	}
	return b
}

func (p *pages) within(id uint64) {
	if id < 2 || id >= p.pages {
		panic(badPage(id, "is referred to, but is not in the file"))
	}
}

func (p *pages) header(id uint64) header {
	p.within(id)
	h := parseHeader(p.read(id, make([]byte, headerSize)))
	if h.id != id || h.span > p.pages-id {
		panic(badPage(id, "has a spoilt header"))
	}
	return h
}

func (p *pages) node(id uint64) *node { return p.readNode(id, new(node)) }

// readNode is node, in the room of n.
func (p *pages) readNode(id uint64, n *node) *node {
	h := p.header(id)
	_, size, ok := n.parse(p.read(id, append(n.bytes[:0], make([]byte, h.span*pageSize)...)))
	// Only a file that was never written to has an empty leaf.
	if !ok || (size+pageSize-1)/pageSize != h.span || n.count == 0 && p.serial > 1 {
		panic(badPage(id, "is spoilt"))
	}
	return n
}

// bucket returns the root page of the bucket that e holds, or its inline leaf.
func (e element) bucket() (root uint64, inline *node) {
	if e.flags == bucketFlag && len(e.value) >= bucketHeaderSize {
		root, rest := native.Uint64(e.value), e.value[bucketHeaderSize:]
		if root != 0 && len(rest) == 0 {
			return root, nil
		}
		if n, size, ok := parseNode(rest); ok && root == 0 && n.kind == leafPage && size == uint64(len(rest)) {
			return 0, n
		}
	}
	panic(&Damage{Cause: fmt.Sprintf("the entry of the bucket %.40q is spoilt", e.key)})
}

// free returns the numbers of the free pages, in order, and the list's own header.
func (p *pages) free() ([]uint64, header) {
	h := p.header(p.freelist)
	b := p.read(h.id, make([]byte, h.span*pageSize))[headerSize:]
	count := uint64(h.count)
	if count == 0xffff {
		count, b = native.Uint64(b), b[8:]
	}
	if h.kind != freelistPage || count > uint64(len(b)/8) {
		panic(badPage(h.id, "should list the free pages, but is spoilt"))
	}
	ids := make([]uint64, count)
	for i := range ids {
		if ids[i] = native.Uint64(b[8*i:]); ids[i] < 2 || ids[i] >= p.pages || i > 0 && ids[i] <= ids[i-1] {
			panic(badPage(h.id, "lists impossible pages as free"))
		}
	}
	return ids, h
}
