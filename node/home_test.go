package node_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func (p *peer) file(name string) string { return filepath.Join(p.config.Home, name) }

func (p *peer) read(name string) []byte {
	data, err := os.ReadFile(p.file(name))
	require.NoError(p.t, err)
	return data
}

func (p *peer) write(name string, data []byte) {
	require.NoError(p.t, os.WriteFile(p.file(name), data, 0o600))
}

// mishaps are what a power cut or a full disk makes of a file. Nil is no file.
var mishaps = map[string]func([]byte) []byte{
	"missing":      func([]byte) []byte { return nil },
	"empty":        func([]byte) []byte { return []byte{} },
	"cut short":    func(data []byte) []byte { return data[:len(data)/8] },
	"zeros":        func(data []byte) []byte { return make([]byte, len(data)) },
	"zeros at end": func(data []byte) []byte { return append(data[:len(data)/8], make([]byte, len(data)-len(data)/8)...) },
}

// stricken returns a stopped peer with a waiting process, after a mishap to one file.
func stricken(t *testing.T, name string, mishap func([]byte) []byte) (p *peer, id string) {
	p = open(t, node.Config{})
	id = p.submit(`{id: a, await: go}`)
	address := p.read("api.address")
	require.NoError(t, p.Close())
	p.write("api.address", address) // as a kill leaves it
	if after := mishap(p.read(name)); after != nil {
		p.write(name, after)
	} else {
		require.NoError(t, os.Remove(p.file(name)))
	}
	return p, id
}

func TestAPeerMakesAnewTheFilesThatHoldNothingOfValue(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"api.address", "api.address.draft", "api.token", "sojourn.db-commit"} {
		for what, mishap := range mishaps {
			t.Run(name+" "+what, func(t *testing.T) {
				p, id := stricken(t, name, mishap)
				finds(t, p.config.Home, "", "ok store", "sound")
				p = open(t, p.config)
				finds(t, p.config.Home, "", "ok running", "")
				assert.Equal(t, name == "api.token" && what != "missing", p.logged("[WARN]"), p.logText())
				require.NoError(t, p.Signal(p.ctx, id, "go", nil))
				p.expect(id, node.Completed)
			})
		}
	}
}

func TestADamagedKeyOrStoreIsNamedAndLeftAsItIs(t *testing.T) {
	t.Parallel()
	for name, code := range map[string]string{"identity.key": "identity", "sojourn.db": "store-damaged"} {
		for what, mishap := range mishaps {
			if name == "sojourn.db" && what == "missing" {
				continue // the next test has that
			}
			t.Run(name+" "+what, func(t *testing.T) {
				p, _ := stricken(t, name, mishap)
				finds(t, p.config.Home, "", "problem "+code, name)
				require.ErrorContains(t, refusal(t, p.config), p.file(name))
				require.Error(t, node.BackupHome(t.Context(), p.config.Home, io.Discard))
			})
		}
	}
}

func TestAStoreThatIsGoneIsMissed(t *testing.T) {
	t.Parallel()
	p, _ := stricken(t, "sojourn.db", mishaps["missing"])
	finds(t, p.config.Home, "", "problem store-missing", "sojourn.db")
	require.ErrorContains(t, node.BackupHome(t.Context(), p.config.Home, io.Discard), "the store is missing")
	p = open(t, p.config)
	assert.True(t, p.logged("[WARN]  the store was missing"), p.logText())
	finds(t, p.config.Home, "", "warning store-missing", "an empty one")
	p = p.restart()
	assert.False(t, p.logged("[WARN]"), p.logText())

	// An earlier release leaves only its token to tell.
	require.NoError(t, p.Close())
	require.NoError(t, os.Remove(p.file("sojourn.db")))
	require.NoError(t, os.Remove(p.file("sojourn.db-commit")))
	finds(t, p.config.Home, "", "warning store-missing", "api.token")
	assert.True(t, open(t, p.config).logged("[WARN]  there is no store"))
}

func TestAHomeWithOnlyAKeyStartsWithoutAWarning(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	id, err := node.LoadID(home)
	require.NoError(t, err)
	p := open(t, node.Config{Home: home})
	assert.Equal(t, id, p.ID())
	assert.False(t, p.logged("[WARN]"), p.logText())
}

func TestAnOlderStorePutBackHasItsBranchesHeldOnce(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: d.service()})
	id := p.submit(`{id: a, await: go}`, `{id: b, call: work}`)
	require.NoError(t, p.Close())
	older := p.read("sojourn.db")
	p = open(t, p.config)
	require.NoError(t, p.Signal(p.ctx, id, "go", nil))
	p.expect(id, node.Completed)
	require.NoError(t, p.Close())

	p.write("sojourn.db", older)
	finds(t, p.config.Home, "", "problem store-behind", "acknowledged")
	require.ErrorIs(t, node.BackupHome(t.Context(), p.config.Home, io.Discard), node.ErrDamaged)
	p = open(t, p.config)
	p.expect(id, node.Faulted)
	finds(t, p.config.Home, "", "warning store-behind", "acknowledged")
	require.NoError(t, p.Resolve(p.ctx, id, node.Retry))
	p = p.restart()
	require.NoError(t, p.Signal(p.ctx, id, "go", nil))
	p.expect(id, node.Completed)
	calls := d.shows(t, "do b", "do b")
	assert.Equal(t, calls[0].Key, calls[1].Key)
}

func TestAConfigurationThatWasNotWrittenOutIsNoticed(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	whole := []byte("name: clinic\nmdns: false\nusers: [dana]\n" + strings.Repeat("# and so on\n", 10))
	for _, what := range []string{"zeros", "zeros at end"} {
		p.write("peer.yaml", mishaps[what](bytes.Clone(whole)))
		_, err := node.LoadConfig(p.config.Home)
		require.ErrorContains(t, err, p.file("peer.yaml"), what)
	}
	p.write("peer.yaml", nil)
	finds(t, p.config.Home, "", "warning config", "peer.yaml is empty")
	_, err := p.Reload()
	require.NoError(t, err)
	assert.True(t, p.logged("peer.yaml is empty"))
	assert.True(t, p.restart().logged("peer.yaml is empty"))
}

func TestAStartClearsAwayWhatKilledProgramsHaveLeft(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	require.NoError(t, p.Close())
	strays := []string{".identity.key.draft-123", ".sojourn.db.draft-456", ".copy-789"}
	for _, name := range append(strays, ".copy-of-notes") {
		p.write(name, []byte("half"))
	}
	open(t, p.config)
	for _, name := range strays {
		assert.NoFileExists(t, p.file(name))
	}
	assert.FileExists(t, p.file(".copy-of-notes"))
}
