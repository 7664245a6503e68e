package table

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"runlog/store/internal/kv"
)

func update(t *testing.T, db kv.DB, sum *uint32, change func(*Table)) {
	t.Helper()
	err := db.Update(func(tx *kv.Tx) error {
		table := New(tx, "t")
		if *sum != 0 {
			table = Open(tx, "t", *sum)
		}
		change(table)
		if next, changed := table.Flush(); changed {
			*sum = next
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTableActsAsASortedMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func(most int) string {
		letters := make([]byte, random.IntN(most+1))
		for i := range letters {
			letters[i] = "\x00ab\xfe"[random.IntN(4)]
		}
		return string(letters)
	}
	db, model, sum := kv.NewMemory(func(*kv.Tx) {}), map[string]string{}, uint32(0)
	for round := range 60 {
		update(t, db, &sum, func(table *Table) {
			for range 100 {
				if key := word(7); random.IntN(4) == 0 {
					table.Delete(key)
					delete(model, key)
				} else {
					model[key] = word(30 + round%10/9*3000)
					table.Put(key, model[key])
				}
			}
		})
		update(t, db, &sum, func(table *Table) {
			prefix, from := word(2), word(3)
			var want, got []string
			for _, key := range slices.Sorted(maps.Keys(model)) {
				if rest, ok := strings.CutPrefix(key, prefix); ok {
					want = append(want, rest+"="+model[key])
				}
			}
			for key, value := range table.Descend(prefix, from) {
				got = append(got, key+"="+value)
			}
			slices.Reverse(got)
			for key, value := range table.Ascend(prefix, from) {
				got = append(got, key+"="+value)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("round %d, prefix %q from %q: got %d entries, want %d", round, prefix, from, len(got), len(want))
			}
		})
	}
}

func TestAKeyLongerThanBboltAllowsWorks(t *testing.T) {
	db, sum, long := kv.NewMemory(func(*kv.Tx) {}), uint32(0), strings.Repeat("x", 100_000)
	update(t, db, &sum, func(table *Table) { table.Put(long+"a", "1"); table.Put(long+"b", "2") })
	update(t, db, &sum, func(table *Table) {
		if value, _ := table.Get(long + "b"); value != "2" {
			t.Errorf("got %q", value)
		}
	})
}

func TestAnOlderVersionOfABlockIsDamage(t *testing.T) {
	db, sum := kv.NewMemory(func(*kv.Tx) {}), uint32(0)
	var old string
	update(t, db, &sum, func(table *Table) { table.Put("a", "1") })
	update(t, db, &sum, func(table *Table) { old = table.tx.Get("t", 1); table.Put("b", "2") })
	err := db.Update(func(tx *kv.Tx) error {
		tx.Put("t", 1, []byte(old))
		Open(tx, "t", sum).Get("b")
		return nil
	})
	if _, ok := errors.AsType[*kv.Damage](err); !ok {
		t.Errorf("a lost entry gave %v, not damage", err)
	}
}

func FuzzBlock(f *testing.F) {
	f.Add("\x00\x02ab\x011\x01\x01c\x00")
	f.Fuzz(func(t *testing.T, value string) {
		entries, err := decodeBlock(value)
		if err != nil {
			return
		}
		encoded, _ := encodeBlock(entries, 1<<30)
		if again, err := decodeBlock(string(encoded)); err != nil || !slices.Equal(again, entries) {
			t.Fatalf("got %q, %v; want %q", again, err, entries)
		}
	})
}

func TestManyInsertionsInOneTransactionStayInOrder(t *testing.T) {
	const n = 20 * maxLoaded
	db, sum := kv.NewMemory(func(*kv.Tx) {}), uint32(0)
	inOrder := func(table *Table) {
		count := 0
		for key := range table.Ascend("", "") {
			if want := fmt.Sprintf("%06d", count); key != want {
				t.Fatalf("got %s, want %s", key, want)
			}
			count++
		}
		if count != n {
			t.Errorf("got %d entries, want %d", count, n)
		}
	}
	update(t, db, &sum, func(table *Table) {
		for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
			table.Put(fmt.Sprintf("%06d", i), "")
		}
		if slices.ContainsFunc(table.blocks, func(b block) bool { return len(b.entries) > maxLoaded }) {
			t.Error("an insertion may move more than maxLoaded entries")
		}
		inOrder(table)
	})
	update(t, db, &sum, inOrder)
}

func TestAQueueDoesNotGrow(t *testing.T) {
	const length, rounds = 300, 50
	db, sum, value := kv.NewMemory(func(*kv.Tx) {}), uint32(0), strings.Repeat("x", 200)
	for round := range rounds {
		update(t, db, &sum, func(table *Table) {
			for i := round * 70; i < (round+1)*70; i++ {
				table.Put(fmt.Sprintf("%06d", i), value)
				table.Delete(fmt.Sprintf("%06d", i-length))
			}
		})
	}
	update(t, db, &sum, func(table *Table) {
		keys := slices.Sorted(maps.Keys(maps.Collect(table.Ascend("", ""))))
		if len(keys) != length || keys[0] != fmt.Sprintf("%06d", rounds*70-length) {
			t.Errorf("%d entries from %s", len(keys), keys[0])
		}
		if most := uint32(2 * length * len(value) / blockSize); table.lastID > most {
			t.Errorf("%d blocks were used, and %d would do", table.lastID, most)
		}
	})
}
