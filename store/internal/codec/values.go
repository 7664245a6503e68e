package codec

import (
	"encoding/hex"
	"slices"

	"runlog/store/internal/wire"
)

// Values fill the slots of a Skeleton.
type Values struct {
	// Numbers has one entry for each number or time slot.
	Numbers []int64
	padded  []padding
	uuids   []UUID
}

// padding says that Numbers[index] is written with leading zeros.
type padding struct{ index, zeros int }

// Fits reports whether each of the values has a counterpart in ref.
func (v *Values) Fits(ref *Values) bool {
	return ref != nil && len(ref.Numbers) == len(v.Numbers) && len(ref.uuids) == len(v.uuids)
}

// Gains reports whether v is clearly smaller as its distance from ref than alone.
func (v *Values) Gains(ref *Values) bool {
	return ref != nil && 8*len(v.Append(nil, ref)) < 7*len(v.Append(nil, nil))
}

// How a UUID is stored. Chef gives a run's id twice in each message.
const (
	uuidInFull = iota
	uuidAsInRef
	uuidAsBefore
)

// Append encodes v as its distance from ref, which may be nil.
func (v *Values) Append(dst []byte, ref *Values) []byte {
	w := wire.Writer(dst)
	w.Len(len(v.uuids))
	for i, id := range v.uuids {
		switch {
		case ref != nil && i < len(ref.uuids) && ref.uuids[i] == id:
			w.Len(uuidAsInRef)
		case i > 0 && v.uuids[i-1] == id:
			w.Len(uuidAsBefore)
		default:
			w.Len(uuidInFull)
			w = append(w, id[:]...)
		}
	}
	w.Len(len(v.padded))
	for _, p := range v.padded {
		w.Len(p.index)
		w.Len(p.zeros)
	}
	return AppendNumbers(w, v.Numbers, ref.numbers())
}

// ReadValues reverses Append, and takes all that is left of r.
func ReadValues(r *wire.Reader, ref *Values) *Values {
	v := &Values{uuids: make([]UUID, r.Len())}
	for i := range v.uuids {
		switch how := r.Uint(); {
		case how == uuidInFull:
			copy(v.uuids[i][:], r.Take(len(UUID{})))
		case how == uuidAsInRef && ref != nil && i < len(ref.uuids):
			v.uuids[i] = ref.uuids[i]
		case how == uuidAsBefore && i > 0:
			v.uuids[i] = v.uuids[i-1]
		default:
			r.Fail()
		}
	}
	for range r.Len() {
		v.padded = append(v.padded, padding{r.UpTo(MaxSize), r.UpTo(maxDigits)})
	}
	v.Numbers = ReadNumbers(r, ref.numbers())
	return v
}

func (v *Values) numbers() []int64 {
	if v == nil {
		return nil
	}
	return v.Numbers
}

// Index returns where run stands in v.Numbers, or -1. It gives up after work in
// proportion to their length, as it only serves to save space.
func (v *Values) Index(run []int64) int {
	budget := 8 * len(v.Numbers)
	for at := 0; at+len(run) <= len(v.Numbers) && budget > 0; at++ {
		same := 0
		for same < len(run) && v.Numbers[at+same] == run[same] {
			same++
		}
		if same == len(run) {
			return at
		}
		budget -= same
	}
	return -1
}

// UUID is the sixteen bytes of an id that is written in lower case with dashes.
type UUID [16]byte

const uuidLength = 36

// ParseUUID accepts only what Format gives back unchanged.
func ParseUUID(text []byte) (id UUID, ok bool) {
	if len(text) != uuidLength || text[8] != '-' {
		return id, false
	}
	_, err := hex.Decode(id[:], slices.Concat(text[:8], text[9:13], text[14:18], text[19:23], text[24:]))
	var again [uuidLength]byte
	return id, err == nil && string(id.Format(again[:0])) == string(text)
}

// Format appends the id's usual spelling.
func (id UUID) Format(dst []byte) []byte {
	for _, group := range [][]byte{id[:4], id[4:6], id[6:8], id[8:10]} {
		dst = append(hex.AppendEncode(dst, group), '-')
	}
	return hex.AppendEncode(dst, id[10:])
}
