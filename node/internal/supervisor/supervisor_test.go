package supervisor

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node/internal/callback"
	"github.com/sojourn-engine/sojourn/process/choreography"
)

func TestWhomASupervisorCallsAndAnswers(t *testing.T) {
	stranger := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("it was called") }))
	defer stranger.Close()
	allowed := httptest.NewServer(http.RedirectHandler(stranger.URL, http.StatusTemporaryRedirect))
	defer allowed.Close()
	s, err := Start(Config{
		Listen: "127.0.0.1:0", Key: []byte("key"), Log: hclog.NewNullLogger(), Allow: callback.Hosts{allowed.Listener.Addr().String()}.Check,
		Offences: func(context.Context, string, string, time.Time) ([]choreography.Violation, error) {
			return []choreography.Violation{{Role: "Shipper", Message: "too early"}}, nil
		},
	})
	require.NoError(t, err)
	defer s.Close()

	key, answer := s.keyOf("t", "c", "i"), answerPath+"?choreography=c&instance=i"
	for _, c := range []struct {
		path, body string
		status     int
		want       string
	}{
		{joinPath, `{"context": "` + stranger.URL + `"}`, 403, "none of"},
		{joinPath, `{"context": "` + allowed.URL + `"}`, 502, "307"},
		{joinPath, `[`, 400, "invalid"},
		{answer, `{"transaction": "other", "message": "complete"}`, 401, "no such registration"},
		{answer, `{"transaction": "t", "message": "complete", "vitalRoles": ["Shipper"]}`, 200, `"cannotComplete"`},
		{answer, `{"transaction": "t", "message": "complete", "vitalRoles": ["Buyer"]}`, 200, `"invalid":["Shipper"]`},
		{answer, `{"transaction": "t", "message": "compensate"}`, 200, `"compensated"`},
	} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+c.path, strings.NewReader(c.body))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+key)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		text, _ := io.ReadAll(response.Body)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, c.status, response.StatusCode, c.body)
		assert.Contains(t, string(text), c.want)
	}
}
