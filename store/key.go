package store

import (
	"encoding/binary"
	"encoding/hex"
	"hash/fnv"
	"strings"
	"time"

	"runlog/store/internal/codec"
)

// The parts that table keys are made of. Each sorts as its value does.

const (
	hashSize   = 4
	secondSize = 5
	secondBias = 1 << 38 // lets five bytes span the years 0 to 9999
	// afterAll sorts after every second.
	afterAll = "\xff"
)

func secondKey(t time.Time) string {
	return string(binary.BigEndian.AppendUint64(nil, uint64(t.Unix()+secondBias))[8-secondSize:])
}

func parseSecond(key string) time.Time {
	var n [8]byte
	copy(n[8-secondSize:], key)
	return time.Unix(int64(binary.BigEndian.Uint64(n[:]))-secondBias, 0).UTC()
}

// afterSecond sorts after every key that starts with the second of t. The zero
// time stands for no limit.
func afterSecond(t time.Time) string {
	if t.IsZero() {
		return afterAll
	}
	return secondKey(t.Add(time.Second))
}

func numberKey(n uint32) string { return string(binary.BigEndian.AppendUint32(nil, n)) }

func parseNumber(key string) uint32 { return binary.BigEndian.Uint32([]byte(key[:4])) }

// hashKey stands for a name where a collision costs only time.
func hashKey(name string) string {
	h := fnv.New32a()
	h.Write([]byte(name))
	return numberKey(h.Sum32())
}

// The first byte of an id's key.
const (
	uuidTag = "u" // sixteen bytes follow
	textTag = "t" // the text follows, and a zero byte
)

// idKey spells a run id or an entity's. No id's key is a prefix of another's.
func idKey(id string) string {
	if uuid, ok := codec.ParseUUID([]byte(id)); ok {
		return uuidTag + string(uuid[:])
	}
	return textTag + strings.ReplaceAll(id, "\x00", "\ufffd") + "\x00"
}

// cutID takes an id off the start of a key.
func cutID(key string) (id, rest string) {
	if raw, ok := strings.CutPrefix(key, uuidTag); ok {
		var uuid codec.UUID
		n := copy(uuid[:], raw)
		return string(uuid.Format(make([]byte, 0, 36))), raw[n:]
	}
	id, rest, _ = strings.Cut(key[1:], "\x00")
	return id, rest
}

// idPrefixes returns what the key of an id that starts with prefix can start with.
func idPrefixes(prefix string) []string {
	digits := strings.ReplaceAll(prefix, "-", "")
	if raw, err := hex.DecodeString(digits[:len(digits)&^1]); err == nil {
		return []string{textTag + prefix, uuidTag + string(raw)}
	}
	return []string{textTag + prefix}
}
