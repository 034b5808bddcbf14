package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestNoValueIsChangedWithoutAWord(t *testing.T) {
	c, home := start(t, offers("home", "issue", "activate"))
	c.On("do issue", daemontest.Always(daemontest.Reply{Body: `{"card": 89000000000000012345}`}))
	id := home.SubmitByAPI(`
steps: [{id: issue, call: issue, into: sim}, {id: activate, call: activate, with: {card: "${sim.card}"}}]`, nil)
	home.SettlesByAPI(id, "completed")
	assert.Equal(t, map[string]any{"card": "89000000000000012345"}, c.Only(id, "do activate").Body)

	write := func(name, text string) string {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	definition := write("order.yaml", "dpdl: 1\nname: order\ndata: {order: {}, release: ''}\nsteps: [{id: a, call: issue, with: {text: Thanks, see you}}]")
	result := home.Run("submit", definition, "--input", write("input.yaml", "order: {postcode: 01067}\nrelease: 1.10"))
	assert.Zero(t, result.Exit)
	for _, warning := range []string{`order.yaml:4:51: warning: the comma ends the value "Thanks"`, `input.yaml:1:19: warning: postcode: "01067"`, `input.yaml:2:10: warning: release: "1.10"`} {
		assert.Contains(t, result.Stderr, warning)
	}

	result = home.Run("submit", definition, "--input", write("input.json", `{"order": {"amount": 12,50}}`))
	assert.Equal(t, 2, result.Exit)
	assert.Contains(t, result.Stderr, `input.json:1:24: the comma cuts "12,50" in two`)
	assert.Len(t, home.List(), 2)

	config := filepath.Join(home.Home, "peer.yaml")
	text, err := os.ReadFile(config)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(config, append(text, "\ncontext: {postcode: 01067}\n"...), 0o600))
	assert.Contains(t, home.Run("reload").Stderr, "is read as 1067")
	assert.Contains(t, home.Run("doctor").Stdout, "is read as 1067")
}
