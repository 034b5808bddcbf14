package api_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func TestOverloadIsBusyAndLosesNothing(t *testing.T) {
	t.Parallel()
	const room, clients = 16, 100
	s := serve(t, node.Limits{Agents: room})
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()

	held, release := context.WithCancel(ctx)
	var mu sync.Mutex
	calls := map[int]int{}
	require.NoError(t, s.Handle("work", node.Service{Do: node.Func(func(_ context.Context, input struct{ Client int }) (any, error) {
		<-held.Done()
		mu.Lock()
		defer mu.Unlock()
		calls[input.Client]++
		return nil, nil
	})}))
	submit := func(client int, query string) answer {
		const definition = "{dpdl: 1, name: t, data: {n: 0}, steps: [{id: a, call: work, with: {client: '${n}'}}]}"
		return s.send(t, "POST /v1/processes"+query, fmt.Sprintf(`{"definition": %q, "input": {"n": %d}, "key": "%[2]d"}`, definition, client))
	}

	answers := make([]answer, clients)
	var crowd sync.WaitGroup
	for client := range clients {
		crowd.Go(func() { answers[client] = submit(client, "") })
	}
	crowd.Wait()
	var accepted, refused []int
	for client, a := range answers {
		if a.status == 200 {
			accepted = append(accepted, client)
			continue
		}
		a.isRefusal(t, 503, "busy")
		require.Equal(t, "1", a.header.Get("Retry-After"))
		refused = append(refused, client)
	}
	require.Len(t, accepted, room)
	stored, err := s.List(ctx, "", 1000)
	require.NoError(t, err)
	require.Len(t, stored, room, "a refusal leaves nothing behind")
	// A client that missed its answer must not be told that nothing was started.
	require.Equal(t, answers[accepted[0]].body, submit(accepted[0], "").body)

	release()
	const completed = `"state":"completed"`
	for _, client := range accepted {
		require.Contains(t, s.send(t, "GET "+answers[client].header.Get("Location")+"?wait=30s", "").body, completed)
	}
	for _, client := range refused {
		require.Contains(t, submit(client, "?wait=30s").body, completed)
	}
	mu.Lock()
	defer mu.Unlock()
	for client := range clients {
		require.Equal(t, 1, calls[client], "client %d", client)
	}
}
