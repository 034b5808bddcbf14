package participant_test

import (
	"context"
	"net/http/httptest"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/participant"
)

// BenchmarkTwoPhaseCommit times 1,024 durable participants, from the initiator's
// commit until the last acknowledgement is durable.
func BenchmarkTwoPhaseCommit(b *testing.B) {
	const size = 1024
	ctx := b.Context()
	peer, err := node.Open(node.Config{
		Home: b.TempDir(), Listen: []string{}, Coordinator: &node.Coordinator{Listen: "127.0.0.1:0", Callbacks: []string{"127.0.0.1"}},
	})
	require.NoError(b, err)
	defer peer.Close()
	server := httptest.NewUnstartedServer(nil)
	host := participant.NewHost("http://" + server.Listener.Addr().String())
	server.Config.Handler = host
	server.Start()
	defer server.Close()

	for b.Loop() {
		b.StopTimer()
		first, err := participant.Begin(ctx, peer.CoordinatorURL(), "", participant.Activation{Type: "atomic"})
		require.NoError(b, err)
		initiator, err := host.Join(ctx, first, participant.Registration{Name: "initiator", Protocol: "completion"}, participant.Work{})
		require.NoError(b, err)
		var commits atomic.Int32
		work := participant.Work{Commit: func(context.Context, participant.Standing) error { commits.Add(1); return nil }}
		for i := range size {
			_, err := host.Join(ctx, initiator.Context(), participant.Registration{Name: strconv.Itoa(i), Protocol: "durable"}, work)
			require.NoError(b, err)
		}
		b.StartTimer()

		require.NoError(b, initiator.Send(ctx, "commit"))
		for range peer.Changes(ctx) {
			list, err := peer.Transactions(ctx, "", 1000)
			require.NoError(b, err)
			if list[len(list)-1].State == "ended" {
				break
			}
		}
		require.EqualValues(b, size, commits.Load())
	}
}
