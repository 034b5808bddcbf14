package node_test

import (
	"context"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// A limit on the size of this process's files stands in for a full disk, so the
// test runs alone.
func TestWorkResumesWhenAFullDiskHasRoom(t *testing.T) {
	var d, large diary
	p := open(t, node.Config{Services: d.service()})
	filled, markFilled := context.WithCancel(t.Context())
	defer markFilled()
	require.NoError(t, p.Handle("fetch", node.Service{Do: node.Func(func(ctx context.Context, _ values) ([]byte, error) {
		<-filled.Done()
		large.note(ctx, "do")
		return make([]byte, 1<<20), nil
	})}))

	var usual syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 600_000, Max: usual.Max}))
	makeRoom := sync.OnceFunc(func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) })
	defer makeRoom()

	// Its result cannot be stored, so commits keep failing.
	stuck := p.submit(`{id: a, sleep: 200ms}`, `{id: b, call: fetch, into: x}`)
	accepted, refusal := p.fill()
	markFilled()
	require.ErrorContains(t, refusal, "the store is full")
	eventually(t, func() bool { return p.logged("cannot be written") })
	for range 20 {
		list, err := p.List(p.ctx, "", 1000)
		require.NoError(t, err)
		require.Len(t, list, len(accepted)+1, "what was refused has left no trace")
		status, err := p.Status(p.ctx, stuck)
		require.NoError(t, err)
		require.Equal(t, node.Running, status.State)
		_, err = p.Submit(p.ctx, definition(`{id: a, await: go}`), values{"x": make([]byte, 1<<20)}, "")
		require.ErrorIs(t, err, node.ErrFull)
	}

	makeRoom()
	p.expect(stuck, node.Completed)
	_, calls := large.read()
	require.Equal(t, calls[0], calls[len(calls)-1])
	for _, id := range accepted {
		require.NoError(t, p.Signal(p.ctx, id, "go", nil))
		p.expect(id, node.Completed)
	}
}
