package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheBoundIsASizeThatTheFileCanHave(t *testing.T) {
	const mib, gib = 1 << 20, 1 << 30
	for _, c := range []struct {
		system
		limit, want int64
	}{
		{system{}, 0, 0},
		{system{}, 100 * mib, 100 * mib},
		{system{narrow: true}, 0, gib},
		{system{narrow: true}, 100 * mib, 100 * mib},
		{system{leaps: true}, 0, 0},
		{system{leaps: true}, mib, mib},
		{system{leaps: true}, 128*mib - 1, 64 * mib},
		{system{leaps: true}, 4*gib - 1, 3 * gib},
		{system{narrow: true, leaps: true}, 0, gib},
	} {
		assert.Equal(t, c.want, c.bound(c.limit), "%+v", c)
	}
}

// A peer lets submissions take half of the bound, and counts on the rest.
func TestABoundedStoreFillsMostOfItsBoundAndCanBeEmptiedAtOnce(t *testing.T) {
	for _, limit := range []int64{1 << 20, 1<<20 + 700_000} {
		path := tempPath(t)
		db := mustOpen(t, path, Options{MaxBytes: limit})
		n := fill(t, db, 0)
		require.Greater(t, db.Size(), Bound(limit)*3/4)
		require.NoError(t, db.Update(func(tx *Tx) error {
			for i := range n {
				tx.Delete(keyOf(i))
			}
			return nil
		}))
		require.Less(t, db.Size(), limit/10)
		require.LessOrEqual(t, int64(len(mustRead(t, path))), limit)
	}
}
