// Package kv keeps numbered values in the buckets of a bbolt file, or in
// memory. Every value carries a checksum over its bucket, its number and its
// bytes. Callers only ask for values that must exist, so a missing one is damage.
package kv

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"runtime/debug"

	"go.etcd.io/bbolt"
)

// Damage says that the file does not hold what was written. The methods of Tx
// panic with it, so that no caller can overlook it and answer wrongly; View and
// Update return it as an error.
type Damage struct {
	Bucket string // empty when the file as a whole is at fault
	ID     uint32
	Cause  string
}

func (d *Damage) Error() string {
	if d.Bucket == "" {
		return d.Cause
	}
	return fmt.Sprintf("value %d in %s %s", d.ID, d.Bucket, d.Cause)
}

// Must panics with a *Damage if a value could not be decoded.
func Must(err error, bucket string, id uint32) {
	if err != nil {
		panic(&Damage{bucket, id, "cannot be decoded: " + err.Error()})
	}
}

// Tx is a transaction.
type Tx struct {
	// Serial numbers the last commit. This transaction's would be the next.
	Serial  uint64
	bolt    *bbolt.Tx
	guard   *guard // nil in a file that is being created
	buckets map[string]*bbolt.Bucket
	leaves  map[string]Leaf    // of the buckets that Leaf was asked about
	memory  map[address][]byte // used when bolt is nil
	wrote   bool
}

type address struct {
	bucket string
	id     uint32
}

const sumSize = 4

// Get returns a copy of a value.
func (tx *Tx) Get(bucket string, id uint32) string {
	value, _ := tx.GetWithSum(bucket, id)
	return value
}

// GetWithSum returns a copy of a value, and its checksum.
func (tx *Tx) GetWithSum(bucket string, id uint32) (value string, sum uint32) {
	defer blameFile()
	body, sum := tx.get(bucket, id)
	return string(body), sum
}

// Append appends count values to dst, from the number first on.
func (tx *Tx) Append(dst []byte, bucket string, first uint32, count int) []byte {
	defer blameFile()
	for i := range uint32(count) {
		body, _ := tx.get(bucket, first+i)
		dst = append(dst, body...)
	}
	return dst
}

// get returns a value as it lies in the file.
func (tx *Tx) get(bucket string, id uint32) (body []byte, sum uint32) {
	stored := tx.find(bucket, id)
	if len(stored) < sumSize {
		panic(&Damage{bucket, id, "is missing"})
	}
	body = stored[:len(stored)-sumSize]
	if sum = checksum(bucket, id, body); sum != binary.BigEndian.Uint32(stored[len(body):]) {
		panic(&Damage{bucket, id, "does not match its checksum"})
	}
	return body, sum
}

func (tx *Tx) find(bucket string, id uint32) []byte {
	if tx.bolt == nil {
		return tx.memory[address{bucket, id}]
	}
	b := tx.bucket(bucket)
	if b == nil {
		return nil
	}
	tx.approach(bucket, id, false)
	return b.Get(key(id))
}

// Put stores a copy of a value, and returns its checksum.
func (tx *Tx) Put(bucket string, id uint32, value []byte) uint32 {
	defer blameFile()
	sum := checksum(bucket, id, value)
	stored := binary.BigEndian.AppendUint32(append(make([]byte, 0, len(value)+sumSize), value...), sum)
	tx.wrote = true
	if tx.bolt == nil {
		tx.memory[address{bucket, id}] = stored
		return sum
	}
	tx.approach(bucket, id, true)
	if leaf, known := tx.leaves[bucket]; known {
		tx.leaves[bucket] = leaf.With(len(value))
	}
	b, err := tx.bucket(bucket), error(nil)
	if b == nil {
		b, err = tx.bolt.CreateBucket([]byte(bucket))
	}
	if err == nil {
		b.FillPercent = 1 // numbers only grow, so nothing is ever inserted into a full page
		err = b.Put(key(id), stored)
	}
	if err != nil {
		panic(&Damage{bucket, id, "cannot be stored: " + err.Error()})
	}
	return sum
}

// Wrote reports whether anything was Put.
func (tx *Tx) Wrote() bool { return tx.wrote }

// HasBucket reports whether anything was ever stored in a bucket.
func (tx *Tx) HasBucket(bucket string) bool {
	defer blameFile()
	if tx.bolt == nil {
		return tx.memory[address{bucket, 0}] != nil
	}
	return tx.bucket(bucket) != nil
}

func (tx *Tx) bucket(name string) *bbolt.Bucket {
	b := tx.buckets[name]
	if b == nil {
		if tx.guard != nil {
			tx.guard.bucket(name)
		}
		b = tx.bolt.Bucket([]byte(name))
		tx.buckets[name] = b
	}
	return b
}

func (tx *Tx) approach(bucket string, id uint32, write bool) {
	if tx.guard != nil {
		tx.guard.value(bucket, key(id), write)
	}
}

// Try runs fn, and returns the damage that it meets in place of abandoning the
// transaction. It is for reading what is left of a damaged file.
func Try(fn func()) *Damage {
	damage, _ := catch(func() error { fn(); return nil }).(*Damage)
	return damage
}

func key(id uint32) []byte { return binary.BigEndian.AppendUint32(nil, id) }

// checksum is the IEEE CRC-32, whose tables cost less at start-up than Castagnoli's.
func checksum(bucket string, id uint32, value []byte) uint32 {
	place := binary.BigEndian.AppendUint32(append(make([]byte, 0, 16), bucket...), id)
	return crc32.Update(crc32.ChecksumIEEE(place), crc32.IEEETable, value)
}

// blameFile is deferred around calls into bbolt, which panics or faults when
// its own pages are damaged.
func blameFile() {
	switch cause := recover().(type) {
	case nil:
	case *Damage:
		panic(cause)
	default:
		panic(&Damage{Cause: fmt.Sprintf("its pages cannot be read (%v)", cause)})
	}
}

// catch runs fn, and returns the *Damage that it panics with.
func catch(fn func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Damage:
			err = cause
		default:
			panic(cause)
		}
	}()
	return fn()
}
