package api_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// pair returns a home peer, and a member that offers the services.
func pair(t *testing.T, services map[string]node.Service) (home, provider site) {
	home = serveWith(t, node.Config{Name: "home", Listen: []string{"/ip4/127.0.0.1/tcp/0"}})
	provider = serveWith(t, node.Config{Name: "provider", Listen: []string{}, Services: services, Peers: home.Addrs()})
	require.NoError(t, home.AddPeer(provider.ID()))
	return home, provider
}

func TestMetricsCountEachPeersOwnWork(t *testing.T) {
	t.Parallel()
	works := node.Func(func(context.Context, any) (any, error) { return nil, nil })
	refuses := node.Func(func(context.Context, any) (any, error) { return nil, errors.New("no") })
	home, provider := pair(t, map[string]node.Service{"book": {Do: works, Undo: works}, "stick": {Do: works, Undo: refuses}, "pay": {Do: refuses}})
	for steps, state := range map[string]string{
		"{id: a, call: book}": "completed", "{id: b, call: book}": "completed",
		"{id: a, call: book}, {id: b, call: pay}": "compensated", "{id: a, call: stick}, {id: b, call: pay}": "faulted",
	} {
		require.Equal(t, state, home.ok(t, "POST /v1/processes?wait=30s", withSteps("p", steps), "state"))
	}
	shows := func(s site, lines ...string) {
		t.Helper()
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			assert.Subset(c, strings.Split(s.send(t, "GET /v1/metrics", "").body, "\n"), lines)
		}, 20*time.Second, 10*time.Millisecond)
	}
	labels := `{id="` + provider.ID() + `",peer="provider"}`
	shows(home, "sojourn_processes_submitted_total 4", `sojourn_processes_ended_total{outcome="completed"} 2`,
		`sojourn_processes_ended_total{outcome="compensated"} 1`, "sojourn_agents 0", "sojourn_faults_total 0",
		"sojourn_peer_in_reach"+labels+" 1", "sojourn_peer_outbox_messages"+labels+" 0")
	const calls = "sojourn_service_call_duration_seconds_count"
	shows(provider, "sojourn_processes_submitted_total 0", "sojourn_agents 1", "sojourn_faults_total 1", "sojourn_service_calls_open 0",
		calls+`{result="done",service="book",verb="do"} 3`, calls+`{result="done",service="book",verb="undo"} 1`, calls+`{result="refused",service="pay",verb="do"} 2`)

	text := provider.send(t, "GET /v1/metrics", "").body
	for _, series := range []string{"sojourn_store_bytes", "sojourn_commit_duration_seconds_count", "sojourn_commit_batch_events_sum"} {
		assert.Regexp(t, "(?m)^"+series+" [1-9]", text)
	}
	problems, err := promlint.New(strings.NewReader(text)).Lint()
	require.NoError(t, err)
	assert.Empty(t, problems)

	require.NoError(t, provider.Close())
	shows(home, "sojourn_peer_in_reach"+labels+" 0")
	home.ok(t, "POST /v1/processes/"+home.listed(t, "/v1/processes?state=faulted")[0]+"/resolve", `{"how": "skip"}`, "")
	shows(home, "sojourn_peer_outbox_messages"+labels+" 1")
	home.ok(t, "DELETE /v1/peers/provider", "", "")
	assert.NotContains(t, home.send(t, "GET /v1/metrics", "").body, provider.ID())
}

func TestHealthNeedsNoTokenAndTellsNoSecret(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{StoreBytes: 1 << 20})
	health := func() answer { return s.send(t, "GET /v1/health", "", "Authorization", "") }
	require.JSONEq(t, `{"status": "ok"}`, health().body)
	s.send(t, "GET /v1/health", "", "Host", "shop.example").isRefusal(t, 403, "Host")

	require.NoError(t, s.Handle("fetch", node.Service{Do: node.Func(func(context.Context, any) (string, error) { return strings.Repeat("x", 2<<20), nil })}))
	s.ok(t, "POST /v1/processes", withSteps("p", "{id: a, call: fetch, into: x}"), "")
	require.Eventually(t, func() bool { return health().status == 503 }, 20*time.Second, 5*time.Millisecond)
	require.JSONEq(t, `{"error": {"code": "unhealthy", "message": "the store cannot be written"}}`, health().body)
	require.Regexp(t, `sojourn_commit_failures_total [1-9]`, s.send(t, "GET /v1/metrics", "").body)
	require.Contains(t, s.send(t, "GET /v1/self/diagnosis", "").body, `"store-unwritable"`)
}

func TestATraceReachesEveryCallOnAnotherPeer(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	const parent, other = "00-0123456789abcdef0123456789abcdef-00112233445566ff-01", "00-ffffffffffffffffffffffffffffffff-00112233445566ff-00"
	t.Setenv("TRACEPARENT", other) // the peer's own
	seen := make(chan string, 6)
	endpoint := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		seen <- r.Header.Get("traceparent") + " " + r.Header.Get("tracestate")
	}))
	defer endpoint.Close()
	web, function := node.HTTP(endpoint.URL), node.Func(func(ctx context.Context, _ any) (any, error) {
		seen <- node.CallOf(ctx).TraceParent + " " + node.CallOf(ctx).TraceState
		return nil, nil
	})
	home, _ := pair(t, map[string]node.Service{
		"web": {Do: web, Undo: web}, "func": {Do: function, Undo: function},
		"command": {Do: node.Command("sh", "-c", `echo "[$TRACEPARENT $TRACESTATE]" >&2; exit 1`)},
	})
	const definition = "{dpdl: 1, name: p, steps: [{id: a, call: web}, {id: b, call: func}, {id: c, call: command}]}"
	submit := func(key string, headers ...string) string {
		return home.ok(t, "POST /v1/processes", `{"definition": "`+definition+`", "key": "`+key+`"}`, "id", headers...)
	}
	carried := func(id, want string) {
		t.Helper()
		status, err := home.Wait(t.Context(), id)
		require.NoError(t, err)
		require.Contains(t, status.Error.Message, "["+want+"]")
		require.Len(t, seen, 4)
		for range 4 {
			require.Equal(t, want, <-seen)
		}
	}
	id := submit("k", "traceparent", parent, "tracestate", "a=1, b=2")
	require.Equal(t, id, submit("k", "traceparent", other), "a trace is no part of what a key compares")
	carried(id, parent+" a=1,b=2")
	carried(submit(""), " ")
	carried(submit("", "traceparent", "00-nonsense", "tracestate", "a=1"), " ")
	id, err := home.Submit(node.WithTrace(t.Context(), parent, ""), []byte(definition), nil, "")
	require.NoError(t, err)
	carried(id, parent+" ")
}

func TestHeadAnswersAsGetDoesWithoutABody(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	health := s.send(t, "HEAD /v1/health", "", "Authorization", "")
	require.Equal(t, answer{200, health.header, ""}, health)
	require.Equal(t, "text/event-stream", s.send(t, "HEAD /v1/events", "").header.Get("Content-Type"), "and it ends")
	require.Equal(t, 401, s.send(t, "HEAD /v1/processes", "", "Authorization", "").status)
	require.Equal(t, 405, s.send(t, "HEAD /v1/self/reload", "").status)
	require.Equal(t, "GET, HEAD, POST", s.send(t, "PUT /v1/processes", "").header.Get("Allow"))
}
