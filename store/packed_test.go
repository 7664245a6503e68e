package store

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"runlog/store/internal/wire"
)

func TestPartsFillTheirPages(t *testing.T) {
	random, path := rand.NewChaCha8([32]byte{}), filepath.Join(t.TempDir(), "a.db")
	want, size := map[string]string{}, 0
	err := Open(path).Update(func(w *Writer) error {
		for n := range 2000 {
			data := make([]byte, 1+n*n%3001)
			if n%100 == 0 {
				data = make([]byte, 5000+17*n)
			}
			_, _ = random.Read(data)
			want[numberKey(uint32(n))], size = string(data), size+len(data)
			w.table(copyTable).Put(numberKey(uint32(n)), string(w.putAside(data)))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	view(t, Open(path), func(r *Reader) {
		for key, data := range want {
			if value, _ := r.table(copyTable).Get(key); r.aside(wire.NewReader(value)) != data {
				t.Fatalf("value %d came back otherwise", parseNumber(key))
			}
		}
	})
	// Parts of one size would take 1.16 times.
	if info, _ := os.Stat(path); float64(info.Size()) > 1.09*float64(size) {
		t.Errorf("%d bytes take %d", size, info.Size())
	}
}
