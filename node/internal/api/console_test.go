package api_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func (a answer) into(t *testing.T, result any) {
	t.Helper()
	require.Equal(t, http.StatusOK, a.status, a.body)
	require.NoError(t, json.Unmarshal([]byte(a.body), result))
}

func TestATicketBuysOneSession(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	as := func(secret, route string, headers ...string) answer {
		return s.send(t, route, "", append(headers, "Authorization", "Bearer "+secret)...)
	}
	var got struct{ URL, Session string }
	s.send(t, "POST /v1/console/tickets", "").into(t, &got)
	ticket, found := strings.CutPrefix(got.URL, "http://"+s.address+"/#ticket=")
	require.True(t, found, got.URL)

	as(ticket, "GET /v1/self").isRefusal(t, 401, "unauthorized")
	as(ticket, "POST /v1/console/session", "Origin", "http://example.test").isRefusal(t, 403, "other origins")
	as(ticket, "POST /v1/console/session").into(t, &got)
	as(ticket, "POST /v1/console/session").isRefusal(t, 401, "unauthorized")

	assert.Equal(t, http.StatusOK, as(got.Session, "GET /v1/self").status)
	as(got.Session, "POST /v1/console/session").isRefusal(t, 401, "unauthorized")
	as(got.Session, "POST /v1/console/tickets").isRefusal(t, 401, "unauthorized")
	as(got.Session, "GET /v1/self/backup").isRefusal(t, 401, "unauthorized")
	as(got.Session, "POST /v1/console/%74ickets").isRefusal(t, 401, "unauthorized")
	assert.Equal(t, http.StatusOK, as(got.Session, "DELETE /v1/console/session").status)
	as(got.Session, "GET /v1/self").isRefusal(t, 401, "unauthorized")
}

func TestOnlyTheConsolesFilesNeedNoToken(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	page := s.send(t, "GET /", "", "Authorization", "")
	require.Equal(t, http.StatusOK, page.status)
	for _, rule := range []string{"default-src 'none'", "frame-ancestors 'none'", "require-trusted-types-for 'script'"} {
		assert.Contains(t, page.header.Get("Content-Security-Policy"), rule)
	}
	assert.NotContains(t, page.header.Get("Content-Security-Policy"), "unsafe")
	s.send(t, "GET /", "", "Host", "example.test").isRefusal(t, 403, "Host")
	s.send(t, "GET /main.js", "", "Origin", "http://example.test").isRefusal(t, 403, "other origins")
	for _, route := range []string{"GET /views", "GET /../files.go", "POST /", "GET /v1/console/queues", "POST /v1/console/preview"} {
		s.send(t, route, "", "Authorization", "").isRefusal(t, 401, "unauthorized")
	}
}

func TestEachRunOfASubprocessHasItsOwnState(t *testing.T) {
	t.Parallel()
	s := serve(t, node.Limits{})
	id, err := s.Submit(context.Background(), []byte(`{dpdl: 1, name: t, steps: [{id: one, run: sub, with: {wait: false}}, {id: two, run: sub}],
  processes: {sub: {data: {wait: true}, steps: [{id: hold, if: wait, await: go}]}}}`), nil, "")
	require.NoError(t, err)
	var drawing struct {
		Picture struct {
			Figures []struct {
				Node  int
				Title string
			}
		}
	}
	var course struct {
		Nodes map[int]struct{ State string }
	}
	s.send(t, "GET /v1/console/processes/"+id+"/drawing", "").into(t, &drawing)
	s.send(t, "GET /v1/console/processes/"+id, "").into(t, &course)
	var states []string
	for _, f := range drawing.Picture.Figures {
		if f.Title == "hold" {
			states = append(states, course.Nodes[f.Node].State)
		}
	}
	assert.Equal(t, []string{"skipped", "active"}, states)
}
