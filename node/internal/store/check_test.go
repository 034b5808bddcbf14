package store

import (
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheckPassesAStoreThatIsBeingWritten(t *testing.T) {
	db := mustOpen(t, tempPath(t), Options{})
	done := make(chan struct{})
	var checking sync.WaitGroup
	checking.Go(func() {
		for {
			select {
			case <-done:
				return
			default:
				_, err := db.Check(t.Context())
				assert.NoError(t, err)
			}
		}
	})
	dice := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		require.NoError(t, db.Update(func(tx *Tx) error {
			for range 50 {
				tx.Put(keyOf(dice.IntN(1000)), make([]byte, 1<<dice.IntN(15)))
				tx.Delete(keyOf(dice.IntN(1000)))
			}
			return nil
		}))
	}
	close(done)
	checking.Wait()
	records, err := contents(db)
	require.NoError(t, err)
	survey, err := db.Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, Survey{len(records), db.Size()}, survey)
}

// What passes must read as it was written.
func TestCheckMissesNoFlippedBitThatMatters(t *testing.T) {
	file, records := sample(t, 200, 100)
	path := written(t, file)
	db, err := OpenReadOnly(path)
	require.NoError(t, err)
	defer db.Close()
	disk, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(t, err)
	defer disk.Close()
	set := func(at int, value byte) {
		_, err := disk.WriteAt([]byte{value}, int64(at))
		require.NoError(t, err)
	}
	dice, found, pageBytes := rand.New(rand.NewPCG(2, 2)), 0, int(db.pageBytes)
	const tries = 4000
	for try := range tries {
		at := 2*pageBytes + dice.IntN(len(file)-2*pageBytes)
		if try%2 == 0 { // in the header of a page, or its first elements
			at = at/pageBytes*pageBytes + dice.IntN(80)
		}
		set(at, file[at]^1<<dice.IntN(8))
		if _, err := db.Check(t.Context()); err != nil {
			require.ErrorIs(t, err, ErrDamaged)
			found++
		} else {
			read, err := contents(db)
			require.NoError(t, err, "byte %d", at)
			require.True(t, maps.Equal(records, read), "byte %d", at)
		}
		set(at, file[at])
	}
	require.Greater(t, found, tries/3)
}

func TestBeforeCrossesPagesThatHaveJustBeenEmptied(t *testing.T) {
	file, records := sample(t, 1000, 100)
	keys := slices.Sorted(maps.Keys(records))
	require.NoError(t, mustOpen(t, written(t, file), Options{}).Update(func(tx *Tx) error {
		assert.Equal(t, keys[999], tx.Before("\xff"))
		for _, key := range slices.Concat(keys[:100], keys[200:800], keys[900:]) {
			tx.Delete(key)
		}
		for key, want := range map[string]string{"\xff": keys[899], keys[800]: keys[199], keys[500]: keys[199], keys[101]: keys[100], keys[100]: "", "": ""} {
			assert.Equal(t, want, tx.Before(key), key)
		}
		return nil
	}))
}
