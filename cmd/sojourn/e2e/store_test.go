package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

const parked = `
data: {note: ""}
steps:
  - {id: go, await: go}
  - {id: pay, call: pay}
`

func TestDamagedStoreIsDiagnosedAndLeftAsItIs(t *testing.T) {
	_, home := start(t, offers("home", "pay"))
	id := home.Submit(parked, "--set", "note=a sound record")
	home.Stop()
	path := filepath.Join(home.Home, "sojourn.db")
	sound, err := os.ReadFile(path)
	require.NoError(t, err)

	for _, damaged := range [][]byte{sound[:9000], bytes.ReplaceAll(sound, []byte("sound"), []byte("sOund")), bytes.Repeat([]byte{7}, len(sound))} {
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		home.Refuses(daemontest.ExitBadInput, "sojourn.db: the store is damaged", "peer")
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, bytes.Equal(damaged, after), "the file was changed")
	}

	require.NoError(t, os.WriteFile(path, sound, 0o600))
	home.Start()
	home.Must("signal", id, "go")
	home.Settles(id, "completed")
}
