package node

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const watchingKeys = `monitors:
  m: {model: m.yaml, sensors: [far], window: 2s, skew: 1s, patience: 1m, retention: 1d}
sensors:
  s:
    listen: 127.0.0.1:0
    service: http://127.0.0.1:9000
    choreography: m
    instance: ${body.id}
    from: A
    to: B
    operation: ${path[0]}
    exchange: ${status}
    callback: {header: Reply-To, allow: [127.0.0.1]}
supervisor: {listen: 127.0.0.1:0, coordinators: [127.0.0.1:9000]}
`

func TestMistakesInSensorsAndMonitorsArePlaced(t *testing.T) {
	config, err := ParseConfig([]byte(watchingKeys))
	require.NoError(t, err)
	assert.Equal(t, Monitor{Model: "m.yaml", Sensors: []string{"far"}, Window: 2 * time.Second, Skew: time.Second, Patience: time.Minute, Retention: 24 * time.Hour}, config.Monitors["m"])

	for _, c := range [][3]string{
		{"model: m.yaml, ", "", "2:3: m: model is missing"},
		{"window: 2s", "window: 2d", "2:46: window must be"},
		{"listen: 127.0.0.1:0", "listen: 8081", "5:13: listen must be a host and a port"},
		{"listen: 127.0.0.1:0", "listen: 0.0.0.0:0", "13:5: callback: url is needed"},
		{"http://", "ftp://", "6:14: service must be"},
		{"choreography: m", "choreography: n", `7:19: this peer has no monitor "n"`},
		{"${body.id}", "${status}", `8:15: instance: there is no "status" here`},
		{"${path[0]}", "${path[}", "11:16: operation: "},
		{"    from: A\n", "", "4:3: s: from is missing"},
		{"from: A", "form: A", "9:5: "},
		{"[127.0.0.1]", "['*']", `13:41: allow: "*" is neither`},
		{"[127.0.0.1:9000]", "[]", "14:49: coordinators names no host"},
	} {
		_, err := ParseConfig([]byte(strings.Replace(watchingKeys, c[0], c[1], 1)))
		if assert.ErrorContains(t, err, c[2]) {
			assert.NotContains(t, err.Error(), "\n", "one mistake is reported once")
		}
	}
}

func TestAPeerDoesNotStartOnABadModel(t *testing.T) {
	config := Config{Home: t.TempDir(), Listen: []string{}, Monitors: map[string]Monitor{"m": {Model: "m.yaml"}}}
	require.NoError(t, os.WriteFile(filepath.Join(config.Home, "m.yaml"), []byte("choreography: m\nroles: [A, B]\ndo: [{interaction: a, from: A, to: C}]"), 0o600))
	_, err := Open(config)
	require.ErrorIs(t, err, ErrInvalid)
	assert.ErrorContains(t, err, "m.yaml:3:")

	config.Sensors = map[string]Sensor{"s": {}}
	_, err = Open(config)
	assert.ErrorContains(t, err, `the sensor "s": instance is missing`)
}
