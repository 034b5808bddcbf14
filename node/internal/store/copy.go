package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	bolt "go.etcd.io/bbolt"
)

// bbolt can write out a snapshot, but for as long as that lasts no page is
// reused and the file cannot be mapped anew: a bounded store fills, and a
// growing one stops. So a copy is made in short steps. Each takes the next
// records, and those behind it that have changed since the last step. After any
// step the copy equals the store up to some key, and after the last, wholly.

const (
	// stepBytes is read in about the time of a commit.
	stepBytes = 256 << 10
	// spareBytes is left on the disk for the store to grow by.
	spareBytes = 32 << 20

	copyPrefix = ".copy-"
)

// A Copy is a store in a temporary file, which [Copy.Close] removes. It has the
// format and the records of its original, and none of what that has deleted.
type Copy struct{ *DB }

// Copy returns the store as it was at one moment during the call. Writes go on
// meanwhile. The copy lies beside the store, where it is as private.
func (db *DB) Copy(ctx context.Context) (Copy, error) {
	db.copying.Lock()
	defer db.copying.Unlock()
	folder := filepath.Dir(db.path)
	if room, err := DiskRoom(folder); err == nil && room < uint64(db.Size())+spareBytes {
		return Copy{}, fmt.Errorf("%w: a copy of it needs %d bytes in %s, and %d are free", ErrFull, db.Size()+spareBytes, folder, room)
	}
	c, err := newCopy(folder)
	if err != nil {
		return Copy{}, markFull(err)
	}
	db.track(map[string]bool{})
	defer db.track(nil)
	for from, more := "", true; more && err == nil; {
		if err = ctx.Err(); err == nil {
			from, err = db.copyStep(c, from)
			more = from != ""
		}
	}
	if err != nil {
		_ = c.Close()
		return Copy{}, err
	}
	return c, nil
}

func (db *DB) track(changed map[string]bool) {
	db.writing.Lock()
	defer db.writing.Unlock()
	db.changed = changed
}

// copyStep brings c up to date with the keys before from, and adds some more.
// It returns the first key that is left, or "" if none is.
func (db *DB) copyStep(c Copy, from string) (next string, _ error) {
	records := map[string][]byte{} // nil for one that is gone
	var format int
	// No write may fall between taking the changes and beginning to read.
	db.writing.Lock()
	resume := sync.OnceFunc(db.writing.Unlock)
	defer resume()
	changed := db.changed
	db.changed = map[string]bool{}
	err := db.View(func(tx *Tx) error {
		resume()
		format = tx.Format()
		budget := stepBytes
		for key := range changed {
			if value := tx.Get(key); key < from {
				records[key] = slices.Clone(value)
			} else {
				budget += len(key) + len(value) // or a store that grows fast would never be caught up with
			}
		}
		tx.Scan("", from, func(key string, value []byte) bool {
			if budget <= 0 {
				next = key
				return false
			}
			records[key], budget = slices.Clone(value), budget-len(key)-len(value)
			return true
		})
		return nil
	})
	if err != nil {
		return "", err
	}
	return next, c.Update(func(tx *Tx) error {
		tx.setFormat(format) // at each step, since a migration may fall between two
		for _, key := range slices.Sorted(maps.Keys(records)) {
			if value := records[key]; value != nil {
				tx.Put(key, value)
			} else {
				tx.Delete(key)
			}
		}
		return nil
	})
}

func newCopy(folder string) (Copy, error) {
	file, err := os.CreateTemp(folder, copyPrefix)
	if err != nil {
		return Copy{}, err
	}
	// Where an open file can lose its name, even a kill leaves nothing behind.
	_ = os.Remove(file.Name())
	c := Copy{&DB{path: file.Name(), file: file, temporary: true}}
	c.bolt, err = bolt.Open(c.path, 0o600, &bolt.Options{
		NoSync: true, NoGrowSync: true, // it does not outlive this process
		FreelistType: bolt.FreelistMapType,
		OpenFile:     func(string, int, fs.FileMode) (*os.File, error) { return file, nil },
	})
	if err != nil {
		_ = os.Remove(c.path)
		return Copy{}, err
	}
	c.pageBytes = int64(c.bolt.Info().PageSize)
	if err := c.bolt.Update(layOut); err != nil {
		return Copy{}, errors.Join(err, c.Close())
	}
	return c, nil
}

// removeCopies clears up after a kill where an open file keeps its name, as on Windows.
func removeCopies(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.TrimRight(entry.Name(), "0123456789") == copyPrefix {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}

// File returns the bytes of a store file. They hold until the next update.
func (c Copy) File() (file *io.SectionReader, err error) {
	err = c.View(func(tx *Tx) error {
		file = io.NewSectionReader(c.file, 0, tx.bolt.Size())
		return nil
	})
	return file, err
}

// Close removes the copy.
func (c Copy) Close() error {
	defer os.Remove(c.path)
	return c.DB.Close()
}
