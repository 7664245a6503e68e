package kv

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"slices"

	"runlog/internal/sorts"
)

// maxCompacted is the size up to which the few free pages that commits leave
// are worth a copy of the whole file.
const maxCompacted = 32 << 20

// Seal ends the writing of a draft. A small one is copied into a file with no
// free pages, by one commit to which restamp adds what depends on its serial.
func (d *Draft) Seal(restamp func(*Tx)) error {
	info, err := os.Stat(d.Path)
	if err != nil {
		return err
	}
	if info.Size() <= maxCompacted {
		if err := d.compact(restamp); err != nil {
			return err
		}
	}
	file, size, err := openLocked(d.Path, os.O_RDWR)
	if err != nil {
		return err
	}
	defer release(file)
	p, _, err := openPages(file, size)
	if err != nil {
		return err
	}
	// Both meta pages name the last commit, so that a spoilt one undoes nothing.
	last, b := int64(p.serial%2), make([]byte, metaSize)
	if _, err := file.ReadAt(b, last*pageSize+headerSize); err != nil {
		return err
	}
	_, err = file.WriteAt(b, (1-last)*pageSize+headerSize)
	return errors.Join(err, file.Truncate(int64(p.pages)*pageSize), file.Sync())
}

func (d *Draft) compact(restamp func(*Tx)) error {
	m, damage, err := d.Snapshot()
	if err != nil {
		return err
	}
	if len(damage) > 0 {
		return damage[0]
	}
	if err := os.Remove(d.Path); err != nil {
		return err
	}
	order := func(a, b address) int { return cmp.Or(cmp.Compare(a.bucket, b.bucket), cmp.Compare(a.id, b.id)) }
	return (&File{d.Path, func(tx *Tx) {
		addresses := slices.Collect(maps.Keys(m.values))
		sorts.By(addresses, order)
		for _, at := range addresses {
			stored := m.values[at]
			tx.Put(at.bucket, at.id, stored[:len(stored)-sumSize])
		}
		restamp(tx)
	}}).create()
}
