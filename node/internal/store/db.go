package store

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// A DB is an open store. It is safe for concurrent use: one Update runs at a
// time, beside any number of Views. Transactions do not nest.
type DB struct {
	path      string
	maxBytes  int64
	pageBytes int64
	recovery  Recovery
	temporary bool // it is a [Copy], which has no witness and cannot be opened again

	opening sync.RWMutex // guards bolt and file, which reopen replaces
	bolt    *bolt.DB
	file    *os.File // nil once reopen has failed

	writing    sync.Mutex            // held for a whole Update, including its verdict
	witness    *os.File              // under writing; nil while there is none
	lastCommit atomic.Uint64         // no transaction may see an earlier one
	behind     atomic.Bool           // see [DB.Behind]
	broken     atomic.Pointer[error] // why the file must not be touched again
	closing    sync.Once

	copying sync.Mutex
	changed map[string]bool // under writing: the keys that a copy has yet to catch up with; nil if none is being made
}

// Update runs fn in a transaction that is on disk when Update returns nil. If
// fn or one of its writes fails, nothing is changed. If fn writes nothing, the
// disk is not touched.
func (db *DB) Update(fn func(*Tx) error) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	return db.transact(true, fn)
}

// View runs fn on a snapshot that it cannot change.
func (db *DB) View(fn func(*Tx) error) error { return db.transact(false, fn) }

// Size returns the bytes of the file that are in use, or zero if the store is
// closed or damaged. It falls when records are deleted; the file never shrinks.
func (db *DB) Size() (size int64) {
	_ = db.View(func(tx *Tx) error {
		size = db.used(tx)
		return nil
	})
	return size
}

// Close waits for open transactions and releases the file.
func (db *DB) Close() (err error) {
	db.closing.Do(func() {
		db.writing.Lock()
		defer db.writing.Unlock()
		db.opening.Lock()
		defer db.opening.Unlock()
		if db.witness != nil {
			_ = db.witness.Close()
		}
		switch {
		case db.file == nil:
		case db.broken.Load() != nil:
			// A fault may have struck while bbolt held the locks that its Close needs.
			err = abandon(db.file)
		default:
			err = closeBolt(db.bolt, db.file)
		}
	})
	return err
}

func (db *DB) transact(writable bool, fn func(*Tx) error) error {
	tx := &Tx{metered: db.maxBytes > 0}
	if writable {
		tx.changed = db.changed
	}
	defer tx.rollback()
	if err := tx.begin(db, writable); err != nil {
		return db.failed(err)
	}
	err := tx.run(fn)
	switch {
	case tx.damage != nil:
		return db.failed(tx.damage)
	case tx.err != nil:
		return db.failed(tx.err)
	case err != nil || !tx.wrote:
		return err
	}
	if err := guard(func() error { return db.commit(tx) }); err != nil {
		return db.failed(err)
	}
	return nil
}

func (db *DB) commit(tx *Tx) error {
	b := tx.bolt.DB()
	if db.maxBytes > 0 {
		share := db.maxBytes
		if tx.growth > 0 {
			// Deleting copies pages too, so a store filled to the brim could never be emptied.
			share -= share / 8
			if db.used(tx)+tx.growth > share {
				return db.overLimit()
			}
		}
		b.MaxSize = int(min(thisSystem.fileLimit(db.maxBytes, share), math.MaxInt))
	}
	id := uint64(tx.bolt.ID())
	err := tx.bolt.Commit()
	if err == nil {
		db.lastCommit.Store(id)
		if !db.temporary && !tx.unwitnessed {
			db.testify(id)
		}
		return nil
	}
	switch visible := commitOf(b); {
	case errors.Is(err, bolterrors.ErrMaxSizeReached):
		return db.overLimit()
	case visible >= id:
		// The last sync failed: the transaction can be read but may not survive.
		return damaged("the disk did not confirm a write (%v); check it and start again", err)
	case visible == 0:
		return cmp.Or(db.reopen(b), fmt.Errorf("%w: the system has no room to map a larger file (%w)", ErrFull, err))
	}
	return markFull(err)
}

func (db *DB) overLimit() error {
	return fmt.Errorf("%w: it may not grow past %d bytes", ErrFull, db.maxBytes)
}

func (db *DB) used(tx *Tx) int64 {
	stats := tx.bolt.DB().Stats()
	return tx.bolt.Size() - int64(stats.FreePageN+stats.PendingPageN)*db.pageBytes
}

// failed names the file in err, and remembers damage.
func (db *DB) failed(err error) error {
	if errors.Is(err, ErrDamaged) {
		db.broken.CompareAndSwap(nil, &err)
	}
	return fmt.Errorf("%s: %w", db.path, err)
}
