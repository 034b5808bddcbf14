package api_test

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

type stream struct {
	site
	status int
	lines  *bufio.Reader
	close  func()
}

func (s site) follow(t *testing.T) stream {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+s.address+"/v1/events", nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := http.DefaultClient.Do(request) //nolint:bodyclose // by cancel
	require.NoError(t, err)
	var refusal []byte
	if response.StatusCode != http.StatusOK {
		refusal, _ = io.ReadAll(response.Body)
	}
	require.NoError(t, s.contract.Check(request, "", response, string(refusal)))
	return stream{s, response.StatusCode, bufio.NewReader(response.Body), cancel}
}

func (s stream) next(t *testing.T) (change localapi.Change) {
	var event string
	for !strings.HasSuffix(event, "\n\n") {
		line, err := s.lines.ReadString('\n')
		require.NoError(t, err)
		event += line
	}
	data, isChange := strings.CutPrefix(event, "event: change\ndata: ")
	require.True(t, isChange, event)
	require.NoError(t, s.contract.Fits("Change", data))
	require.NoError(t, json.Unmarshal([]byte(data), &change))
	return change
}

func TestEventsNameWhatHasChanged(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	events := s.follow(t)
	require.True(t, events.next(t).All)
	id := s.ok(t, "POST /v1/processes", `{"definition": `+waits+`}`, "id")
	for !slices.Contains(events.next(t).Processes, id) {
		continue
	}
	require.NoError(t, s.AddPeer(serve(t, node.Limits{}).ID()))
	require.True(t, events.next(t).Peers)

	require.NoError(t, s.Close())
	_, err := io.ReadAll(events.lines)
	require.NoError(t, err, "the stream ends with the peer")
}

func TestStreamsAreBoundedAndHoldUpNothing(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	var unread stream
	for range 64 {
		unread = s.follow(t)
		require.Equal(t, 200, unread.status)
	}
	require.Equal(t, 503, s.follow(t).status)
	require.Equal(t, "completed", s.ok(t, "POST /v1/processes?wait=30s", `{"definition": `+copies+`}`, "state"))
	unread.close()
	require.Eventually(t, func() bool { return s.follow(t).status == 200 }, 20*time.Second, 5*time.Millisecond)
}
