package api_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/testing/openapi"
	"github.com/sojourn-engine/sojourn/node"
)

func callChoreographyRoutes(t *testing.T, contract *openapi.Contract) {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusAccepted) }))
	defer service.Close()
	model := filepath.Join(t.TempDir(), "model.yaml")
	require.NoError(t, os.WriteFile(model, []byte("{choreography: c, roles: [A, B], do: [{interaction: tell, from: A, to: B, respond: false}]}"), 0o600))
	var log strings.Builder
	var logging sync.Mutex
	s := serveWith(t, node.Config{
		Log:    hclog.New(&hclog.LoggerOptions{Output: &log, Mutex: &logging}),
		Listen: []string{}, Monitors: map[string]node.Monitor{"c": {Model: model, Window: time.Millisecond}},
		Sensors: map[string]node.Sensor{"b": {
			Listen: "127.0.0.1:0", Service: service.URL, Choreography: "c", Instance: "${query.i}", From: "A", To: "B", Operation: "tell",
		}},
	})
	logging.Lock()
	sensor := regexp.MustCompile(`the sensor is listening.* address=(\S+)`).FindStringSubmatch(log.String())[1]
	logging.Unlock()
	s.contract = contract
	events := s.follow(t)
	events.next(t)
	for _, query := range []string{"i=good", "no=instance", "i=a%2Fb", "i=a%2Fb"} {
		response, err := http.Post("http://"+sensor+"/?"+query, "", strings.NewReader(`{"n": 1.0}`))
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
	}
	const instances = "/v1/choreographies/c/instances"
	for erroneous := 0; erroneous == 0; {
		if events.next(t).Choreographies {
			erroneous = len(pageOf[monitor.Summary](t, s, instances+"?state=erroneous").Items)
		}
	}

	first := pageOf[monitor.Summary](t, s, instances+"?limit=1")
	assert.Equal(t, []string{"A"}, first.Items[0].Offenders)
	assert.Equal(t, "good", pageOf[monitor.Summary](t, s, instances+"?after="+first.Next).Items[0].Instance)
	assert.Contains(t, s.send(t, "GET "+instances+"/a%2Fb", "").body, `"index":1`)
	assert.Equal(t, "complete", s.ok(t, "GET "+instances+"/a%2Fb?at="+first.Items[0].Started.Format(time.RFC3339Nano), "", "state"))
	assert.Equal(t, 2, strings.Count(s.send(t, "GET /v1/choreographies/c/records?instance=a%2Fb", "").body, `{"n":1.0}`))
	assert.Contains(t, s.send(t, "GET /v1/choreographies", "").body, `"lost":1`)
	assert.Contains(t, s.send(t, "GET /v1/metrics", "").body, "sojourn_choreography_violations_total 1\n")
	for path, status := range map[string]int{
		"/v1/choreographies/d/instances": 404, instances + "/none": 404, instances + "/good?at=2020-01-01T00:00:00Z": 404,
		instances + "/good?at=noon": 400, instances + "?state=odd": 400, instances + "?limit=0": 400,
		instances + "?after=x": 400, "/v1/choreographies/c/records?after=-1": 400,
	} {
		assert.Equal(t, status, s.send(t, "GET "+path, "").status, path)
	}
}
