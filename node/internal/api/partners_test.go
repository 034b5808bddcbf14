package api_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/openapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/api"
)

const partnerToken = "the-token-of-the-coordinator"

// A front is the coordinator's listener, held to its own description.
type front struct {
	site
	local site
}

func coordinate(t testing.TB, callbacks ...string) front {
	local := serveWith(t, node.Config{Listen: []string{}, Coordinator: &node.Coordinator{Listen: "127.0.0.1:0", Token: partnerToken, Callbacks: callbacks}})
	contract, err := openapi.Load(api.PartnersDescription)
	require.NoError(t, err)
	return front{site{address: strings.TrimPrefix(local.CoordinatorURL(), "http://"), token: partnerToken, contract: contract}, local}
}

// context returns the path of the context that a request gives.
func (f front) context(t *testing.T, route, body string) string {
	t.Helper()
	return strings.TrimPrefix(f.ok(t, route, body, "context"), f.local.CoordinatorURL())
}

func registration(name, more string) string {
	return `{"name": "` + name + `", "key": "the-secret-key-of-` + name + `", ` + more + `}`
}

func as(name string) []string { return []string{"Authorization", "Bearer the-secret-key-of-" + name} }

func (f front) say(t *testing.T, context, name, message string) answer {
	return f.send(t, "POST "+context+"/participants/"+name, `{"message": "`+message+`"}`, as(name)...)
}

func idOf(context string) string {
	id, _, _ := strings.Cut(strings.TrimPrefix(context, "/v1/contexts/"), ".")
	return id
}

// callTransactionRoutes faults a transaction and resolves it through the local API.
func callTransactionRoutes(t *testing.T, contract *openapi.Contract) {
	f := coordinate(t)
	f.local.contract = contract
	first := f.context(t, "POST /v1/contexts", `{"type": "atomic"}`)
	context := f.context(t, "POST /v1/contexts", `{"type": "atomicOutcome"}`)
	f.context(t, "POST "+context+"/participants", registration("r", `"protocol": "participantCompletion"`))
	f.say(t, context, "r", "fail")
	path := "/v1/transactions/" + idOf(context)
	require.Equal(t, "faulted", f.local.ok(t, "GET "+path, "", "state"))
	f.local.ok(t, "POST "+path+"/resolve", `{"how": "skip"}`, "")
	f.local.send(t, "POST "+path+"/resolve", `{"how": "skip"}`).isRefusal(t, 409, "ended, not faulted")
	for query, want := range map[string][]string{
		"": {first, context}, "order=newest": {context, first}, "limit=1": {first}, "after=" + idOf(first): {context}, "order=newest&after=" + idOf(context): {first},
	} {
		page := pageOf[node.Transaction](t, f.local, "/v1/transactions?"+query)
		assert.True(t, slices.EqualFunc(page.Items, want, func(got node.Transaction, context string) bool { return got.ID == idOf(context) }), query)
	}
}

func TestTheCoordinatorAnswersAsDescribed(t *testing.T) {
	t.Parallel()
	f := coordinate(t)
	require.ElementsMatch(t, api.PartnerRoutes(), slices.Collect(maps.Keys(f.contract.Operations())))
	require.Equal(t, string(api.PartnersDescription), f.send(t, "GET /v1/openapi.yaml", "").body)

	context := f.context(t, "POST /v1/contexts", `{"type": "mixedOutcome", "expires": "1m", "choreography": "sale", "instance": "7", "delegated": true}`)
	require.Equal(t, "sale", f.ok(t, "GET "+context, "", "choreography"))
	under := f.context(t, "POST "+context+"/participants", registration("r", `"protocol": "participantCompletion", "calls": 1, "role": "Buyer"`))
	f.context(t, "POST "+under+"/participants", registration("f", `"protocol": "participantCompletion", "group": "g", "role": "Seller"`))
	f.context(t, "POST "+context+"/participants", registration("m", `"protocol": "coordinatorCompletion", "supervisor": true`))
	f.ok(t, "POST "+context+"/participants/r", `{"message": "choose", "group": "g", "chosen": ["f"]}`, "", as("r")...)
	f.say(t, context, "r", "completed")
	require.Empty(t, f.ok(t, "GET "+context+"/participants/m?wait=1ms", "", "message", as("m")...))
	f.say(t, under, "f", "completed")
	require.Contains(t, f.send(t, "GET "+context+"/participants/m?wait=30s", "", as("m")...).body, `"vitalRoles":["Buyer","Seller"]`)
	require.Equal(t, "failure", f.ok(t, "POST "+context+"/participants/m", `{"message": "completed", "invalid": ["Seller"]}`, "outcome", as("m")...))
	assert.Empty(t, f.contract.Unproven())
}

func TestARefusedPartnerChangesNothing(t *testing.T) {
	t.Parallel()
	f := coordinate(t, "127.0.0.1:1")
	context := f.context(t, "POST /v1/contexts", `{"type": "atomic"}`)
	under := f.context(t, "POST "+context+"/participants", registration("a", `"protocol": "durable"`))
	f.context(t, "POST "+under+"/participants", registration("b", `"protocol": "durable"`))
	look := func() string {
		return f.local.send(t, "GET /v1/transactions", "").body + f.local.send(t, "GET /v1/transactions/"+idOf(context), "").body
	}
	before := look()
	require.NotContains(t, before, "secret-key")

	f.send(t, "POST /v1/contexts", `{"type": "atomic"}`, "Authorization", "Bearer "+f.local.token).isRefusal(t, 401, "token")
	f.send(t, "POST /v1/contexts", `{"type": "atomic"}`, "Origin", "http://127.0.0.1:1").isRefusal(t, 403, "browsers")
	f.send(t, "POST /v1/contexts", `{"type": "saga"}`).isRefusal(t, 400, "type is atomic")
	f.send(t, "POST /v1/contexts", `{"type": "atomic", "expires": "0s"}`).isRefusal(t, 400, "expires")
	f.send(t, "POST /v1/contexts", `{"type": "atomic", "expiry": "1s"}`).isRefusal(t, 400, "unknown field")
	f.send(t, "POST /v1/contexts", `{"type": "atomic", "choreography": "sale", "instance": "7"}`).isRefusal(t, 400, "monitors no choreography")
	register := func(context, body string) answer { return f.send(t, "POST "+context+"/participants", body) }
	for _, wrong := range []string{"/v1/contexts/none", context + "0", strings.Replace(under, ".1.", ".0.", 1), strings.Replace(under, ".1.", ".-5.", 1)} {
		register(wrong, registration("c", `"protocol": "durable"`)).isRefusal(t, 404, "no such context")
	}
	register(under, registration("c", `"protocol": "completion"`)).isRefusal(t, 400, "creator's context")
	register(under, registration("c", `"protocol": "durable", "callback": "http://127.0.0.1:2/"`)).isRefusal(t, 403, "may not call")
	register(under, registration("c", `"protocol": "durable", "callback": "ftp://127.0.0.1:1/"`)).isRefusal(t, 403, "http or https")
	register(under, `{"name": "b", "key": "another-key-altogether", "protocol": "durable"}`).isRefusal(t, 409, "has the name b")
	f.send(t, "POST "+under+"/participants/a", `{"message": "aborted"}`, as("b")...).isRefusal(t, 401, "key")
	f.say(t, under, "b", "committed").isRefusal(t, 409, "b (durable) is active, and cannot say committed")
	f.say(t, under, "b", "commit").isRefusal(t, 409, "cannot say commit")
	f.say(t, under, "b", "hello").isRefusal(t, 400, "no message")
	require.Equal(t, before, look())

	for _, route := range api.Routes() {
		method, path, _ := strings.Cut(route, " ")
		request, err := http.NewRequest(method, f.local.CoordinatorURL()+path, nil)
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+f.local.token)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, path != "/v1/openapi.yaml", response.StatusCode == http.StatusNotFound, route)
	}
}

func TestACallbackFollowsNoRedirectAndIsRepeated(t *testing.T) {
	t.Parallel()
	var strayed, asked atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strayed.Add(1) }))
	defer elsewhere.Close()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if asked.Add(1) == 1 {
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		} else if assert.Equal(t, as("a")[1], r.Header.Get("Authorization")) {
			assert.NoError(t, json.NewEncoder(w).Encode(map[string]string{"message": "readOnly"}))
		}
	}))
	defer service.Close()
	f := coordinate(t, service.Listener.Addr().String())
	context := f.context(t, "POST /v1/contexts", `{"type": "atomic"}`)
	f.context(t, "POST "+context+"/participants", registration("i", `"protocol": "completion"`))
	f.context(t, "POST "+context+"/participants", registration("a", `"protocol": "durable", "callback": "`+service.URL+`"`))

	defer time.AfterFunc(time.Minute, func() { _ = f.local.Close() }).Stop()
	for change := range f.local.Changes(t.Context()) {
		if change.All {
			f.say(t, context, "i", "commit")
		} else if assert.Equal(t, []string{idOf(context)}, change.Transactions) {
			break
		}
	}
	require.Equal(t, "success", f.ok(t, "GET "+context+"/participants/i?wait=30s", "", "outcome", as("i")...))
	assert.Zero(t, strayed.Load())
	assert.EqualValues(t, 2, asked.Load())
}
