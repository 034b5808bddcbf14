package node_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func TestTheCoordinatorsConfiguration(t *testing.T) {
	config, err := node.ParseConfig([]byte("coordinator: {listen: '127.0.0.1:7400', callbacks: [shop.example, '[::1]:80', '::1']}"))
	require.NoError(t, err)
	assert.Equal(t, &node.Coordinator{Listen: "127.0.0.1:7400", Callbacks: []string{"shop.example", "[::1]:80", "::1"}}, config.Coordinator)

	for text, want := range map[string]string{
		"{}":                         "listen must be",
		"{listen: '0.0.0.0:7400'}":   "url is needed",
		"{listen: '192.0.2.1:7400'}": "needs a token",
		"{listen: '127.0.0.1:1', url: 'https://hub.example'}":   "needs a token",
		"{listen: '127.0.0.1:1', token: short}":                 "needs a token",
		"{listen: '127.0.0.1:1', url: hub.example}":             "http or https",
		"{listen: '127.0.0.1:1', callbacks: ['*']}":             "neither a host",
		"{listen: 'hub.example:1'}":                             "needs a token",
		"{listen: '127.0.0.1:1', callbacks: ['http://a.test']}": "neither a host",
	} {
		_, err := node.ParseConfig([]byte("coordinator: " + text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTheCoordinatorAndTheSupervisorTakeTheSameAddresses(t *testing.T) {
	for keys, sound := range map[string]bool{
		"listen: 'localhost:1'":                         true,
		"listen: '[::1]:1'":                             true,
		"listen: ':1', url: 'https://hub.example/a/'":   true,
		"listen: ':1'":                                  false,
		"listen: '127.0.0.1:http'":                      false,
		"listen: ':1', url: 'https://me@hub.example'":   false,
		"listen: ':1', url: 'https://hub.example/?'":    false,
		"listen: ':1', url: 'https://hub.example/#top'": false,
	} {
		for _, text := range []string{"coordinator: {token: sixteen-characters, ", "monitors: {m: {model: m}}\nsupervisor: {coordinators: [a], "} {
			_, err := node.ParseConfig([]byte(text + keys + "}"))
			assert.Equal(t, sound, err == nil, "%s%s}: %v", text, keys, err)
		}
	}
}
