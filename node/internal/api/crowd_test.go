package api

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestACrowdKeepsOutAllButWhatIsUrgent(t *testing.T) {
	s := &Server{peer: struct{ Peer }{}, token: "secret"}
	s.routes = newMux(s.table())
	// With no token, 401 shows that a request has got past the limit.
	for route, status := range map[string]int{
		"GET /v1/processes/p": 503, "POST /v1/processes": 503, "GET /v1/hello": 200,
		"POST /v1/processes/p/cancel": 401, "POST /v1/processes/p/undo": 401, "POST /v1/processes/p/resolve": 401,
	} {
		method, path, _ := strings.Cut(route, " ")
		w := httptest.NewRecorder()
		w.Header().Set("Connection", "close")
		s.admitUrgent(w, httptest.NewRequest(method, "http://127.0.0.1"+path, nil), errors.New("the limit"))
		assert.Equal(t, status, w.Code, route)
		assert.Equal(t, status == http.StatusServiceUnavailable, strings.Contains(w.Body.String(), "busy: the limit"), route)
		assert.Equal(t, path == helloPath, w.Header().Get("Connection") == "", route)
	}
}
