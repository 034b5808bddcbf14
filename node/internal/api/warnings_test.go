package api_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func TestTheWarningsOfAModelAreAnsweredEachTimeAndLoggedOnce(t *testing.T) {
	t.Parallel()
	const model = `<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'><process id='p'><task id='a' retries='2'/></process></definitions>`
	const warning = "task: the attribute retries is not read"
	var log bytes.Buffer
	var logging sync.Mutex
	s := serveWith(t, node.Config{Listen: []string{}, Log: hclog.New(&hclog.LoggerOptions{Output: &log, Mutex: &logging})})
	_, err := s.Submit(t.Context(), []byte(model), nil, "")
	require.NoError(t, err)
	for _, route := range []string{"POST /v1/processes", "POST /v1/processes?wait=1ms"} {
		var submitted localapi.Submitted
		require.NoError(t, json.Unmarshal([]byte(s.send(t, route, `{"definition": "`+model+`"}`).body), &submitted))
		require.NotEmpty(t, submitted.ID)
		require.Equal(t, []localapi.Problem{{Line: 1, Column: 1 + strings.Index(model, "retries"), Message: warning}}, submitted.Warnings, route)
		require.NotContains(t, s.send(t, route, `{"definition": `+waits+`}`).body, "warnings")
	}
	logging.Lock()
	defer logging.Unlock()
	require.Equal(t, 1, strings.Count(log.String(), warning))
}

func TestASubmissionPicksAProcessOfAModel(t *testing.T) {
	t.Parallel()
	const model = `<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'><process id='p'><task id='a'/></process><process id='q'><task id='b'/></process></definitions>`
	s := serve(t, node.Limits{})
	for _, id := range []string{"p", "q"} {
		require.Equal(t, id, s.ok(t, "POST /v1/processes?wait=1ms", `{"definition": "`+model+`", "process": "`+id+`"}`, "name"))
	}
	s.send(t, "POST /v1/processes", `{"definition": "`+model+`", "process": "r"}`).isRefusal(t, 400, `"r"`)
	s.send(t, "POST /v1/processes", `{"definition": `+waits+`, "process": "p"}`).isRefusal(t, 400, "invalid")
}

func TestInputMayBeOfAnotherTypeThanTheDefault(t *testing.T) {
	t.Parallel()
	const body = `{"definition": "{dpdl: 1, name: t, data: {x: 0}, steps: [{id: a, route: true}]}", "input": {"x": "many"}}`
	require.Contains(t, serve(t, node.Limits{}).send(t, "POST /v1/processes?wait=30s", body).body, `"data":{"x":"many"}`)
}
