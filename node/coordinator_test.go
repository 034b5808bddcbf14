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
		"{listen: '0.0.0.0:7400'}":   "needs the url",
		"{listen: '192.0.2.1:7400'}": "needs a token",
		"{listen: '127.0.0.1:1', url: 'https://hub.example'}":   "needs a token",
		"{listen: '127.0.0.1:1', token: short}":                 "needs a token",
		"{listen: '127.0.0.1:1', url: hub.example}":             "http or https",
		"{listen: '127.0.0.1:1', callbacks: ['*']}":             "neither a host",
		"{listen: '127.0.0.1:1', callbacks: ['http://a.test']}": "neither a host",
	} {
		_, err := node.ParseConfig([]byte("coordinator: " + text))
		assert.ErrorContains(t, err, want, text)
	}
}
