package store

import (
	"errors"
	"fmt"
	"strconv"

	bolt "go.etcd.io/bbolt"
)

// Format is the version of the stores that this release creates, and the latest
// that it opens. It rises with any change that an older release would misread.
const Format = 2

// Migrations has, for each format after the first, the step that rewrites the
// records of the format before it.
type Migrations map[int]func(*Tx) error

// Migrate brings the store to [Format], and returns the format that it had.
// Nothing else changes a store's format, so a caller can put this off until it
// knows that it will run.
//
// All steps and the new version are one transaction. So after a failure or a
// kill the store is wholly in one format or the other, and no step has to be
// able to resume. A store that is [DB.Behind] stays so.
func (db *DB) Migrate(steps Migrations) (from int, err error) {
	db.writing.Lock()
	defer db.writing.Unlock()
	err = db.transact(true, func(tx *Tx) error {
		from = tx.Format()
		if from == Format {
			return nil
		}
		if err := db.stayBehind(tx); err != nil {
			return err
		}
		for to := from + 1; to <= Format; to++ {
			if err := steps[to](tx); err != nil {
				return err
			}
		}
		tx.setFormat(Format)
		return nil
	})
	switch {
	case err == nil || from == 0:
		return from, err
	case errors.Is(err, ErrDamaged):
		// This may be a commit that the disk did not confirm, which leaves either format.
		return from, fmt.Errorf("cannot migrate the store from format %d to %d: %w", from, Format, err)
	}
	return from, fmt.Errorf("cannot migrate the store to format %d, so it stays in format %d: %w", Format, from, err)
}

// Format returns the format of the records that the transaction sees.
func (tx *Tx) Format() (format int) {
	tx.do(func() (err error) {
		format, err = formatOf(tx.bolt)
		return err
	})
	return format
}

func (tx *Tx) setFormat(format int) {
	tx.do(func() error {
		tx.wrote = true
		return putFormat(tx.bolt, format)
	})
}

// formatOf refuses a format that is later than this release's.
func formatOf(tx *bolt.Tx) (int, error) {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return 0, damaged("it has no format version")
	}
	text := meta.Get(versionKey)
	// No version has ten digits, and a corrupt length must not be copied.
	format, err := strconv.Atoi(string(text[:min(len(text), 10)]))
	switch {
	case err != nil || format < 1:
		return 0, damaged("its format version is unreadable")
	case format > Format:
		return 0, fmt.Errorf("%w: it has format version %d, and this release reads versions up to %d", ErrNewer, format, Format)
	}
	return format, nil
}

func putFormat(tx *bolt.Tx, format int) error {
	return tx.Bucket(metaBucket).Put(versionKey, []byte(strconv.Itoa(format)))
}
