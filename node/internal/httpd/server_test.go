package httpd

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// start serves two requests at once. One for /hold lasts as long as its connection.
func start(t *testing.T) *Server {
	s, err := Listen(Config{Name: "the test", Address: "127.0.0.1:0", Requests: 2, Log: hclog.NewNullLogger()})
	require.NoError(t, err)
	t.Cleanup(func() { s.Close(0) })
	s.Serve(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/hold" {
			<-r.Context().Done()
		}
	}, func(w http.ResponseWriter, _ *http.Request, why error) {
		http.Error(w, why.Error(), http.StatusServiceUnavailable)
	})
	return s
}

func dial(t *testing.T, s *Server, path string) net.Conn {
	conn, err := net.Dial("tcp", s.Address())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	if path != "" {
		_, err = io.WriteString(conn, "GET "+path+" HTTP/1.1\r\nHost: test\r\n\r\n")
		require.NoError(t, err)
	}
	return conn
}

type answer struct {
	status int
	body   string
	last   bool // on its connection
}

func read(t *testing.T, conn net.Conn) answer {
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return answer{response.StatusCode, string(body), response.Close}
}

func await(t *testing.T, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, time.Minute, time.Millisecond)
}

func TestARequestPastTheLimitIsToldSo(t *testing.T) {
	s := start(t)
	first := dial(t, s, "/hold")
	dial(t, s, "/hold")
	await(t, func() bool { return s.requests.Load() == 2 })
	assert.Equal(t, answer{503, "the test is at its limit of 2 requests at once\n", true}, read(t, dial(t, s, "/")))

	require.NoError(t, first.Close())
	await(t, func() bool { return s.requests.Load() == 1 })
	assert.Equal(t, 200, read(t, dial(t, s, "/")).status)
}

func TestIdleConnectionsAreBoundedAndKeepNobodyOut(t *testing.T) {
	s := start(t)
	for i := range 5 {
		assert.Equal(t, answer{status: 200, last: i >= 2}, read(t, dial(t, s, "/")))
	}
	await(t, func() bool { return s.listener.open() == 2 })
}

func TestConnectionsPastTheBoundWaitTheirTurn(t *testing.T) {
	s := start(t)
	var silent net.Conn
	for range cap(s.listener.slots) {
		silent = dial(t, s, "")
	}
	await(t, func() bool { return s.listener.open() == cap(s.listener.slots) })
	waiting := dial(t, s, "/")
	require.NoError(t, waiting.SetReadDeadline(time.Now().Add(50*time.Millisecond)))
	_, err := waiting.Read(make([]byte, 1))
	require.Error(t, err)

	require.NoError(t, silent.Close())
	assert.Equal(t, 200, read(t, waiting).status)
}
