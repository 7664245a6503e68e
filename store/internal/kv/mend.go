package kv

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
)

// syndrome is zero for a stored value that matches its checksum. Otherwise it
// depends only on which bits have flipped, because a CRC is linear.
func syndrome(bucket string, id uint32, stored []byte) uint32 {
	end := len(stored) - sumSize
	return checksum(bucket, id, stored[:end]) ^ binary.BigEndian.Uint32(stored[end:])
}

// mend finds the one flipped bit, in a value's number, bytes or checksum, that
// keeps it from belonging to one of buckets. It returns a mended copy.
func mend(buckets []string, id uint32, stored []byte) (at address, mended []byte, ok bool) {
	syndromes := make([]uint32, len(buckets))
	all := append(key(id), stored...)
	end := len(all) - sumSize
	for i, bucket := range buckets {
		if syndromes[i] = syndrome(bucket, id, stored); bits.OnesCount32(syndromes[i]) == 1 {
			binary.BigEndian.PutUint32(all[end:], binary.BigEndian.Uint32(all[end:])^syndromes[i])
			return address{bucket, id}, all[4:], true
		}
	}
	// Each step gives the syndrome of the next bit from the end.
	for back, s := 0, uint32(1); back < 8*end; back++ {
		s = s>>1 ^ crc32.IEEE&-(s&1)
		if i := slices.Index(syndromes, s); i >= 0 {
			all[end-1-back/8] ^= 0x80 >> (back % 8)
			return address{buckets[i], binary.BigEndian.Uint32(all)}, all[4:], true
		}
	}
	return address{}, nil, false
}
