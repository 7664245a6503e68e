package kv

import (
	"bytes"
	"encoding/binary"
	"os"
	"slices"
)

// Snapshot reads every page and value of the file into memory. It returns all
// the damage that it meets, and with it a Memory that may lack values.
func (f *File) Snapshot() (*Memory, []*Damage, error) {
	file, size, err := openLocked(f.Path, os.O_RDONLY)
	if err != nil {
		return nil, nil, err
	}
	defer release(file)
	p, sound, err := openPages(file, size)
	if err != nil {
		return nil, nil, err
	}
	m := &Memory{values: map[address][]byte{}, serial: p.serial}
	w := &walk{pages: p, used: make([]bool, p.pages)}
	if sound < 2 {
		w.damage = append(w.damage, &Damage{Cause: "one of its two meta pages is spoilt, so the last commit may have been undone"})
	}
	w.values(func(bucket string, e element) {
		if e.flags != 0 || len(e.key) != 4 || len(e.value) < sumSize {
			panic(&Damage{Cause: "an entry in " + bucket + " is spoilt"})
		}
		id := binary.BigEndian.Uint32(e.key)
		if syndrome(bucket, id, e.value) != 0 {
			panic(&Damage{bucket, id, "does not match its checksum"})
		}
		m.values[address{bucket, id}] = e.value
	})
	w.try(w.account)
	return m, w.damage, nil
}

// walk visits every page that a commit refers to, and goes on after damage.
type walk struct {
	pages
	used   []bool // by page
	damage []*Damage
}

func (w *walk) try(fn func()) {
	if damage := Try(fn); damage != nil {
		w.damage = append(w.damage, damage)
	}
}

func (w *walk) claim(id, span uint64) {
	for page := id; page < id+span; page++ {
		if w.used[page] {
			panic(badPage(page, "is in use twice, or in use and free"))
		}
		w.used[page] = true
	}
}

func (w *walk) values(visit func(bucket string, e element)) {
	w.tree(w.root, nil, nil, 0, func(b element) {
		name := string(b.key)
		root, inline := b.bucket()
		if inline == nil {
			w.tree(root, nil, nil, 0, func(e element) { visit(name, e) })
			return
		}
		for _, e := range inline.elements {
			w.try(func() { visit(name, e) })
		}
	})
}

// tree visits the elements below a page, whose keys start at first and stay
// below limit. Either may be nil.
func (w *walk) tree(id uint64, first, limit []byte, depth int, visit func(element)) {
	w.try(func() {
		n := w.node(id)
		if depth > maxDepth || first != nil && (n.count == 0 || !bytes.Equal(first, n.elements[0].key)) ||
			limit != nil && bytes.Compare(n.elements[n.count-1].key, limit) >= 0 {
			panic(badPage(id, "is not the one that its branch names"))
		}
		w.claim(id, n.span)
		for i, e := range n.elements {
			switch {
			case n.kind == leafPage:
				w.try(func() { visit(e) })
			case i+1 < len(n.elements):
				w.tree(e.child, e.key, n.elements[i+1].key, depth+1, visit)
			default:
				w.tree(e.child, e.key, limit, depth+1, visit)
			}
		}
	})
}

// account checks that every page is either in use or free.
func (w *walk) account() {
	free, list := w.free()
	w.claim(list.id, list.span)
	for _, id := range free {
		w.claim(id, 1)
	}
	if i := slices.Index(w.used[2:], false); i >= 0 && len(w.damage) == 0 {
		panic(badPage(uint64(i+2), "is neither in use nor free"))
	}
}
