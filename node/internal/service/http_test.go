package service

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

func serve(t *testing.T, handler http.HandlerFunc) (Func, *httptest.Server) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	call, err := HTTP(strings.Replace(server.URL, "//", "//dana:secret@", 1), small)
	require.NoError(t, err)
	return call, server
}

func TestHTTPRequest(t *testing.T) {
	call, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		assert.Equal(t, "POST dana secret", r.Method+" "+user+" "+password)
		assert.Subset(t, r.Header, http.Header{
			"Content-Type": {"application/json"}, "Sojourn-Process": {"p"}, "Sojourn-Step": {"pr%C3%BCfen%0D%0A"},
			"Sojourn-Effect": {"e"}, "Idempotency-Key": {"k"},
		})
		body, _ := io.ReadAll(r.Body)
		_, _ = w.Write(append([]byte("got "), body...))
	})
	require.Equal(t, `got {"a":"<$(x)>"}`, call(t.Context(), aCall).Output)
	followUp := aCall
	followUp.Verb, followUp.Input = journal.Undo, nil
	require.Equal(t, `got {"input":{},"output":null}`, call(t.Context(), followUp).Output)
	followUp.Verb, followUp.Output = journal.Commit, int64(7)
	require.Equal(t, `got {"input":{},"output":7}`, call(t.Context(), followUp).Output)
}

func TestADeclaredCharset(t *testing.T) {
	for _, c := range [][3]string{
		{"ISO-8859-1", "caf\xe9", "café"}, {"ISO-8859-1", "café", "café"}, {"utf-16", "\xff\xfe\xe9\x00", "é"},
		{"utf-8", "caf\xe9", "caf\ufffd"}, {"unheard-of", "caf\xe9", "caf\ufffd"}, {"shift_jis", "caf\xe9", "caf\ufffd"},
	} {
		call, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/plain; charset="+c[0])
			_, _ = io.WriteString(w, c[1])
		})
		result := call(t.Context(), aCall)
		assert.Equal(t, c[2], result.Output, c)
		assert.Equal(t, c[2] == "caf\ufffd", result.Unusable, c)
	}
}

func TestHTTPStatuses(t *testing.T) {
	later := func(reason string) provider.Result {
		return provider.Result{Outcome: provider.Unknown, Reason: reason, RetryAfter: 3 * time.Second}
	}
	for _, c := range []struct {
		code int
		body string
		want provider.Result
	}{
		{200, "7", provider.Result{Outcome: provider.Done, Output: int64(7)}},
		{204, "", provider.Result{Outcome: provider.Done}},
		{200, strings.Repeat(" ", 5000) + "7", tooLarge},
		{307, "", provider.Result{Outcome: provider.Refused, Reason: `HTTP 307 Temporary Redirect: redirects are not followed, and this one leads to "/next"`}},
		{302, "", provider.Result{Outcome: provider.Failed, Reason: `HTTP 302 Found: redirects are not followed, and this one leads to "/next"`}},
		{303, "", provider.Result{Outcome: provider.Failed, Reason: `HTTP 303 See Other: redirects are not followed, and this one leads to "/next"`}},
		{409, "running", provider.Result{Outcome: provider.Conflict, Reason: "running", RetryAfter: 3 * time.Second}},
		{422, strings.Repeat("x", 20_000) + "why", provider.Result{Outcome: provider.Refused, Reason: strings.Repeat("x", 256) + " … " + strings.Repeat("x", 760) + "why"}},
		{402, "card declined\n", provider.Result{Outcome: provider.Refused, Reason: "card declined"}},
		{404, "", provider.Result{Outcome: provider.Refused, Reason: "HTTP 404 Not Found"}},
		{408, "", later("HTTP 408 Request Timeout")},
		{425, "", later("HTTP 425 Too Early")},
		{429, "", later("HTTP 429 Too Many Requests")},
		{503, "busy", later("HTTP 503 Service Unavailable: busy")},
	} {
		call, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "3")
			w.Header().Set("Location", "/next")
			w.WriteHeader(c.code)
			_, _ = io.WriteString(w, c.body)
		})
		require.Equal(t, c.want, call(t.Context(), aCall))
	}
}

func TestHTTPNeverRepeatsACallByItself(t *testing.T) {
	var calls atomic.Int32
	call, server := serve(t, func(http.ResponseWriter, *http.Request) {
		if calls.Add(1) == 2 { // on a reused connection, where net/http would try again
			panic(http.ErrAbortHandler)
		}
	})
	require.Equal(t, provider.Done, call(t.Context(), aCall).Outcome)
	require.Equal(t, provider.Unknown, call(t.Context(), aCall).Outcome)
	require.EqualValues(t, 2, calls.Load())

	server.Close()
	result := call(t.Context(), aCall)
	require.Equal(t, provider.Unsent, result.Outcome)
	require.Contains(t, result.Reason, "refused")
}

func TestHTTPAnswersThatDoNotArrive(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	call, _ := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		cancel()
		<-r.Context().Done()
	})
	require.Equal(t, provider.Result{Outcome: provider.Unknown, Reason: "no answer: the call was cancelled"}, call(ctx, aCall))

	call, _ = serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "100")
		_, _ = io.WriteString(w, "12")
	})
	require.Equal(t, provider.Result{Outcome: provider.Unknown, Reason: "the answer broke off: unexpected EOF"}, call(t.Context(), aCall))
}

func TestHTTPKeepsConnectionsForManyCalls(t *testing.T) {
	const concurrent = 100
	var arrived sync.WaitGroup
	var mu sync.Mutex
	clients := map[string]bool{}
	call, _ := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		clients[r.RemoteAddr] = true
		mu.Unlock()
		arrived.Done()
		arrived.Wait()
	})
	for range 2 {
		var calls sync.WaitGroup
		arrived.Add(concurrent)
		for range concurrent {
			calls.Go(func() { assert.Equal(t, provider.Done, call(t.Context(), aCall).Outcome) })
		}
		calls.Wait()
	}
	require.Len(t, clients, concurrent)
}

func TestHTTPRefusesBadURLs(t *testing.T) {
	for _, address := range []string{"", "127.0.0.1:9000/x", "ftp://a:secret@127.0.0.1/", "http:///x", "http://a:secret@127.0.0.1:/x", "http://a:secret@127.0.0.1:port/"} {
		_, err := HTTP(address, small)
		require.Error(t, err, address)
		require.NotContains(t, err.Error(), "secret")
	}
}
