package store

import (
	"bytes"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// sample returns the file of a store with n records of about the given size,
// without the unused space at its end.
func sample(t testing.TB, n, size int) (file []byte, records map[string]string) {
	path := tempPath(t)
	db := mustOpen(t, path, Options{})
	require.NoError(t, db.Update(func(tx *Tx) error {
		for i := range n {
			tx.Put(keyOf(i), append(make([]byte, size), "value of "+keyOf(i)...))
		}
		return nil
	}))
	records, err := contents(db)
	require.NoError(t, err)
	var end int64
	require.NoError(t, db.View(func(tx *Tx) error {
		end = tx.bolt.Size()
		return nil
	}))
	require.NoError(t, db.Close())
	return mustRead(t, path)[:end], records
}

func written(t testing.TB, file []byte) string {
	path := tempPath(t)
	require.NoError(t, os.WriteFile(path, file, 0o600))
	return path
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestDamageIsDiagnosedAndLeftAlone(t *testing.T) {
	good, _ := sample(t, 200, 300)
	page := os.Getpagesize()
	for name, c := range map[string]struct {
		file []byte
		says string
	}{
		"empty":         {[]byte{}, "empty"},
		"text":          {[]byte("name: clinic\n"), "header"},
		"noise":         {noise(len(good)), "header"},
		"one page":      {good[:page], "header"},
		"only headers":  {good[:2*page], "cut short"},
		"half":          {good[:len(good)/2], "cut short"},
		"a byte short":  {good[:len(good)-1], "cut short"},
		"noisy pages":   {slices.Concat(good[:2*page], noise(len(good)-2*page)), "corrupt"},
		"changed value": {bytes.ReplaceAll(good, []byte("of key/000150"), []byte("of key/999999")), `"key/000150" does not match`},
	} {
		t.Run(name, func(t *testing.T) {
			path := written(t, c.file)
			_, err := Open(path, Options{})
			require.ErrorIs(t, err, ErrDamaged)
			require.ErrorContains(t, err, path+": the store is damaged")
			require.Contains(t, err.Error()[len(path):], c.says)
			require.True(t, bytes.Equal(c.file, mustRead(t, path)))
		})
	}
}

func TestTheLossOfAnyPageIsNoticedOrHarmless(t *testing.T) {
	good, want := sample(t, 100, 300)
	page, noticed := os.Getpagesize(), 0
	// A lost header looks like a commit cut off by a crash, so start after both.
	for at := 2 * page; at < len(good); at += page {
		for _, lost := range [][]byte{make([]byte, page), noise(page), slices.Concat(good[at:at+16], noise(page-16))} {
			file := slices.Concat(good[:at], lost, good[at+page:])
			path := written(t, file)
			db, err := Open(path, Options{})
			if err != nil {
				noticed++
				_, again := Open(path, Options{})
				require.ErrorIs(t, err, ErrDamaged)
				require.ErrorIs(t, again, ErrDamaged, "the lock must be released")
				require.True(t, bytes.Equal(file, mustRead(t, path)))
				continue
			}
			require.NoError(t, put(db, keyOf(0), []byte(want[keyOf(0)])), "page %d", at/page)
			got, err := contents(db)
			require.NoError(t, err)
			require.Equal(t, want, got)
			require.NoError(t, db.Close())
		}
	}
	require.Positive(t, noticed)
}

func TestDamageDeepInALargeStoreStopsAllWriting(t *testing.T) {
	good, _ := sample(t, 100, checkedBytes/90)
	file := bytes.ReplaceAll(good, []byte("of key/000099"), []byte("of key/999999"))
	path := written(t, file)
	db := mustOpen(t, path, Options{})

	require.ErrorIs(t, db.Update(func(tx *Tx) error {
		tx.Put("new", nil)
		tx.Get(keyOf(99))
		t.Error("the transaction went on without its record")
		return nil
	}), ErrDamaged)
	require.ErrorIs(t, put(db, "new", nil), ErrDamaged)
	require.NoError(t, db.Close())
	require.True(t, bytes.Equal(file, mustRead(t, path)))
}

func TestTruncationWhileOpenDoesNotCrash(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not truncate a mapped file")
	}
	good, _ := sample(t, 200, 300)
	for _, size := range []int{0, 2 * os.Getpagesize()} {
		path := written(t, good)
		db := mustOpen(t, path, Options{})
		require.NoError(t, os.Truncate(path, int64(size)))
		_, err := contents(db)
		require.ErrorIs(t, err, ErrDamaged)
		require.ErrorIs(t, put(db, "new", nil), ErrDamaged)
		require.NoError(t, db.Close())
	}
}

func FuzzUnseal(f *testing.F) {
	f.Add([]byte("key"), seal([]byte("key"), []byte("value")))
	f.Add([]byte("key"), seal([]byte("key"), nil))
	f.Add([]byte{}, []byte{1})
	f.Fuzz(func(t *testing.T, key, record []byte) {
		if value, err := unseal(key, record); err == nil {
			require.Equal(t, record, seal(key, value))
		} else {
			require.ErrorIs(t, err, ErrDamaged)
		}
	})
}
