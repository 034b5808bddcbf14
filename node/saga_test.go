package node

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

const saga = `{dpdl: 1, name: saga, steps: [{id: a, call: a}, {id: b, call: b}, {id: c, call: c}]}`

// BenchmarkSaga is for profiling. The figures in the docs come from the bench module.
func BenchmarkSaga(b *testing.B) {
	nothing := Service{
		Do:   Func(func(context.Context, map[string]any) (any, error) { return nil, nil }),
		Undo: FollowUp(func(context.Context, map[string]any, *any) error { return nil }),
	}
	for _, peers := range []int{1, 3} {
		for _, inFlight := range []int{1, 64} {
			b.Run(fmt.Sprintf("peers=%d/inFlight=%d", peers, inFlight), func(b *testing.B) {
				nodes := make([]*Node, peers)
				for i := range nodes {
					n, err := Open(Config{Home: b.TempDir(), Listen: []string{"/ip4/127.0.0.1/tcp/0"}, API: NoAPI})
					require.NoError(b, err)
					b.Cleanup(func() { _ = n.Close() })
					for _, other := range nodes[:i] {
						require.NoError(b, other.AddPeer(n.ID()))
						require.NoError(b, n.AddPeer(other.Addrs()[0]))
					}
					nodes[i] = n
				}
				for i, name := range []string{"a", "b", "c"} {
					require.NoError(b, nodes[i%peers].Handle(name, nothing))
				}
				run := func() {
					id, err := nodes[0].Submit(b.Context(), []byte(saga), nil, "")
					status, wrong := nodes[0].Wait(b.Context(), id)
					if err != nil || wrong != nil || status.State != Completed {
						b.Error(err, wrong, status)
					}
				}
				run()
				b.ReportAllocs()
				b.ResetTimer()
				var started atomic.Int64
				var clients sync.WaitGroup
				for range inFlight {
					clients.Go(func() {
						for started.Add(1) <= int64(b.N) {
							run()
						}
					})
				}
				clients.Wait()
			})
		}
	}
}
