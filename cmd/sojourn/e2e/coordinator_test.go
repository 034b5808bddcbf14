package e2e

import (
	"context"
	"fmt"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/participant"
)

func startCoordinator(t *testing.T) (_ *daemontest.Peer, url string) {
	address := fmt.Sprint("127.0.0.1:", daemontest.ReservePort(t))
	cluster := daemontest.Start(t, daemontest.Spec{Name: "hub", Config: "coordinator: {listen: '" + address + "', callbacks: [127.0.0.1]}"})
	return cluster.Peer("hub"), "http://" + address
}

// Several transactions go forward together. Their participants put off every
// question until the test lets it through, and the daemon is killed at each halt.
func TestTheCoordinatorSurvivesAKillInEveryState(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	hub, url := startCoordinator(t)
	server := httptest.NewUnstartedServer(nil)
	host := participant.NewHost("http://" + server.Listener.Addr().String())
	server.Config.Handler = host
	server.Start()
	defer server.Close()

	var (
		allowed atomic.Value // the words "NAME:MESSAGE" that are answered
		mu      sync.Mutex
		done    []string
		ids     []string
	)
	allowed.Store("")
	act := func(_ context.Context, s participant.Standing) error {
		deed := s.Name + ":" + s.Message
		mu.Lock()
		defer mu.Unlock()
		switch words := allowed.Load().(string); {
		case strings.Contains(words, deed+"!"):
			return fmt.Errorf("it cannot %s", s.Message)
		case !strings.Contains(words, deed):
			return participant.ErrLater
		}
		done = append(done, deed)
		return nil
	}
	begin := func(a participant.Activation) string {
		first, err := participant.Begin(ctx, url, "", a)
		require.NoError(t, err)
		ids = append(ids, regexp.MustCompile(`contexts/(\w+)`).FindStringSubmatch(first)[1])
		return first
	}
	join := func(under string, r participant.Registration) *participant.Participant {
		p, err := host.Join(ctx, under, r, participant.Work{Prepare: act, Commit: act, Rollback: act, Complete: act, Close: act, Compensate: act, Cancel: act})
		require.NoError(t, err)
		return p
	}
	look := func() string {
		var all []string
		for _, id := range ids {
			tx := daemontest.Get[node.Transaction](hub, "/transactions/"+id)
			for _, p := range tx.Participants {
				tx.State += " " + string(p.State)
			}
			all = append(all, tx.State)
		}
		return strings.Join(all, " | ")
	}
	halt := func(words, want string) {
		t.Helper()
		allowed.Store(words)
		daemontest.Until(t, want, func() bool { return look() == want })
		hub.Restart()
		require.Equal(t, want, look())
	}

	commits := join(begin(participant.Activation{Type: "atomic"}), participant.Registration{Name: "i", Protocol: "completion"})
	join(commits.Context(), participant.Registration{Name: "v", Protocol: "volatile"})
	join(commits.Context(), participant.Registration{Name: "d", Protocol: "durable"})
	aborts := join(begin(participant.Activation{Type: "atomic"}), participant.Registration{Name: "j", Protocol: "completion"})
	join(aborts.Context(), participant.Registration{Name: "x", Protocol: "durable"})
	join(aborts.Context(), participant.Registration{Name: "y", Protocol: "durable"})
	root := join(begin(participant.Activation{Type: "mixedOutcome"}), participant.Registration{Name: "r", Protocol: "participantCompletion", Calls: 3})
	join(root.Context(), participant.Registration{Name: "f", Protocol: "coordinatorCompletion", Group: "carrier"})
	finished := join(root.Context(), participant.Registration{Name: "g", Protocol: "participantCompletion", Group: "carrier"})
	join(root.Context(), participant.Registration{Name: "h", Protocol: "participantCompletion", Group: "carrier"})
	halt("", "preparing active active active | preparing active active active | preparing active active active active")

	require.NoError(t, commits.Send(ctx, "commit"))
	require.NoError(t, aborts.Send(ctx, "commit"))
	require.NoError(t, finished.Send(ctx, "completed"))
	require.NoError(t, root.Send(ctx, "completed"))
	require.NoError(t, root.Choose(ctx, "carrier", "f"))
	halt("", "preparing active preparing active | preparing active preparing preparing | preparing completed completing completed active")
	halt("v:prepare x:prepare f:complete", "preparing active prepared preparing | preparing active prepared preparing | finishing closing closing compensating canceling")
	halt("d:prepare y:prepare! r:close f:close! g:compensate h:cancel", "finishing committed committing committing | aborting aborted aborting aborted | faulted closed failed compensated canceled")
	allowed.Store("")
	hub.Must("transactions", ids[2], "--resolve", "retry")
	hub.Restart()
	halt("v:commit d:commit x:rollback f:close", "ended committed committed committed | ended aborted aborted aborted | ended closed closed compensated canceled")

	mu.Lock()
	assert.ElementsMatch(t, strings.Fields("v:prepare d:prepare v:commit d:commit x:prepare x:rollback f:complete r:close f:close g:compensate h:cancel"), done)
	mu.Unlock()

	// An expiry outlasts a kill.
	ids = nil
	join(begin(participant.Activation{Type: "atomicOutcome", Expires: "3s"}), participant.Registration{Name: "late", Protocol: "participantCompletion"})
	hub.Restart()
	halt("late:cancel", "ended canceled")
}
