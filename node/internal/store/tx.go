package store

import (
	"bytes"
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"
)

// pageFill is how full a page is left when it splits. Keys mostly rise, and bbolt's
// default of a half would double the pages that are written.
const pageFill = 0.9

// A Tx is one transaction, for use by one goroutine until its function returns.
//
// A method that meets damage does not return: the function is unwound and the
// transaction fails with [ErrDamaged]. So a lost record never passes for an
// absent one.
type Tx struct {
	bolt *bolt.Tx
	data *bolt.Bucket
	// A new cursor allocates as it descends, so look-ups share one.
	finder *bolt.Cursor

	wrote   bool
	metered bool  // whether growth is counted, which costs a look-up a write
	growth  int64 // bytes added less bytes removed
	err     error // of the first write that failed
	damage  error
	changed map[string]bool // unless nil, gets the keys that are written

	unwitnessed bool // its commit leaves the witness as it is; see [DB.stayBehind]
}

// Get returns the value of key, or nil if it is absent. The value must not be
// changed, and is valid until the transaction ends.
func (tx *Tx) Get(key string) (value []byte) {
	tx.do(func() (err error) {
		k := []byte(key)
		if record := tx.find(k); record != nil {
			value, err = unseal(k, record)
		}
		return err
	})
	return value
}

// Put sets key, of 1 to 32,768 bytes, to a copy of value, which may be empty.
// If it fails, so does the transaction.
func (tx *Tx) Put(key string, value []byte) {
	k := []byte(key)
	record := seal(k, value)
	tx.do(func() error {
		if tx.metered {
			tx.growth += int64(len(k)+len(record)) - tx.sizeOf(k)
		}
		return tx.written(key, tx.data.Put(k, record))
	})
}

// Delete removes key if it is present. If it fails, so does the transaction.
func (tx *Tx) Delete(key string) {
	tx.do(func() error {
		k := []byte(key)
		size := tx.sizeOf(k)
		if size == 0 {
			return nil
		}
		tx.growth -= size
		return tx.written(key, tx.finder.Delete())
	})
}

// Scan visits, in ascending order, the keys that start with prefix and are not
// less than from, until visit returns false. Visit may read but not write.
func (tx *Tx) Scan(prefix, from string, visit func(key string, value []byte) bool) {
	cursor, wanted := tx.data.Cursor(), []byte(prefix)
	for first := true; ; first = false {
		var key string
		var value []byte
		tx.do(func() error {
			var k, record []byte
			if first {
				k, record = cursor.Seek([]byte(max(prefix, from)))
			} else {
				k, record = cursor.Next()
			}
			if k == nil {
				return nil
			}
			// Check before comparing, or a corrupt key would end the scan unnoticed.
			v, err := unseal(k, record)
			if err == nil && bytes.HasPrefix(k, wanted) {
				key, value = string(k), v
			}
			return err
		})
		if value == nil || !visit(key, value) {
			return
		}
	}
}

// Wrote reports whether the transaction has changed anything so far.
func (tx *Tx) Wrote() bool { return tx.wrote }

// Before returns the greatest key that is less than key, or "" if there is none.
func (tx *Tx) Before(key string) (before string) {
	tx.do(func() error {
		cursor := tx.data.Cursor()
		if first, _ := cursor.First(); first == nil || string(first) >= key {
			return nil
		}
		var record []byte
		k, _ := cursor.Seek([]byte(key))
		if k == nil {
			k, record = cursor.Last()
		} else {
			k, record = cursor.Prev()
		}
		// Prev stops at each page that this transaction has emptied.
		for pages := tx.bolt.Size() / int64(tx.bolt.DB().Info().PageSize); k == nil && pages > 0; pages-- {
			k, record = cursor.Prev()
		}
		_, err := unseal(k, record)
		before = string(k)
		return err
	})
	return before
}

// find returns the record of key or nil, and leaves the finder there.
func (tx *Tx) find(key []byte) []byte {
	if tx.finder == nil {
		tx.finder = tx.data.Cursor()
	}
	if found, record := tx.finder.Seek(key); bytes.Equal(found, key) {
		return record
	}
	return nil
}

func (tx *Tx) sizeOf(key []byte) int64 {
	if record := tx.find(key); record != nil {
		return int64(len(key) + len(record))
	}
	return 0
}

func (tx *Tx) written(key string, err error) error {
	if err != nil {
		return fmt.Errorf("write key %.64q: %w", key, err)
	}
	if tx.wrote = true; tx.changed != nil {
		tx.changed[key] = true
	}
	return nil
}

// do runs one operation on the file. On damage it unwinds to run.
func (tx *Tx) do(operation func() error) {
	if tx.data == nil {
		panic("store: a transaction was used after its end")
	}
	err := guard(operation)
	if errors.Is(err, ErrDamaged) {
		tx.damage = err
		panic(err)
	}
	if tx.err == nil {
		tx.err = err
	}
}

// run calls fn, and stops only the panic that do raises.
func (tx *Tx) run(fn func(*Tx) error) error {
	defer func() {
		if tx.damage != nil {
			_ = recover()
		}
	}()
	return fn(tx)
}

func (tx *Tx) begin(db *DB, writable bool) error {
	return guard(func() (err error) {
		if tx.bolt, err = db.begin(writable); err == nil {
			tx.data, err = dataOf(tx.bolt)
		}
		if err == nil {
			tx.data.FillPercent = pageFill
		}
		return err
	})
}

// rollback ends the transaction. After a commit there is nothing left to undo.
func (tx *Tx) rollback() {
	tx.data = nil
	if tx.bolt != nil {
		_ = guard(tx.bolt.Rollback)
	}
}
