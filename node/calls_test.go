package node_test

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func httpService(t *testing.T, handler http.HandlerFunc) node.Handler {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return node.HTTP(server.URL)
}

// The server follows the draft on Idempotency-Key, and finishes its first call only
// once it has turned two repeats away.
func TestARepeatWaitsForItsFirstTry(t *testing.T) {
	t.Parallel()
	var d diary
	var tries atomic.Int32
	p := open(t, node.Config{Services: map[string]node.Service{"charge": {
		Undo: d.echo("undo"),
		Do: httpService(t, func(w http.ResponseWriter, _ *http.Request) {
			switch tries.Add(1) {
			case 1:
				panic(http.ErrAbortHandler)
			case 2, 3:
				w.WriteHeader(http.StatusConflict)
			}
		}),
	}}})
	p.expect(p.submit(`{id: a, call: charge}`), node.Completed)
	assert.GreaterOrEqual(t, tries.Load(), int32(4))
	d.shows(t)
}

func TestAServiceThatActsAndRedirectsIsUndoneOrKept(t *testing.T) {
	t.Parallel()
	var d diary
	redirect := httpService(t, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/result", http.StatusSeeOther) })
	p := open(t, node.Config{Services: map[string]node.Service{"book": {Do: redirect, Undo: d.echo("undo")}, "print": {Do: redirect}}})

	assert.Empty(t, p.expect(p.submit(`{id: a, call: book}`), node.Compensated).Kept)
	d.shows(t, "undo a")

	status := p.expect(p.submit(`{id: b, call: print}`), node.Compensated)
	require.Len(t, status.Kept, 1)
	assert.Contains(t, status.Error.Message, "/result")
}
