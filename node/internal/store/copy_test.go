package store

import (
	"bytes"
	"context"
	"io"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// reopen writes a copy out, and opens that file as a peer would.
func reopen(t *testing.T, c Copy) (*DB, []byte) {
	file, err := c.File()
	require.NoError(t, err)
	data, err := io.ReadAll(file)
	require.NoError(t, err)
	require.NoError(t, c.Close())
	path := tempPath(t)
	require.NoError(t, os.WriteFile(path, data, 0o600))
	db := mustOpen(t, path, Options{})
	_, err = db.Check(t.Context())
	require.NoError(t, err)
	return db, data
}

// between is a context that runs a function whenever a copy asks whether to go on.
type between struct {
	context.Context
	steps func() error
}

func (b between) Err() error { return b.steps() }

func TestACopyEqualsTheStoreAtItsLastStep(t *testing.T) {
	const keys = 40
	db := mustOpen(t, tempPath(t), Options{})
	require.NoError(t, db.Update(func(tx *Tx) error {
		for i := range keys {
			tx.Put(keyOf(i), bytes.Repeat([]byte{byte(i)}, stepBytes/5))
		}
		return nil
	}))
	steps, sizes := 0, rapid.SampledFrom([]int{-1, 0, 10, stepBytes / 3})
	c, err := db.Copy(between{t.Context(), func() error {
		steps++
		return db.Update(func(tx *Tx) error {
			for i := range 6 {
				seed := 6*steps + i
				if key, size := keyOf(seed*17%(keys+5)), sizes.Example(seed); size < 0 {
					tx.Delete(key)
				} else {
					tx.Put(key, bytes.Repeat([]byte{byte(steps)}, size))
				}
			}
			return nil
		})
	}})
	require.NoError(t, err)
	require.Greater(t, steps, 3)
	want, err := contents(db)
	require.NoError(t, err)
	copied, _ := reopen(t, c)
	got, err := contents(copied)
	require.NoError(t, err)
	require.True(t, maps.Equal(want, got))
}

func TestACopyHoldsUpNeitherGrowthNorTheReuseOfPages(t *testing.T) {
	db := mustOpen(t, tempPath(t), Options{MaxBytes: 4 << 20})
	require.NoError(t, put(db, "first", make([]byte, stepBytes)))
	require.NoError(t, put(db, "second", nil))
	c, err := db.Copy(between{t.Context(), func() (err error) {
		for i := 0; i < 6 && err == nil; i++ { // more than the store holds, and than is mapped
			err = put(db, "large", make([]byte, 700<<10))
		}
		return err
	}})
	require.NoError(t, err)
	require.NoError(t, c.Close())
}

func TestACopyCatchesUpWithAStoreThatGrowsFaster(t *testing.T) {
	db, written := mustOpen(t, tempPath(t), Options{}), 0
	c, err := db.Copy(between{t.Context(), func() error {
		require.Less(t, written, 30)
		return db.Update(func(tx *Tx) error {
			for range 3 {
				written++
				tx.Put(keyOf(written), make([]byte, stepBytes/2))
			}
			return nil
		})
	}})
	require.NoError(t, err)
	require.NoError(t, c.Close())
}

func TestACopyHasNothingDeletedAndLeavesNothingBehind(t *testing.T) {
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	require.NoError(t, put(db, "key", []byte("an old secret")))
	require.NoError(t, put(db, "key", nil))
	require.Contains(t, string(mustRead(t, path)), "an old secret")
	c, err := db.Copy(t.Context())
	require.NoError(t, err)
	_, data := reopen(t, c)
	require.NotContains(t, string(data), "an old secret")

	_, err = db.Copy(between{t.Context(), func() error { return context.Canceled }})
	require.ErrorIs(t, err, context.Canceled)
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, files, 2, "the store and its witness")
	require.Nil(t, db.changed)
}

func TestADamagedRecordIsNotCopied(t *testing.T) {
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	require.NoError(t, put(db, "key", []byte("a sound record")))
	_, err := db.file.WriteAt([]byte("A"), int64(bytes.Index(mustRead(t, path), []byte("a sound record"))))
	require.NoError(t, err)
	_, err = db.Copy(t.Context())
	require.ErrorIs(t, err, ErrDamaged)
}
