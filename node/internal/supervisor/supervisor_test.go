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

	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/testing/openapi"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
)

func TestWhomASupervisorCallsAndAnswers(t *testing.T) {
	stranger := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("it was called") }))
	defer stranger.Close()
	routes := http.NewServeMux()
	routes.Handle("/", http.RedirectHandler(stranger.URL, http.StatusTemporaryRedirect))
	routes.HandleFunc("/of/{choreography}/", func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, `{"transaction": "t", "choreography": "`+r.PathValue("choreography")+`", "instance": "i"}`)
	})
	routes.HandleFunc("/plain", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"transaction": "t"}`) })
	allowed := httptest.NewServer(routes)
	defer allowed.Close()
	s, err := Start(Config{
		Listen: "127.0.0.1:0", Key: []byte("key"), Log: hclog.NewNullLogger(), Allow: callback.Hosts{allowed.Listener.Addr().String()}.Check,
		Monitors: func(name string) bool { return name == "c" },
		Offences: func(context.Context, string, string, time.Time) ([]choreography.Violation, error) {
			return []choreography.Violation{{Role: "Shipper", Message: "too early"}}, nil
		},
	})
	require.NoError(t, err)
	defer s.Close()
	contract, err := openapi.Load(description)
	require.NoError(t, err)

	key, answer := s.keyOf("t", "c", "i"), answerPath+"?choreography=c&instance=i"
	for _, c := range []struct {
		path, body string
		status     int
		want       string
	}{
		{joinPath, `{"context": "` + stranger.URL + `"}`, 403, "none of"},
		{joinPath, `{"context": "` + allowed.URL + `"}`, 502, "307"},
		{joinPath, `{"context": "` + allowed.URL + `/of/d/1"}`, 404, "no choreography"},
		{joinPath, `{"context": "` + allowed.URL + `/of/c/1"}`, 200, "{}"},
		{joinPath, `{"context": "` + allowed.URL + `/plain"}`, 400, "names no choreography"},
		{joinPath, `[`, 400, "invalid"},
		{joinPath, `{}`, 400, "context is missing"},
		{joinPath, `{"context": "` + allowed.URL + `/of/c/1", "vital": true}`, 400, "unknown field"},
		{joinPath, `{"context": "` + allowed.URL + `/of/c/1"} {}`, 400, "more follows"},
		{joinPath + "?from=browser", `{"context": "` + allowed.URL + `/of/c/1"}`, 403, "browsers"},
		{joinPath, "", 405, "wrong-method"},
		{"/v1/contexts", "", 404, "not-found"},
		{"/v1/openapi.yaml", "", 200, "Sojourn supervisor"},
		{answer, `{"transaction": "other", "message": "complete"}`, 401, "no such registration"},
		{answer, `{"transaction": "t", "message": "complete", "vitalRoles": ["Shipper"]}`, 200, `"cannotComplete"`},
		{answer, `{"transaction": "t", "message": "complete", "vitalRoles": ["Buyer"]}`, 200, `"invalid":["Shipper"]`},
		{answer, `{"transaction": "t", "message": "compensate", "newField": 1}`, 200, `"compensated"`},
	} {
		method := http.MethodPost
		if c.body == "" {
			method = http.MethodGet
		}
		request, err := http.NewRequestWithContext(t.Context(), method, s.URL+c.path, strings.NewReader(c.body))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+key)
		if request.URL.Query().Has("from") {
			request.Header.Set("Origin", "http://shop.example")
		}
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		text, _ := io.ReadAll(response.Body)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, c.status, response.StatusCode, c.body)
		assert.Contains(t, string(text), c.want)
		assert.NoError(t, contract.Check(request, c.body, response, string(text)), c.body)
	}
	assert.Empty(t, contract.Unproven())
}
