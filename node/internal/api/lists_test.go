package api_test

import (
	"encoding/json"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func pageOf[T any](t *testing.T, s site, path string) (page localapi.Page[T]) {
	t.Helper()
	answer := s.send(t, "GET "+path, "")
	require.Equal(t, 200, answer.status, answer.body)
	require.NoError(t, json.Unmarshal([]byte(answer.body), &page))
	return page
}

// listed returns the process of each item of a list, which it reads two at a time.
func (s site) listed(t *testing.T, path string) (ids []string) {
	for after, more := "", true; more; more = after != "" {
		page := pageOf[struct{ ID string }](t, s, path+"&limit=2&after="+after)
		require.LessOrEqual(t, len(page.Items), 2)
		for _, item := range page.Items {
			ids = append(ids, item.ID[:26])
		}
		after = page.Next
	}
	return ids
}

func TestListsArePagedAndFiltered(t *testing.T) {
	t.Parallel()
	s := serveWith(t, node.Config{Listen: []string{}, Users: []string{"dana", "eli"}})
	start := func(name, steps string) string { return s.ok(t, "POST /v1/processes", withSteps(name, steps), "id") }
	const dana, eli, ends = "{id: a, ask: {user: dana}}", "{id: a, ask: {user: eli}}", "{id: a, set: {x: 1}}"
	a, b, c, d, e := start("Trip", dana), start("order", ends), start("roundtrip", eli), start("order", dana), start("trip", ends)
	for path, want := range map[string][]string{
		"/v1/processes?":                                      {a, b, c, d, e},
		"/v1/processes?order=newest":                          {e, d, c, b, a},
		"/v1/processes?state=completed":                       {b, e},
		"/v1/processes?state=faulted,running&order=newest":    {d, c, a},
		"/v1/processes?name=TRIP":                             {a, c, e},
		"/v1/processes?name=trip&state=undoing&state=running": {a, c},
		"/v1/processes?state=faulted":                         nil,
		"/v1/tasks?":                                          {a, c, d},
		"/v1/tasks?user=dana":                                 {a, d},
		"/v1/tasks?name=trip":                                 {a, c},
		"/v1/tasks?process=" + c:                              {c},
	} {
		assert.Equal(t, want, s.listed(t, path), path)
	}
	s.send(t, "GET /v1/processes?state=done", "").isRefusal(t, 400, `not "done"`)
	s.send(t, "GET /v1/processes?order=up", "").isRefusal(t, 400, "oldest or newest")
	s.send(t, "GET /v1/tasks?after=abcd", "").isRefusal(t, 400, "no page of tasks")
	for _, list := range []string{"processes", "transactions"} {
		s.send(t, "GET /v1/"+list+"?after=abcd", "").isRefusal(t, 400, "no page has ended")
	}
	s.send(t, "GET /v1/tasks?limit=1001", "").isRefusal(t, 400, "1 to 1000")
	s.send(t, "GET /v1/tasks?user=nobody", "").isRefusal(t, 400, "no peer has the user")
}

func TestAPageExaminesOnlySoMuch(t *testing.T) {
	t.Parallel()
	s := serveWith(t, node.Config{Listen: []string{}, Users: []string{"dana"}})
	var crowd sync.WaitGroup
	for range 2010 {
		crowd.Go(func() {
			_, err := s.Submit(t.Context(), []byte("{dpdl: 1, name: hay, steps: [{id: a, ask: {user: dana}}]}"), nil, "")
			assert.NoError(t, err)
		})
	}
	crowd.Wait()
	needle := s.ok(t, "POST /v1/processes", withSteps("needle", "{id: a, ask: {user: dana}}"), "id")
	for _, path := range []string{"/v1/processes?name=needle", "/v1/tasks?name=needle"} {
		first := pageOf[any](t, s, path)
		require.Empty(t, first.Items)
		require.NotEmpty(t, first.Next)
		require.Equal(t, []string{needle}, s.listed(t, path))
	}
	tasks, err := s.Tasks(t.Context(), "dana")
	require.NoError(t, err)
	require.Len(t, slices.CompactFunc(tasks, func(a, b node.Task) bool { return a.ID == b.ID }), 2000)
}
