package codec

import (
	"math/rand/v2"
	"sync"
	"testing"
)

// There are more dictionaries than encoders, and one that is cut short.
func TestEachDictionaryKeepsItsOwnWords(t *testing.T) {
	var all sync.WaitGroup
	for n := range 3 * maxPrimed {
		first := make([]byte, leastDictionary+n*maxDictionary/(2*maxPrimed))
		_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(first)
		d := NewDictionary(string(first))
		all.Go(func() {
			for at := 0; at < 1000; at += 100 {
				data := first[d.Size()-1000-at:][:1000]
				packed := d.Pack(data)
				if got, err := Unpack(packed, d); err != nil || got != string(data) || len(packed) > len(data)/10 {
					t.Errorf("dictionary %d: %d bytes, %v, or other data", n, len(packed), err)
				}
				if _, err := Unpack(packed, nil); err == nil {
					t.Errorf("dictionary %d was not needed", n)
				}
			}
		})
	}
	all.Wait()
}

func TestDataOfAnySizeComesBackThroughADictionary(t *testing.T) {
	data := make([]byte, maxDictionary+2*mostPrimed)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, d := range []*Dictionary{nil, NewDictionary("short"), NewDictionary(string(data))} {
		for _, size := range []int{0, leastPrimed - 1, leastPrimed, 1025, mostPrimed - 1, mostPrimed, len(data)} {
			for _, data := range [][]byte{data[:size], data[len(data)-size:], make([]byte, size)} {
				packed := d.Pack(data)
				if got, err := Unpack(packed, d); err != nil || got != string(data) || len(packed) > size+1 {
					t.Errorf("%d bytes with %d of words: %d packed, %v, or other data", size, d.Size(), len(packed), err)
				}
			}
		}
	}
}
