package api_test

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/testing/openapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/api"
)

// To add a route, give it a line in the table of routes.go, describe it in
// openapi.yaml, and call it in TestEveryOperationAnswersAsDescribed. Besides,
// site.send holds each exchange of each test to the description.

func newContract(t testing.TB) *openapi.Contract {
	contract, err := openapi.Load(api.Description)
	require.NoError(t, err)
	return contract
}

func TestTheRoutesAreThoseDescribed(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	operations := s.contract.Operations()
	require.ElementsMatch(t, api.Routes(), slices.Collect(maps.Keys(operations)), "A is the server, and B openapi.yaml")
	for name, o := range operations {
		answer := s.send(t, strings.NewReplacer("{", "", "}", "").Replace(name), "", "Authorization", "")
		assert.Equal(t, o.Open, answer.status != http.StatusUnauthorized, name)
	}
}

func TestTheSchemasHaveTheFieldsOfTheirTypes(t *testing.T) {
	t.Parallel()
	contract := newContract(t)
	for schema, value := range map[string]any{
		"Status": api.Awaited{}, "Cause": node.Failure{}, "Kept": node.Kept{}, "Waiting": node.Waiting{}, "Event": node.Event{},
		"Task": node.Task{}, "Field": node.Field{}, "Peer": node.Peer{}, "Tie": node.Tie{}, "Finding": node.Finding{},
		"Dependant": localapi.Dependant{}, "Change": localapi.Change{}, "Error": localapi.Error{}, "Problem": localapi.Problem{},
		"Submission": localapi.Submission{}, "Transaction": node.Transaction{}, "Participant": node.Participant{},
	} {
		var fields, always []string
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			if name, option, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				if fields = append(fields, name); option == "" {
					always = append(always, name)
				}
			}
		}
		properties, required := contract.Properties(schema)
		assert.ElementsMatch(t, fields, properties, schema)
		assert.ElementsMatch(t, always, required, schema)
	}
	for _, code := range api.Codes() {
		assert.NoError(t, contract.Fits("Error", `{"message": "", "code": "`+code+`"}`))
	}
}

func TestTheContractNoticesDepartures(t *testing.T) {
	t.Parallel()
	contract := newContract(t)
	check := func(route, sent string, status int, received string) error {
		method, path, _ := strings.Cut(route, " ")
		response := &http.Response{StatusCode: status, Header: http.Header{"Content-Type": {"application/json"}}}
		return contract.Check(httptest.NewRequest(method, path, nil), sent, response, received)
	}
	require.NoError(t, check("GET /v1/tasks?limit=1", "", 200, `{"items": []}`))
	for want, err := range map[string]error{
		"is not described":  check("GET /v1/new", "", 200, `{}`),
		"are not described": check("GET /v1/tasks?new=1", "", 200, `{"items": []}`),
		"'extra'":           check("GET /v1/tasks", "", 200, `{"items": [], "extra": 1}`),
		"want array":        check("GET /v1/tasks", "", 200, `{"items": null}`),
		"describes no 201":  check("GET /v1/tasks", "", 201, `{"items": []}`),
		"'message'":         check("GET /v1/tasks", "", 400, `{"error": {"code": "invalid"}}`),
		"'user'":            check("POST /v1/self/login", `{}`, 200, `{}`),
		"Location":          check("POST /v1/processes", `{"definition": "a"}`, 200, `{"id": "a"}`),
	} {
		assert.ErrorContains(t, err, want)
	}
}

// ok sends a request that must succeed, and returns one text field of its answer.
func (s site) ok(t *testing.T, route, body, field string, headers ...string) string {
	t.Helper()
	answer := s.send(t, route, body, headers...)
	require.Equal(t, 200, answer.status, "%s: %s", route, answer.body)
	var fields map[string]any
	_ = json.Unmarshal([]byte(answer.body), &fields)
	text, _ := fields[field].(string)
	return text
}

func withSteps(name, steps string) string {
	return `{"definition": "{dpdl: 1, name: ` + name + `, steps: [` + steps + `]}"}`
}

func TestEveryOperationAnswersAsDescribed(t *testing.T) {
	t.Parallel()
	works := node.Func(func(context.Context, any) (any, error) { return nil, nil })
	refuses := node.Func(func(context.Context, any) (any, error) { return nil, errors.New("no") })
	loopback := []string{"/ip4/127.0.0.1/tcp/0"}
	other := serveWith(t, node.Config{Name: "other", Listen: loopback, Anchor: true})
	s := serveWith(t, node.Config{Listen: loopback, Services: map[string]node.Service{
		"book": {Do: works, Undo: works, Conflicts: &node.Conflicts{}}, "stick": {Do: works, Undo: refuses}, "refuse": {Do: refuses},
	}})
	other.contract = s.contract
	do := func(route, body string) { t.Helper(); s.ok(t, route, body, "") }
	start := func(wait, steps string) string {
		return "/v1/processes/" + s.ok(t, "POST /v1/processes?wait="+wait, withSteps("p", steps), "id")
	}

	code := `{"code": "` + other.ok(t, "POST /v1/invitations", `{"expires": "1m"}`, "code") + `"}`
	do("POST /v1/self/join", code)
	do("POST /v1/self/login", `{"user": "dana"}`)
	do("PATCH /v1/self/context", `{"floor": 2}`)

	first, _ := start("30s", "{id: a, call: book}"), start("30s", "{id: a, call: book}")
	require.Contains(t, s.send(t, "POST "+first+"/undo", "").body, `"dependants":[{`)
	do("POST "+first+"/undo", `{"cascade": true}`)
	faulted := start("30s", "{id: a, call: stick}, {id: b, call: refuse}")
	do("POST "+faulted+"/resolve", `{"how": "skip"}`)
	require.Contains(t, s.send(t, "GET "+faulted+"?wait=30s", "").body, `"kept":[{`)
	asking := start("0s", "{id: a, ask: {user: dana, show: 1, fields: {size: {options: [s, m]}}}}, {id: b, await: go}, {id: c, await: end}")
	tasks := pageOf[node.Task](t, s, "/v1/tasks?user=dana&name=p&limit=5&process="+filepath.Base(asking)).Items
	do("POST /v1/tasks/"+tasks[0].ID+"/answer", `{"values": {"size": "m"}}`)
	do("POST "+asking+"/signal", `{"name": "go", "data": {"a": 1}}`)
	require.Contains(t, s.send(t, "POST /v1/processes", withSteps("p", "{stepz: 1}")).body, `"problems":[{`)

	require.NoError(t, os.WriteFile(filepath.Join(s.home, "peer.yaml"), []byte("mdns: false"), 0o600))
	s.follow(t).next(t)
	for _, route := range []string{
		"GET /v1/hello?nonce=1", "GET /v1/health", "GET /v1/metrics", "GET /v1/processes?order=newest&state=running,completed&name=p",
		"GET " + asking + "/dpdl", "GET /v1/peers", "GET /v1/peers/other/diagnosis", "GET /v1/self", "GET /v1/self/diagnosis",
		"POST /v1/self/drain?wait=0s", "DELETE /v1/self/drain", "POST " + asking + "/cancel", "POST /v1/self/suspend", "POST /v1/self/resume",
		"POST /v1/self/network-changed", "GET /v1/self/backup", "DELETE /v1/peers/other", "POST /v1/self/reload",
	} {
		do(route, "")
	}
	do("POST /v1/self/logout", `{"user": "dana"}`)
	require.Equal(t, string(api.Description), s.send(t, "GET /v1/openapi.yaml", "").body)

	_, ticket, _ := strings.Cut(s.ok(t, "POST /v1/console/tickets", "", "url"), "ticket=")
	session := s.ok(t, "POST /v1/console/session", "", "session", "Authorization", "Bearer "+ticket)
	s.ok(t, "DELETE /v1/console/session", "", "", "Authorization", "Bearer "+session)
	do("GET /v1/console/processes/"+filepath.Base(asking), "")
	do("GET /v1/console/processes/"+filepath.Base(asking)+"/drawing", "")
	do("GET /v1/console/processes/"+filepath.Base(asking)+"/input", "")
	do("GET /v1/console/queues", "")
	do("POST /v1/console/preview", `{"definition": `+waits+`}`)
	do("POST /v1/console/qr", code)
	do("POST /v1/console/text", `{"file": "//5hAA=="}`)

	callTransactionRoutes(t, s.contract)
	callChoreographyRoutes(t, s.contract)

	assert.Empty(t, s.contract.Unproven(), "call these here")
}
