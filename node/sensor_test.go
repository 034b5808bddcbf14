package node_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func TestTrafficOutrunsASmallStoreAndEveryRecordArrives(t *testing.T) {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.WriteHeader(http.StatusAccepted)
	}))
	defer service.Close()
	home := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(home, "m.yaml"), []byte("{choreography: c, roles: [A, B], do: [{interaction: tell, from: A, to: B, respond: false}]}"), 0o600))
	p := open(t, node.Config{
		Home: home, Listen: []string{}, Limits: node.Limits{StoreBytes: 2 << 20},
		Monitors: map[string]node.Monitor{"c": {Model: "m.yaml", Window: 200 * time.Millisecond, Patience: 50 * time.Millisecond, Retention: 50 * time.Millisecond}},
		Sensors: map[string]node.Sensor{"b": {
			Listen: "127.0.0.1:0", Service: service.URL, Choreography: "c", Instance: "${path[0]}", From: "A", To: "B", Operation: "tell",
		}},
	})
	defer func() { require.NoError(t, p.Close()) }()
	sensor := regexp.MustCompile(`the sensor is listening.* address=(\S+)`).FindStringSubmatch(p.logText())[1]

	body := `{"text": "` + strings.Repeat("x", 40<<10) + `"}`
	for i := range 75 { // half as much again as the store holds
		response, err := http.Post(fmt.Sprint("http://", sensor, "/", i), "", strings.NewReader(body))
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, http.StatusAccepted, response.StatusCode)
	}
	eventually(t, func() bool { return checked(t, home) == "75" })
}

// checked returns the metric of messages that a peer's monitors have checked.
func checked(t *testing.T, home string) string {
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(home, name))
		require.NoError(t, err)
		return strings.TrimSpace(string(text))
	}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+read(localapi.AddressFile)+"/v1/metrics", nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+read(localapi.TokenFile))
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(text), "\nsojourn_choreography_messages_total ")
	count, _, _ := strings.Cut(rest, "\n")
	return count
}
