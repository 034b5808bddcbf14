package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/sojourn-engine/sojourn/internal/node/newfile"
)

const (
	// Open checks records up to these bounds, which cover most stores whole and
	// keep the start of a large one quick.
	checkedRecords = 50_000
	checkedBytes   = 8 << 20
)

var (
	metaBucket = []byte("meta")
	dataBucket = []byte("data")
	versionKey = []byte("version")
)

// Options configure a store.
type Options struct {
	// MaxBytes bounds the size of the file; see [Bound]. The last eighth is kept
	// for transactions that remove at least as much as they add.
	MaxBytes int64
}

// Open opens the store at path, and creates it if there is none. The caller
// reports its [DB.Recovery]. A store of an earlier format stays in that until [DB.Migrate].
func Open(path string, options Options) (*DB, error) {
	db, err := open(path, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return db, nil
}

// OpenReadOnly opens an existing store, and changes nothing in it. No peer can
// start on it until it is closed.
func OpenReadOnly(path string) (*DB, error) {
	if Missing(path) {
		return nil, fmt.Errorf("%s: %w", path, ErrMissing)
	}
	db, err := inspect(path, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return db, nil
}

func open(path string, options Options) (*DB, error) {
	if options.MaxBytes < 0 {
		return nil, fmt.Errorf("the size limit %d is negative", options.MaxBytes)
	}
	missing := Missing(path)
	if err := newfile.Ensure(path, create); err != nil {
		return nil, markFull(err)
	}
	seen, err := inspect(path, true)
	if isAny(err, noAddresses) && trim(path) == nil {
		seen, err = inspect(path, true)
	}
	if err == nil {
		err = seen.Close()
	}
	if err != nil {
		return nil, err
	}
	db := &DB{path: path, maxBytes: Bound(options.MaxBytes), pageBytes: seen.pageBytes, recovery: seen.recovery}
	if missing {
		db.recovery = Recreated
	}
	if err := db.openForWriting(); err != nil {
		return nil, markFull(err)
	}
	db.lastCommit.Store(commitOf(db.bolt))
	db.behind.Store(db.recovery == RolledBack)
	db.openWitness()
	newfile.SyncFolder(filepath.Dir(path))
	// With the lock held, these can only be what a killed program has left.
	newfile.RemoveDrafts(path)
	removeCopies(filepath.Dir(path))
	return db, nil
}

// openForWriting sets db.bolt and db.file, or neither.
func (db *DB) openForWriting() error {
	b, file, err := openBolt(db.path, false)
	if err != nil {
		return err
	}
	if err := guard(func() error { return b.View(checkFreeList) }); err != nil {
		_ = b.Close()
		return err
	}
	if db.maxBytes > 0 {
		// bbolt counts its next growth against the limit, so grow in small steps.
		b.AllocSize = int(min(int64(b.AllocSize), db.maxBytes/64))
	}
	db.bolt, db.file = b, file
	return nil
}

// commitOf returns the commit that readers see, or zero if they see none.
func commitOf(b *bolt.DB) (commit uint64) {
	_ = b.View(func(tx *bolt.Tx) error {
		commit = uint64(tx.ID())
		return nil
	})
	return commit
}

func create(path string) error {
	b, err := bolt.Open(path, 0o600, nil)
	if err != nil {
		return err
	}
	return errors.Join(b.Update(layOut), b.Close())
}

func layOut(tx *bolt.Tx) error {
	if _, err := tx.CreateBucket(dataBucket); err != nil {
		return err
	}
	if _, err := tx.CreateBucket(metaBucket); err != nil {
		return err
	}
	return putFormat(tx, Format)
}

// inspect opens the file without the right to write, so that a store that is
// refused is also unchanged. With mend it may correct one byte of a header.
func inspect(path string, mend bool) (*DB, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("not a regular file")
	case info.Size() == 0:
		return nil, damaged("the file is empty")
	}
	db := &DB{path: path}
	if db.bolt, db.file, err = openBolt(path, true); err != nil {
		return nil, err
	}
	db.pageBytes = int64(db.bolt.Info().PageSize)
	if err := guard(func() error { return db.examine(mend) }); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// examine checks a store that has just been opened, and sets db.recovery.
func (db *DB) examine(mend bool) error {
	// Only under the lock is the size sure to stay as it is.
	info, err := db.file.Stat()
	if err != nil {
		return err
	}
	if db.recovery, err = db.checkHeaders(commitOf(db.bolt), mend); err != nil {
		return err
	}
	err = db.bolt.View(func(tx *bolt.Tx) error {
		if info.Size() < tx.Size() {
			return damaged("the file is cut short at %d of %d bytes", info.Size(), tx.Size())
		}
		if _, err := formatOf(tx); err != nil {
			return err
		}
		return checkRecords(tx)
	})
	if err == nil && db.recovery == HeaderLost {
		// If the header that is left is the older, a later commit may have reused its pages.
		_, err = db.check(context.Background())
	}
	if witnessed(db.path) > commitOf(db.bolt) {
		db.recovery = RolledBack
		db.behind.Store(true)
	}
	return err
}

func checkRecords(tx *bolt.Tx) error {
	data, err := dataOf(tx)
	if err != nil {
		return err
	}
	cursor := data.Cursor()
	records, size := 0, 0
	for key, record := cursor.First(); key != nil && records < checkedRecords && size < checkedBytes; key, record = cursor.Next() {
		if _, err := unseal(key, record); err != nil {
			return err
		}
		records++
		size += len(key) + len(record)
	}
	return nil
}

// checkFreeList checks that each free page of a small store lies in the file.
func checkFreeList(tx *bolt.Tx) error {
	if tx.Size() > checkedBytes {
		return nil
	}
	unseen := tx.DB().Stats().FreePageN
	for id := 2; unseen > 0; id++ { // pages 0 and 1 are the headers
		page, err := tx.Page(id)
		switch {
		case err != nil:
			return err
		case page == nil:
			return damaged("its list of free pages is corrupt")
		case page.Type == "free":
			unseen--
		}
	}
	return nil
}

func dataOf(tx *bolt.Tx) (*bolt.Bucket, error) {
	data := tx.Bucket(dataBucket)
	if data == nil {
		return nil, damaged("its records are missing")
	}
	return data, nil
}

// openBolt leaves the free list on disk, as is bbolt's default. Without it
// bbolt walks the whole file at each start, in a goroutine whose faults nobody
// can recover.
func openBolt(path string, readOnly bool) (b *bolt.DB, file *os.File, err error) {
	options := &bolt.Options{
		ReadOnly:     readOnly,
		FreelistType: bolt.FreelistMapType,
		Timeout:      time.Nanosecond, // try the lock once; zero would wait for ever
		OpenFile: func(name string, flag int, mode fs.FileMode) (*os.File, error) {
			f, err := os.OpenFile(name, flag&^os.O_CREATE, mode)
			file = f
			return f, err
		},
	}
	err = guard(func() (err error) {
		b, err = bolt.Open(path, 0o600, options)
		return err
	})
	var errno syscall.Errno
	switch {
	case err == nil:
		return b, file, nil
	case errors.Is(err, ErrDamaged):
		_ = abandon(file)
	case errors.Is(err, bolterrors.ErrTimeout):
		err = ErrLocked
	case !errors.As(err, &errno): // not the system's complaint, so one about the content
		err = damaged("its header is missing or corrupt (%v)", err)
	}
	return nil, nil, err
}

// closeBolt releases what openBolt returned. bbolt unlocks only what it may write.
func closeBolt(b *bolt.DB, file *os.File) error {
	if b.IsReadOnly() {
		unlock(file)
	}
	return b.Close()
}

// abandon releases a file that bbolt can no longer be trusted to close. Its
// mapping stays behind.
func abandon(file *os.File) error {
	unlock(file)
	return file.Close()
}
