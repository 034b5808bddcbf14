package e2e

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// Home is backed up with three calls open. One process goes on to its end, and
// then the device is lost. Its successor starts while it is alone.
func TestABackupOfARunningPeerIsRestored(t *testing.T) {
	if _, err := exec.LookPath("tar"); err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("there is no tar")
	}
	const definition = `
steps:
  - {id: pay, call: pay}
  - {id: go, await: go}
  - {id: flight, call: fly}
`
	c, home := start(t, offers("home", "pay"), offers("airline", "fly"))
	pay := c.Hold("do pay")
	stale, good, other := home.Submit(definition), home.Submit(definition), home.Submit(definition)
	pay.Await(stale)
	pay.Await(good)
	pay.Await(other)

	file := filepath.Join(t.TempDir(), "home.tar")
	printed := home.Must("backup", file, "--json")
	info, err := os.Stat(file)
	require.NoError(t, err)
	want, _ := json.Marshal(map[string]any{"file": file, "bytes": info.Size()})
	assert.JSONEq(t, string(want), printed)
	assert.EqualValues(t, 0o600, info.Mode())
	home.Refuses(daemontest.ExitBadInput, "exists", "backup", file)

	pay.Open()
	home.Must("signal", stale, "go")
	home.Settles(stale, "completed")
	home.Kill()
	c.Peer("airline").Stop()
	require.NoError(t, os.RemoveAll(home.Home))
	require.NoError(t, os.Mkdir(home.Home, 0o700))
	require.NoError(t, exec.Command("tar", "-xf", file, "-C", home.Home).Run())
	assert.Regexp(t, `(?s)are private.*this is a backup made at \d.* will be held`, home.Must("doctor"))

	home.Start()
	for _, id := range []string{stale, good} {
		home.AwaitWaiting(id, "pay", "restored")
		assert.Len(t, c.Calls(id, "do pay"), 1)
	}
	c.Peer("airline").Start()
	home.AwaitLinks(c.Peer("airline"))
	home.AwaitStatus(stale, "a member to tell its end", func(s daemontest.Status) bool { return s.State == "completed" })
	assert.Contains(t, home.Must("status", good), "sojourn resolve "+good+" --skip\n", "which drops it, and must not be said to go on")
	home.Refuses(daemontest.ExitBadInput, "one ID", "resolve", good, other, "--retry", "--json")
	home.Refuses(daemontest.ExitForbidden, stale+" has ended", "resolve", good, stale, other, "--retry")
	assert.Regexp(t, `^(sojourn: .*\n){2}$`, home.Run("resolve", stale, "unknown", "--retry").Stderr)
	for _, id := range []string{good, other} {
		home.Must("signal", id, "go")
		home.Settles(id, "completed")
		assert.Len(t, c.Calls(id, "do pay"), 2)
	}
	for _, id := range []string{stale, good, other} {
		assert.Equal(t, []string{"do pay@home", "do flight@airline"}, c.Story(id))
	}
}

func TestANewerStoreIsRefusedByNameAndLeftAsItIs(t *testing.T) {
	_, home := start(t, offers("home"))
	home.Stop()
	path, backups := filepath.Join(home.Home, "sojourn.db"), t.TempDir()
	db, err := bolt.Open(path, 0o600, nil)
	require.NoError(t, err)
	require.NoError(t, db.Update(func(tx *bolt.Tx) error {
		// Nothing but the version need be where it is today.
		require.NoError(t, tx.DeleteBucket([]byte("data")))
		return tx.Bucket([]byte("meta")).Put([]byte("version"), []byte("99"))
	}))
	require.NoError(t, db.Close())
	before, err := os.ReadFile(path)
	require.NoError(t, err)

	const named = "written by a newer release: it has format version 99"
	home.Refuses(daemontest.ExitBadInput, named, "peer")
	home.Refuses(daemontest.ExitBadInput, named, "backup", filepath.Join(backups, "home.tar"))
	doctor := home.Run("doctor")
	assert.Equal(t, daemontest.ExitForbidden, doctor.Exit)
	assert.Contains(t, doctor.Stdout, named)

	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, before, after)
	left, err := os.ReadDir(backups)
	require.NoError(t, err)
	assert.Empty(t, left)
}
