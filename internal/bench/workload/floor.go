package workload

import (
	"context"
	"encoding/binary"
	"path/filepath"
	"runtime"

	bolt "go.etcd.io/bbolt"
)

const (
	// WritesPerSaga is the least that a durable saga of three steps needs: one
	// write to accept it, and one for each result.
	WritesPerSaga = 4
	// recordBytes is about the state of a small process.
	recordBytes = 256
)

// A Floor is bbolt with no engine on it. One goroutine commits together
// whatever writes have gathered, as a peer does.
type Floor struct {
	db      *bolt.DB
	writes  chan chan error
	stopped chan struct{}
}

// OpenFloor makes a file in a folder.
func OpenFloor(dir string) (*Floor, error) {
	db, err := bolt.Open(filepath.Join(dir, "floor.db"), 0o600, &bolt.Options{FreelistType: bolt.FreelistMapType})
	if err != nil {
		return nil, err
	}
	f := &Floor{db: db, writes: make(chan chan error, Crowd), stopped: make(chan struct{})}
	go f.run()
	return f, nil
}

// Write returns once one more record is on disk.
func (f *Floor) Write(context.Context) error {
	done := make(chan error, 1)
	f.writes <- done
	return <-done
}

// Close must come after the last Write.
func (f *Floor) Close() error {
	close(f.writes)
	<-f.stopped
	return f.db.Close()
}

func (f *Floor) run() {
	defer close(f.stopped)
	var group []chan error
	var serial uint64
	record := make([]byte, recordBytes)
	for first := range f.writes {
		// Without this the writers that were just answered would miss the commit.
		if len(group) > 1 {
			runtime.Gosched()
		}
		for group = append(group[:0], first); len(f.writes) > 0; {
			group = append(group, <-f.writes)
		}
		err := f.db.Update(func(tx *bolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte("records"))
			for i := 0; err == nil && i < len(group); i++ {
				serial++
				err = bucket.Put(binary.BigEndian.AppendUint64(nil, serial), record)
			}
			return err
		})
		for _, done := range group {
			done <- err
		}
	}
}
