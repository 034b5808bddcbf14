package store

import (
	"bufio"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	if path := os.Getenv("STORE_TEST_WRITER"); path != "" {
		writeUntilKilled(path)
	}
	if path := os.Getenv("STORE_TEST_MIGRATOR"); path != "" {
		migrateUntilKilled(path)
	}
	m.Run()
}

func tempPath(t testing.TB) string { return filepath.Join(t.TempDir(), "sojourn.db") }

func mustOpen(t testing.TB, path string, options Options) *DB {
	t.Helper()
	db, err := Open(path, options)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func keyOf(i int) string { return fmt.Sprintf("key/%06d", i) }

func put(db *DB, key string, value []byte) error {
	return db.Update(func(tx *Tx) error {
		tx.Put(key, value)
		return nil
	})
}

func contents(db *DB) (map[string]string, error) {
	all := map[string]string{}
	return all, db.View(func(tx *Tx) error {
		tx.Scan("", "", func(key string, value []byte) bool {
			all[key] = string(value)
			return true
		})
		return nil
	})
}

func mustRead(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func TestBehavesLikeASortedMap(t *testing.T) {
	db := mustOpen(t, tempPath(t), Options{})
	committed := map[string]string{}
	abort := errors.New("abort")
	keys, parts := rapid.StringMatching(`[abc]{1,3}`), rapid.StringMatching(`[abc]{0,2}`)
	rapid.Check(t, func(t *rapid.T) {
		model := maps.Clone(committed)
		verdict := rapid.SampledFrom([]error{nil, abort}).Draw(t, "verdict")
		require.Equal(t, verdict, db.Update(func(tx *Tx) error {
			t.Repeat(map[string]func(*rapid.T){
				"put": func(t *rapid.T) {
					key := keys.Draw(t, "key")
					model[key] = strings.Repeat(parts.Draw(t, "value"), 700)
					tx.Put(key, []byte(model[key]))
				},
				"delete": func(t *rapid.T) {
					key := keys.Draw(t, "key")
					delete(model, key)
					tx.Delete(key)
				},
				"get": func(t *rapid.T) {
					key := keys.Draw(t, "key")
					want, present := model[key]
					require.Equal(t, present, tx.Get(key) != nil)
					require.Equal(t, want, string(tx.Get(key)))
				},
				"scan": func(t *rapid.T) {
					prefix, from, most := parts.Draw(t, "prefix"), parts.Draw(t, "from"), rapid.IntRange(1, 40).Draw(t, "most")
					var want, got []string
					for _, key := range slices.Sorted(maps.Keys(model)) {
						if strings.HasPrefix(key, prefix) && key >= from && len(want) < most {
							want = append(want, key+"="+model[key])
						}
					}
					tx.Scan(prefix, from, func(key string, value []byte) bool {
						got = append(got, key+"="+string(value))
						return len(got) < most
					})
					require.Equal(t, want, got)
				},
			})
			return verdict
		}))
		if verdict == nil {
			committed = model
		}
		all, err := contents(db)
		require.NoError(t, err)
		require.Equal(t, committed, all)
	})
}

func TestUpdatesThatLeaveTheFileAlone(t *testing.T) {
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	before := mustRead(t, path)

	require.NoError(t, db.Update(func(tx *Tx) error {
		tx.Delete("absent")
		return nil
	}))
	require.ErrorContains(t, db.Update(func(tx *Tx) error {
		tx.Put("", nil)
		tx.Put("fine", nil)
		return nil
	}), "key required")
	require.ErrorContains(t, db.View(func(tx *Tx) error {
		tx.Put("fine", nil)
		return nil
	}), "not writable")
	require.PanicsWithValue(t, "a bug", func() {
		_ = db.Update(func(tx *Tx) error {
			tx.Put("fine", nil)
			tx.Scan("", "", func(string, []byte) bool { panic("a bug") })
			return nil
		})
	})

	require.Equal(t, before, mustRead(t, path))
	require.NoError(t, put(db, "fine", nil))
}

func TestIsPrivateAndOpenOnce(t *testing.T) {
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	if info, err := os.Stat(path); runtime.GOOS != "windows" {
		require.NoError(t, err)
		require.Equal(t, os.FileMode(0o600), info.Mode())
	}
	_, err := Open(path, Options{})
	require.ErrorIs(t, err, ErrLocked)
	require.NoError(t, db.Close())
	require.Error(t, put(db, "late", nil))
	mustOpen(t, path, Options{})
}

func TestRefusesANewerFormat(t *testing.T) {
	path := tempPath(t)
	require.NoError(t, mustOpen(t, path, Options{}).Close())
	b, err := bolt.Open(path, 0o600, nil)
	require.NoError(t, err)
	require.NoError(t, b.Update(func(tx *bolt.Tx) error { return putFormat(tx, Format+1) }))
	require.NoError(t, b.Close())
	before := mustRead(t, path)

	_, err = Open(path, Options{})
	require.ErrorIs(t, err, ErrNewer)
	require.ErrorContains(t, err, fmt.Sprintf("format version %d, and this release reads versions up to %d", Format+1, Format))
	require.Equal(t, before, mustRead(t, path))
}

// fill writes until the store is full, and returns how many records it took.
func fill(t *testing.T, db *DB, from int) int {
	for i := from; i < from+2000; i++ {
		if err := put(db, keyOf(i), make([]byte, 5000)); err != nil {
			require.ErrorIs(t, err, ErrFull)
			return i - from
		}
	}
	require.FailNow(t, "the store never filled up")
	return 0
}

func TestAFullStoreKeepsItsDataAndCanBeEmptied(t *testing.T) {
	const limit = 1_000_000
	path := tempPath(t)
	db := mustOpen(t, path, Options{MaxBytes: limit})
	n := fill(t, db, 0)
	full := db.Size()
	require.Greater(t, full, Bound(limit)/2)
	all, err := contents(db)
	require.NoError(t, err)
	require.Len(t, all, n)

	for i := range n {
		require.NoError(t, db.Update(func(tx *Tx) error {
			tx.Delete(keyOf(i))
			tx.Put("last", []byte(keyOf(i)))
			return nil
		}))
	}
	require.Less(t, db.Size(), full/10)
	require.Greater(t, fill(t, db, n), n/2)
	require.LessOrEqual(t, len(mustRead(t, path)), limit)
}

func writeUntilKilled(path string) {
	db, err := Open(path, Options{})
	for i := 0; err == nil; i++ {
		if err = put(db, keyOf(i), make([]byte, 500)); err == nil {
			fmt.Println(i)
		}
	}
	panic(err)
}

func TestAKillLosesNothingAcknowledged(t *testing.T) {
	path := tempPath(t)
	writer := exec.Command(os.Args[0])
	writer.Env = append(os.Environ(), "STORE_TEST_WRITER="+path)
	out, err := writer.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, writer.Start())
	acknowledged := 0
	for lines := bufio.NewScanner(out); lines.Scan(); acknowledged++ {
		if lines.Text() == strconv.Itoa(50) {
			require.NoError(t, writer.Process.Kill())
		}
	}
	require.Error(t, writer.Wait())
	require.Greater(t, acknowledged, 50)

	all, err := contents(mustOpen(t, path, Options{}))
	require.NoError(t, err)
	for i := range acknowledged {
		require.Contains(t, all, keyOf(i))
	}
}

func BenchmarkUpdate(b *testing.B) {
	for _, group := range []int{1, 64} {
		b.Run(fmt.Sprint(group, "-writes"), func(b *testing.B) {
			db, value, n := mustOpen(b, tempPath(b), Options{}), make([]byte, 300), 0
			for b.Loop() {
				require.NoError(b, db.Update(func(tx *Tx) error {
					for range group {
						n++
						tx.Put(keyOf(n), value)
					}
					return nil
				}))
			}
		})
	}
}
