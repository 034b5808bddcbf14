package kv

import (
	"encoding/binary"
	"math"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A Store is an ordered map inside one transaction. Its user keeps no value that it
// has read past the batch, changes none that it has written, and does not write
// during a Scan.
type Store interface {
	Get(key string) []byte // nil if there is none
	Put(key string, value []byte)
	Delete(key string)
	// Scan visits, in order, the keys with the prefix that are not before from.
	Scan(prefix, from string, visit func(key string, value []byte) bool)
	Before(key string) string // the greatest key that is less, or "" if there is none
}

// A DB stands for the store of whichever batch is running, so that a package can
// hold it from one batch to the next.
type DB struct {
	Store
	// Damaged, if set, hears of each record that cannot be decoded. Such a record
	// reads as missing, so that it stops only the work that needs it.
	Damaged func(key string, err error)
	wrote   bool
}

// Begin begins a batch on store.
func (db *DB) Begin(store Store) { db.Store, db.wrote = store, false }

// Wrote reports whether the batch has written anything, and so will cost a sync.
// Writes that are not worth a sync of their own wait for a batch that has.
func (db *DB) Wrote() bool { return db.wrote }

// Put sets a key.
func (db *DB) Put(key string, value []byte) {
	db.wrote = true
	db.Store.Put(key, value)
}

// Delete removes a key.
func (db *DB) Delete(key string) {
	db.wrote = true
	db.Store.Delete(key)
}

// Keys returns up to limit keys with the prefix that are not before from.
func (db *DB) Keys(prefix, from string, limit int) (keys []string) {
	db.Scan(prefix, from, func(key string, _ []byte) bool {
		keys = append(keys, key)
		return len(keys) < limit
	})
	return keys
}

// AllKeys returns every key with the prefix.
func (db *DB) AllKeys(prefix string) []string { return db.Keys(prefix, prefix, math.MaxInt) }

// Any reports whether any key has the prefix.
func (db *DB) Any(prefix string) bool { return len(db.Keys(prefix, prefix, 1)) > 0 }

// Read returns the record under key, or nil if there is none or it is damaged.
func Read[T any](db *DB, key string) *T {
	data := db.Get(key)
	if data == nil {
		return nil
	}
	return Decode[T](db, key, data)
}

// Decode returns the record that was found under key, or nil if it is damaged.
func Decode[T any](db *DB, key string, data []byte) *T {
	record := new(T)
	err := wire.Unmarshal(data, record)
	if err == nil {
		return record
	}
	if db.Damaged != nil {
		db.Damaged(key, err)
	}
	return nil
}

// Each visits, in order, the sound records under a prefix.
func Each[T any](db *DB, prefix string, visit func(key string, record *T)) {
	db.Scan(prefix, prefix, func(key string, data []byte) bool {
		if record := Decode[T](db, key, data); record != nil {
			visit(key, record)
		}
		return true
	})
}

// Write stores a record under key.
func Write[T any](db *DB, key string, record T) { db.Put(key, wire.Marshal(record)) }

// Number returns n as a part of a key: eight bytes, big-endian, so that keys sort
// as their numbers do.
func Number[N ~uint64 | ~int64 | ~int](n N) string {
	var bytes [8]byte
	binary.BigEndian.PutUint64(bytes[:], uint64(n))
	return string(bytes[:])
}

// NumberAt reads the number that begins at an offset of a key.
func NumberAt(key string, at int) uint64 { return binary.BigEndian.Uint64([]byte(key[at : at+8])) }

// LastNumber reads the number with which a key ends.
func LastNumber(key string) uint64 { return NumberAt(key, len(key)-8) }
