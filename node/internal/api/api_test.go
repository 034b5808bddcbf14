package api_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/testing/openapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	copies = `"{dpdl: 1, name: t, data: {x: null}, steps: [{id: a, set: {y: '${x}'}}]}"`
	waits  = `"{dpdl: 1, name: t, steps: [{id: a, await: go}]}"`
)

type site struct {
	*node.Node
	home, address, token string
	contract             *openapi.Contract
}

func serve(t testing.TB, limits node.Limits) site {
	return serveWith(t, node.Config{Listen: []string{}, Limits: limits})
}

func serveWith(t testing.TB, config node.Config) site {
	config.Home = t.TempDir()
	s := site{home: config.Home, contract: newContract(t)}
	var err error
	s.Node, err = node.Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	for name, into := range map[string]*string{localapi.AddressFile: &s.address, localapi.TokenFile: &s.token} {
		data, err := os.ReadFile(filepath.Join(s.home, name))
		require.NoError(t, err)
		*into = strings.TrimSpace(string(data))
	}
	return s
}

type answer struct {
	status int
	header http.Header
	body   string
}

// send takes "METHOD PATH", and headers as pairs.
func (s site) send(t testing.TB, route, body string, headers ...string) answer {
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, "http://"+s.address+path, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+s.token)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	if strings.HasPrefix(path, "/v1/") && method != http.MethodHead {
		assert.NoError(t, s.contract.Check(request, body, response, string(data)), route)
	}
	return answer{response.StatusCode, response.Header, string(data)}
}

func (a answer) isRefusal(t *testing.T, status int, words string) {
	t.Helper()
	var failure localapi.Failure
	require.NoError(t, json.Unmarshal([]byte(a.body), &failure), a.body)
	require.Equal(t, status, a.status, a.body)
	require.Contains(t, string(failure.Error.Code)+": "+failure.Error.Message, words)
}

func TestOnlyALocalCallerWithTheTokenIsAdmitted(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	submit := func(headers ...string) answer {
		return s.send(t, "POST /v1/processes", `{"definition": `+waits+`}`, headers...)
	}
	for _, wrong := range []string{"", "Bearer ", "Bearer " + s.token[1:], "Basic " + s.token, s.token} {
		submit("Authorization", wrong).isRefusal(t, 401, "unauthorized")
	}
	submit("Host", "shop.example").isRefusal(t, 403, "Host")
	submit("Host", "127.0.0.1.shop.example:80").isRefusal(t, 403, "Host")
	submit("Origin", "http://shop.example").isRefusal(t, 403, "origins")
	submit("Origin", "http://127.0.0.1:1").isRefusal(t, 403, "origins")
	require.JSONEq(t, `{"items": []}`, s.send(t, "GET /v1/processes", "").body)
	require.Equal(t, 200, submit("Host", "localhost:1", "Origin", "http://localhost:1").status)

	info, err := os.Stat(filepath.Join(s.home, localapi.TokenFile))
	require.NoError(t, err)
	if runtime.GOOS != "windows" {
		require.Equal(t, os.FileMode(0o600), info.Mode())
	}
}

func TestSubmitAndWaitInOneRequest(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	const numbers = `[18446744073709551615,-9223372036854775808,9007199254740993,0.1]`
	done := s.send(t, "POST /v1/processes?wait=30s", `{"definition": `+copies+`, "input": {"x": `+numbers+`}}`)
	require.Contains(t, done.body, `"state":"completed"`)
	require.Contains(t, done.body, `"y":`+numbers)
	require.Equal(t, done.body, s.send(t, "GET "+done.header.Get("Location"), "").body)

	require.Contains(t, s.send(t, "POST /v1/processes?wait=10ms", `{"definition": `+waits+`}`).body, `"state":"running"`)
}

func TestTheRoutesForMembersAndTheNetwork(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	s.send(t, "POST /v1/invitations", `{"expires": "soon"}`).isRefusal(t, 400, "expires")
	s.send(t, "POST /v1/invitations", `{"expires": "31d"}`).isRefusal(t, 400, "30 days")
	s.send(t, "POST /v1/invitations", "").isRefusal(t, 409, "listens on no address")
	s.send(t, "POST /v1/self/join", `{"code": "sojourn1abc"}`).isRefusal(t, 400, "typo")
	s.send(t, "DELETE /v1/peers/nobody", "").isRefusal(t, 404, "no member")

	require.JSONEq(t, `{"stays": []}`, s.send(t, "POST /v1/self/drain?wait=0s", "").body)
	require.Contains(t, s.send(t, "GET /v1/self", "").body, `"leaving":true`)
	require.Equal(t, 200, s.send(t, "DELETE /v1/self/drain", "").status)
	require.NotContains(t, s.send(t, "GET /v1/self", "").body, "leaving")

	inviter, err := node.Open(node.Config{Home: t.TempDir(), Listen: []string{"/ip4/127.0.0.1/tcp/0"}})
	require.NoError(t, err)
	defer inviter.Close()
	code, err := inviter.Invite(t.Context(), 0)
	require.NoError(t, err)
	join := func() answer { return s.send(t, "POST /v1/self/join", `{"code": "`+code+`"}`) }
	require.Equal(t, 200, s.send(t, "POST /v1/self/suspend", "").status)
	join().isRefusal(t, 409, "suspended")
	require.Equal(t, 200, s.send(t, "POST /v1/self/resume", "").status)
	require.Equal(t, 200, s.send(t, "POST /v1/self/network-changed", "").status)
	require.NoError(t, inviter.Suspend())
	join().isRefusal(t, 502, "unreachable")
}

func TestBadRequestsGetJSONErrors(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{Agents: 1, Limits: process.Limits{DefinitionBytes: 1000, AgentBytes: 5000, ValueBytes: 100, Nesting: 8}})
	running := s.send(t, "POST /v1/processes", `{"definition": `+waits+`}`).header.Get("Location")
	withX := func(x string) string { return `{"definition": ` + copies + `, "input": {"x": ` + x + `}}` }
	for _, c := range []struct {
		route, body string
		status      int
		words       string
	}{
		{"POST /v1/processes", ``, 400, "exactly one of definition"},
		{"POST /v1/processes", `{"definition": "a"`, 400, "ends early"},
		{"POST /v1/processes", `{} {}`, 400, "more follows"},
		{"POST /v1/processes", `{"inputs": {}}`, 400, `unknown field "inputs"`},
		{"POST /v1/processes", `{"definition": "dpdl: 1\nstepz: []"}`, 400, `2:1: unknown key "stepz"`},
		{"POST /v1/processes", `{"definition": "a", "input": []}`, 400, "input: expected an object"},
		{"POST /v1/processes", withX(`"` + strings.Repeat("x", 200) + `"`), 400, "valueBytes (100)"},
		{"POST /v1/processes", `{"definition": "a", "input": {` + strings.Repeat(`"x": "`+strings.Repeat("x", 90)+`", `, 60) + `"y": 1}}`, 400, "agentBytes (5000)"},
		{"POST /v1/processes", withX(`[[[[[[[[[[]]]]]]]]]]`), 400, "nesting (8)"},
		{"POST /v1/processes", strings.Repeat(" ", 20_000), 413, "too-large"},
		{"POST /v1/processes?wait=soon", withX("1"), 400, "wait"},
		{"GET /v1/processes?limit=0", ``, 400, "limit"},
		{"GET /v1/processes/none", ``, 404, "not-found"},
		{"POST /v1/tasks/none/answer", `{}`, 404, "no task"},
		{"POST " + running + "/resolve", `{"how": "retry"}`, 409, "wrong-state"},
		{"POST " + running + "/resolve", `{"how": "pray"}`, 400, "retry, skip or abandon"},
		{"DELETE " + running, ``, 405, "takes GET"},
		{"GET /v2/processes", ``, 404, "no route"},
	} {
		s.send(t, c.route, c.body).isRefusal(t, c.status, c.words)
	}
	busy := s.send(t, "POST /v1/processes", withX("1"))
	busy.isRefusal(t, 503, "busy")
	require.Equal(t, "1", busy.header.Get("Retry-After"))
}

func TestOverloadRefusesSubmissionsButNoCancel(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	running := s.send(t, "POST /v1/processes", `{"definition": `+waits+`}`).header.Get("Location")
	submits := func(status int) func() bool {
		return func() bool { return s.send(t, "POST /v1/processes", `{"definition": `+copies+`}`).status == status }
	}
	var uploads []net.Conn
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", s.address)
		if assert.NoError(t, err) {
			uploads = append(uploads, conn)
			fmt.Fprintf(conn, "POST /v1/processes HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", s.token, 32<<20)
		}
		return submits(503)()
	}, 20*time.Second, 10*time.Millisecond)
	require.Equal(t, 200, s.send(t, "POST "+running+"/cancel", "").status)
	for _, conn := range uploads {
		require.NoError(t, conn.Close())
	}
	require.Eventually(t, submits(200), 20*time.Second, time.Millisecond)
}

func TestTheTokenGoesOnlyToThePeer(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	ask := func() error {
		client, err := localapi.NewClient(s.home)
		if err != nil {
			return err
		}
		defer client.Close()
		return client.Do(t.Context(), http.MethodGet, "/peers", nil, nil)
	}
	require.NoError(t, ask())

	// Another program has the port that a killed peer left in its address file.
	heard := make(chan string, 10)
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		heard <- fmt.Sprint(r.URL, r.Header)
		fmt.Fprint(w, `{"proof": ""}`)
	}))
	defer other.Close()
	require.NoError(t, s.Close())
	require.ErrorIs(t, ask(), localapi.ErrNoPeer)
	require.NoError(t, os.WriteFile(filepath.Join(s.home, localapi.AddressFile), []byte(other.Listener.Addr().String()), 0o600))
	require.ErrorIs(t, ask(), localapi.ErrNoPeer)
	require.Len(t, heard, 1)
	require.NotContains(t, <-heard, s.token)
}

func FuzzSubmission(f *testing.F) {
	for _, seed := range []string{``, `null`, `{"definition": ` + copies + `, "input": {"x": 1e999}}`, `{"definitionBase64": "/w==", "key": "k"}`} {
		f.Add(seed)
	}
	s := serve(f, node.Limits{})
	f.Fuzz(func(t *testing.T, body string) {
		answer := s.send(t, "POST /v1/processes", body)
		require.Contains(t, []int{200, 400}, answer.status, answer.body)
		require.True(t, json.Valid([]byte(answer.body)))
	})
}
