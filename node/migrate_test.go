package node_test

import (
	"bytes"
	"encoding/json"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
	"github.com/sojourn-engine/sojourn/node"
)

const migrated = "the store has been migrated"

// oldHome returns the configuration of a peer that has a store of format 1, and
// the id of a process that waits there.
func oldHome(t *testing.T) (config node.Config, id string) {
	const folder = "testdata/formats/1"
	var m manifest
	require.NoError(t, json.Unmarshal(formats.Read(t, folder, manifestFile), &m))
	w := &world{t: t, folder: t.TempDir()}
	w.lay(folder, "office")
	w.setBack("office", 0)
	// It would dial the members in its store, whose ports another test may be using.
	for _, name := range keptPeers {
		claim(t, keptAddresses[name])
	}
	return node.Config{Home: w.path("office", ""), Name: "office", Listen: []string{}}, m.Processes["sleeping"].ID
}

func storeOf(t *testing.T, home string) []byte {
	data, err := os.ReadFile(filepath.Join(home, "sojourn.db"))
	require.NoError(t, err)
	return data
}

func TestOnlyAStartThatSucceedsMigrates(t *testing.T) {
	config, id := oldHome(t)
	before := storeOf(t, config.Home)
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	_, port, err := net.SplitHostPort(taken.Addr().String())
	require.NoError(t, err)
	for name, spoil := range map[string]func(*node.Config){
		"a bad value":            func(c *node.Config) { c.Retention = -1 },
		"the members' port":      func(c *node.Config) { c.Listen = []string{"/ip4/127.0.0.1/tcp/" + port} },
		"the API's port":         func(c *node.Config) { c.API = taken.Addr().String() },
		"the coordinator's port": func(c *node.Config) { c.Coordinator = &node.Coordinator{Listen: taken.Addr().String()} },
	} {
		spoilt := config
		spoil(&spoilt)
		_, err := node.Open(spoilt)
		require.Error(t, err, name)
		require.True(t, bytes.Equal(before, storeOf(t, config.Home)), name)
	}
	finds(t, config.Home, "", "ok store-older", "has format 1")
	require.True(t, bytes.Equal(before, storeOf(t, config.Home)))

	p := open(t, config)
	assert.True(t, p.logged(migrated), p.logText())
	assert.False(t, p.waitsFor(id, "sleep").Faulted)
	p = p.restart()
	assert.False(t, p.logged(migrated), p.logText())
	assert.False(t, p.waitsFor(id, "sleep").Faulted)
}

func TestABackupKeepsItsFormatUntilItIsRestored(t *testing.T) {
	config, id := oldHome(t)
	before := storeOf(t, config.Home)
	var archive bytes.Buffer
	require.NoError(t, node.BackupHome(t.Context(), config.Home, &archive))
	require.True(t, bytes.Equal(before, storeOf(t, config.Home)))

	config.Home, _ = unpack(t, &archive)
	finds(t, config.Home, "", "ok store-older", "has format 1")
	p := open(t, config)
	assert.True(t, p.logged(migrated), p.logText())
	assert.True(t, p.waitsFor(id, "restored").Faulted)
}

func TestTheFileFromBeforeAMigrationHasItsBranchesHeld(t *testing.T) {
	config, id := oldHome(t)
	before := storeOf(t, config.Home)
	p := open(t, config)
	require.NoError(t, p.Close())

	p.write("sojourn.db", before)
	p = open(t, config)
	assert.True(t, p.logged(migrated), p.logText())
	assert.True(t, p.waitsFor(id, "restored").Faulted)
}
