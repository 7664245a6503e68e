package past

// An index costs as much as so many scans.
const scansPerIndex = 24

// index finds the items of a list that have a key. A few look-ups are quicker by a
// scan, so it is built only once it pays. Its zero value is ready.
type index[K comparable] struct {
	scans  int
	places map[K][]int
}

// find returns which of n items have the key, in order. They must be the same on every call.
func (x *index[K]) find(key K, n int, keyOf func(i int) K) (found []int) {
	if x.scans++; x.scans <= scansPerIndex {
		for i := range n {
			if keyOf(i) == key {
				found = append(found, i)
			}
		}
		return found
	}
	if x.places == nil {
		x.places = make(map[K][]int, n)
		alone := make([]int, n) // most keys have one item
		for i := range n {
			alone[i] = i
			if key := keyOf(i); x.places[key] == nil {
				x.places[key] = alone[i : i+1 : i+1]
			} else {
				x.places[key] = append(x.places[key], i)
			}
		}
	}
	return x.places[key]
}
