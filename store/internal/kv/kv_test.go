package kv

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

var testBuckets = []string{"few", "many"}

func testValue(id uint32) []byte { return bytes.Repeat([]byte{byte(id)}, 1+int(id*id%11)*int(id)*12) }

// testFile has an inline bucket, and one with a branch and values that overflow a page.
func testFile(t testing.TB) []byte {
	f := &File{filepath.Join(t.TempDir(), "db"), func(tx *Tx) { tx.Put("few", 1, testValue(1)) }}
	for first := uint32(0); first < 24; first += 8 {
		if err := f.Update(func(tx *Tx) error {
			for id := range uint32(8) {
				tx.Put("many", first+id, testValue(first+id))
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(f.Path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func hasAll(tx *Tx) error {
	same := tx.Get("few", 1) == string(testValue(1))
	for id := range uint32(24) {
		same = same && tx.Get("many", id) == string(testValue(id))
	}
	if !same {
		return errors.New("a value is wrong")
	}
	return nil
}

func TestEveryFlippedBitOfAValueIsMended(t *testing.T) {
	m := NewMemory(func(tx *Tx) { tx.Put("many", 7, testValue(7)) })
	want := m.values[address{"many", 7}]
	for bit := range 8 * (4 + len(want)) {
		all := append(key(7), want...)
		all[bit/8] ^= 1 << (bit % 8)
		at, got, ok := mend(testBuckets, uint32(all[0])<<24|uint32(all[1])<<16|uint32(all[2])<<8|uint32(all[3]), all[4:])
		if !ok || at != (address{"many", 7}) || !bytes.Equal(got, want) {
			t.Fatalf("bit %d: %v, %v", bit, at, ok)
		}
	}
}

func TestNoFlipAtTheStartOfAPageLosesAValue(t *testing.T) {
	data := testFile(t)
	for page := 0; page < len(data); page += pageSize {
		for bit := 0; bit < 8*80; bit += 5 {
			data[page+bit/8] ^= 1 << (bit % 8)
			if err := salvage(data, testBuckets).View(hasAll); err != nil {
				t.Errorf("page %d, byte %d, bit %d: %v", page/pageSize, bit/8, bit%8, err)
			}
			data[page+bit/8] ^= 1 << (bit % 8)
		}
	}
}

// FuzzDamage writes over a part of a file. Whatever follows must end, with right
// values or with an error, and a write must spare the pages that are in use.
func FuzzDamage(f *testing.F) {
	sound := testFile(f)
	m, _, _ := readMeta(bytes.NewReader(sound), parseMeta)
	live := rate(sound, m, true)
	for page := range uint8(len(sound) / pageSize) {
		f.Add(page, uint16(8+page%3*8), []byte{page})
	}
	f.Fuzz(func(t *testing.T, page uint8, offset uint16, junk []byte) {
		data := slices.Clone(sound)
		at := (int(page)*pageSize + int(offset)%pageSize) % len(data)
		copy(data[at:], junk)
		file := &File{Path: filepath.Join(t.TempDir(), "db")}
		if err := os.WriteFile(file.Path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		read := func(db DB) bool {
			err := db.View(hasAll)
			if err != nil && !errors.As(err, new(*Damage)) && err != ErrForeign {
				t.Fatal(err)
			}
			return err == nil
		}
		readable := read(file)
		read(salvage(data, testBuckets))
		if _, damage, err := file.Snapshot(); !readable && err == nil && len(damage) == 0 {
			t.Fatal("Snapshot overlooks damage")
		}
		_ = file.Update(func(tx *Tx) error { tx.Put("many", 24, testValue(24)); return nil }) // it may refuse
		read(file)
		after, _ := os.ReadFile(file.Path)
		for page, trust := range live {
			// A spoilt meta page undoes a commit, and so frees its pages.
			if from, to := page*pageSize, (page+1)*pageSize; trust == reached && at >= 2*pageSize && !bytes.Equal(data[from:to], after[from:to]) {
				t.Fatalf("the write went over page %d", page)
			}
		}
	})
}
