package store

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"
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

// What passes must read as it was written, and be sound to bbolt's own check.
func TestCheckMissesNoFlippedBitThatMatters(t *testing.T) {
	file, records := sample(t, 200, 100)
	dice, found := rand.New(rand.NewPCG(2, 2)), 0
	const tries, pageBytes = 600, 4096
	for try := range tries {
		broken := slices.Clone(file)
		at := 2*pageBytes + dice.IntN(len(file)-2*pageBytes)
		if try%2 == 0 { // in the header of a page, or its first elements
			at = at/pageBytes*pageBytes + dice.IntN(48)
		}
		broken[at] ^= 1 << dice.IntN(8)
		db, err := OpenReadOnly(written(t, broken))
		if err == nil {
			if _, err = db.Check(t.Context()); err == nil {
				read, err := contents(db)
				require.NoError(t, err, "byte %d", at)
				require.True(t, maps.Equal(records, read), "byte %d", at)
				require.NoError(t, db.bolt.View(func(tx *bolt.Tx) error { return <-tx.Check() }), "byte %d", at)
			}
			require.NoError(t, db.Close())
		}
		if err != nil {
			found++
		}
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
