package workload

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/sojourn-engine/sojourn/node"
)

func TestTheFloorStoresEveryWriteThatItCounts(t *testing.T) {
	floor, err := OpenFloor(t.TempDir())
	require.NoError(t, err)
	defer floor.Close()
	sample, err := Load{Clients: 8, Count: 100}.Run(t.Context(), floor.Write)
	require.NoError(t, err)
	require.Equal(t, 100, sample.Count)
	require.NoError(t, floor.db.View(func(tx *bolt.Tx) error {
		require.Equal(t, 100, tx.Bucket([]byte("records")).Stats().KeyN)
		return nil
	}))
}

func TestALoadStopsAtItsFirstError(t *testing.T) {
	var done atomic.Int64
	_, err := Load{Clients: 4, Count: 1 << 30}.Run(t.Context(), func(context.Context) error {
		if done.Add(1) == 10 {
			return ErrRefused
		}
		return nil
	})
	require.ErrorIs(t, err, ErrRefused)
}

func TestWrongOutcomesAndCallsAreSeen(t *testing.T) {
	var tally Tally
	peer, err := node.Open(node.Config{Home: t.TempDir(), Listen: []string{}, API: node.NoAPI, Services: tally.Services(Failing[:]...)})
	require.NoError(t, err)
	defer peer.Close()
	require.NoError(t, Failing.Run(t.Context(), peer, Failing.Definition(), nil))
	require.ErrorContains(t, Succeeding.Run(t.Context(), peer, Failing.Definition(), nil), `should be completed is "compensated"`)

	calls := tally.Take()
	require.NoError(t, Failing.CheckCalls(calls, 2))
	require.Error(t, Failing.CheckCalls(calls, 1))
	calls[Undo("b")]--
	require.Error(t, Failing.CheckCalls(calls, 2))
}
