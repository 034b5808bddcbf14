package store

import (
	"errors"
	"fmt"
	"os"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// To grow, bbolt drops its mapping and makes a larger one. That fails when
// addresses run out, and on Windows when the disk is full. It then has no mapping
// at all and refuses every transaction, so the store opens the file again.

// begin starts a transaction of bbolt, which the caller ends even after an error.
func (db *DB) begin(writable bool) (tx *bolt.Tx, err error) {
	last := db.lastCommit.Load()
	for {
		var b *bolt.DB
		if b, tx, err = db.tryBegin(writable); !errors.Is(err, bolterrors.ErrInvalidMapping) {
			break
		}
		if err := db.reopen(b); err != nil {
			return nil, err
		}
	}
	if writable {
		last++
	}
	if err == nil && uint64(tx.ID()) < last {
		// bbolt has fallen back on the older header, and would write over the last commit.
		err = damaged("the header of its last commit has changed on the disk; a start may mend that")
	}
	return tx, err
}

func (db *DB) tryBegin(writable bool) (b *bolt.DB, tx *bolt.Tx, err error) {
	db.opening.RLock()
	defer db.opening.RUnlock()
	if broken := db.broken.Load(); broken != nil {
		return nil, nil, *broken
	}
	err = guard(func() (err error) {
		tx, err = db.bolt.Begin(writable)
		return err
	})
	return db.bolt, tx, err
}

// reopen replaces a bbolt that has lost its mapping, unless another goroutine has.
// No transaction is open on it, since bbolt waits for all before it drops a mapping.
func (db *DB) reopen(old *bolt.DB) (err error) {
	db.opening.Lock()
	defer db.opening.Unlock()
	if db.bolt != old || db.broken.Load() != nil {
		return nil
	}
	_ = old.Close()
	db.file = nil
	if db.temporary {
		err = errors.New("it is a temporary copy")
	} else if err = trim(db.path); err == nil {
		err = db.openForWriting()
	}
	// The lock was off for a moment. What another peer has written is not this one's to go on from.
	if err == nil && commitOf(db.bolt) != db.lastCommit.Load() {
		err = ErrLocked
	}
	if err != nil {
		// Only the text, since a caller must not take this for a passing lack of room.
		err = fmt.Errorf("%w: %s", ErrUnmapped, err.Error())
		db.broken.Store(&err)
	}
	return err
}

// trim cuts the unused end off the file, where that needs a larger mapping than
// the pages in use. bbolt grows the file ahead of those, and maps all of it when it
// opens, so a store that has run out of addresses could never be opened again.
func trim(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { _ = abandon(file) }()
	if !lock(file) {
		return ErrLocked
	}
	first, err := readHeader(file, 0)
	if err != nil || !first.valid() {
		return err
	}
	second, err := readHeader(file, first.pageBytes())
	if err != nil || !second.valid() {
		return err // what that commit uses is not known, so nothing is cut
	}
	info, err := file.Stat()
	if needed := mappingFor(max(first.end(), second.end())); err == nil && info.Size() > needed {
		err = file.Truncate(needed)
	}
	return err
}
