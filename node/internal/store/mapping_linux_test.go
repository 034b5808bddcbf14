package store

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// inChild runs the test again in a process of its own, and reports whether this is that.
func inChild(t *testing.T) bool {
	if os.Getenv("STORE_TEST_CHILD") != "" {
		// Go dies if its heap is denied addresses, so the heap takes them now and stays small.
		runtime.KeepAlive(make([]byte, 192<<20))
		debug.FreeOSMemory()
		debug.SetMemoryLimit(48 << 20)
		return true
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")
	// With cgo, each thread would reserve 64 MiB for its own malloc.
	child.Env = append(os.Environ(), "STORE_TEST_CHILD=1", "MALLOC_ARENA_MAX=1", "GOMAXPROCS=2")
	out, err := child.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Contains(t, string(out), "--- PASS: "+t.Name())
	return false
}

// limitAddresses lets this process map that many bytes more than it has now.
func limitAddresses(t *testing.T, more int64) (lift func()) {
	var pages int64
	_, err := fmt.Sscan(string(mustRead(t, "/proc/self/statm")), &pages)
	require.NoError(t, err)
	var usual unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_AS, &usual))
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: uint64(pages*int64(os.Getpagesize()) + more), Max: usual.Max}))
	return func() { require.NoError(t, unix.Setrlimit(unix.RLIMIT_AS, &usual)) }
}

// bulk is the size of the records with which these tests fill a mapping of 64 MiB.
const bulk = 2 << 20

func nearlyFull(t *testing.T, path string) (db *DB, records int) {
	db = mustOpen(t, path, Options{})
	for ; db.Size() < 40<<20; records++ {
		require.NoError(t, put(db, keyOf(records), make([]byte, bulk)))
	}
	return db, records
}

func TestAStoreThatCannotBeMappedAnyLargerIsOnlyFull(t *testing.T) {
	if !inChild(t) {
		return
	}
	path := tempPath(t)
	db, n := nearlyFull(t, path)
	var done atomic.Bool
	var reading sync.WaitGroup
	reading.Go(func() {
		for !done.Load() && assert.NoError(t, db.View(func(tx *Tx) error { tx.Get("absent"); return nil })) {
			runtime.Gosched()
		}
	})
	lift := limitAddresses(t, 48<<20)
	for refusals := 0; refusals < 5; {
		if err := put(db, keyOf(n), make([]byte, bulk)); err == nil {
			n++
			require.Less(t, n, 40, "the limit has no effect")
		} else {
			require.ErrorIs(t, err, ErrFull)
			require.ErrorContains(t, err, "map")
			refusals++
		}
	}
	done.Store(true)
	reading.Wait()
	_, err := Open(path, Options{})
	require.ErrorIs(t, err, ErrLocked)
	require.NoError(t, db.Update(func(tx *Tx) error {
		tx.Delete(keyOf(0))
		return nil
	}))

	lift()
	for range 5 {
		require.NoError(t, put(db, keyOf(n), make([]byte, bulk)))
		n++
	}
	survey, err := db.Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, n-1, survey.Records)
}

func TestAStoreOpensThoughItsUnusedEndCannotBeMapped(t *testing.T) {
	if !inChild(t) {
		return
	}
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	require.NoError(t, put(db, "kept", []byte("value")))
	require.NoError(t, db.Close())
	require.NoError(t, os.Truncate(path, 256<<20))

	defer limitAddresses(t, 128<<20)()
	all, err := contents(mustOpen(t, path, Options{}))
	require.NoError(t, err)
	require.Equal(t, map[string]string{"kept": "value"}, all)
}

func TestAStoreThatCannotBeOpenedAgainSaysSoAndLosesNothing(t *testing.T) {
	if !inChild(t) {
		return
	}
	path := tempPath(t)
	db, n := nearlyFull(t, path)
	// No file is there to open, while the one that is open stays.
	require.NoError(t, os.Rename(path, path+".moved"))
	lift := limitAddresses(t, 48<<20)
	var err error
	for ; err == nil; n++ {
		err = put(db, keyOf(n), make([]byte, bulk))
		require.Less(t, n, 40, "the limit has no effect")
	}
	lift()
	require.ErrorIs(t, err, ErrUnmapped)
	require.ErrorIs(t, put(db, "small", nil), ErrUnmapped)
	require.NoError(t, db.Close())

	survey, err := mustOpen(t, path+".moved", Options{}).Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, n-1, survey.Records)
}
