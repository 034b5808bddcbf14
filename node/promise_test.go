package node_test

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/testing/compat"
	"github.com/sojourn-engine/sojourn/node"
)

// Some metrics show only where there is a member, a call, a monitor or a sensor.
func TestMetricPromises(t *testing.T) {
	t.Parallel()
	w := &world{t: t, folder: t.TempDir()}
	w.furnish("office")
	p := open(t, node.Config{
		Home: w.path("office", ""), Peers: []string{w.furnish("shop")}, Services: new(diary).service(),
		Monitors: map[string]node.Monitor{"purchase": {Model: "purchase.yaml"}}, Sensors: map[string]node.Sensor{"seller": w.newSensor()},
	})
	p.expect(p.submit(`{id: a, call: work}`), node.Completed)
	client, err := localapi.NewClient(p.config.Home)
	require.NoError(t, err)
	defer client.Close()
	var text bytes.Buffer
	require.NoError(t, client.Do(p.ctx, http.MethodGet, "/metrics", nil, &text))
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(&text)
	require.NoError(t, err)

	var lines []string
	for _, name := range compat.Quoted(t, `sojourn_\w+`, ".") {
		require.NotNil(t, families[name], "the peer of this test must show %s", name)
		lines = append(lines, name, name+": "+strings.ToLower(families[name].GetType().String()))
		for _, label := range families[name].GetMetric()[0].GetLabel() {
			lines = append(lines, name+": label "+label.GetName())
		}
	}
	compat.Check(t, "metrics.txt", lines)
}

// anyName stands for a key that the user chooses, and is no key of the parser's.
const anyName = "NAME"

func refusesKey(path []string, key string) bool {
	text := fmt.Sprintf("{%q: null}", key)
	for _, outer := range slices.Backward(path) {
		text = fmt.Sprintf("{%q: %s}", outer, text)
	}
	_, err := node.ParseConfig([]byte(text))
	return err != nil && strings.Contains(err.Error(), fmt.Sprintf("unknown key %q", key))
}

// keysBelow asks the parser which of the candidates it knows below a path.
func keysBelow(candidates []string, path ...string) (keys []string) {
	if !refusesKey(path, anyName) {
		if path = append(slices.Clip(path), anyName); !refusesKey(path, anyName) {
			return nil
		}
	}
	for _, key := range candidates {
		if !refusesKey(path, key) {
			below := append(slices.Clip(path), key)
			keys = append(append(keys, strings.Join(below, ".")), keysBelow(candidates, below...)...)
		}
	}
	return keys
}

func TestConfigPromises(t *testing.T) {
	// The verbs of a service are named with the journal.
	compat.Check(t, "config.txt", keysBelow(compat.Quoted(t, `[a-z][\w-]*`, ".", "../internal/agent/journal")))
}
