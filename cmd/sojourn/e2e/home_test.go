package e2e

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// damageNewerHeader changes the meta page of the last commit of a peer that is down.
func damageNewerHeader(t *testing.T, p *daemontest.Peer, damage func(header []byte)) {
	const commitAt = 64
	path := filepath.Join(p.Home, "sojourn.db")
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	newer, other := file, file[os.Getpagesize():]
	if binary.NativeEndian.Uint64(other[commitAt:]) > binary.NativeEndian.Uint64(newer[commitAt:]) {
		newer = other
	}
	damage(newer[:512])
	require.NoError(t, os.WriteFile(path, file, 0o600))
}

func wipe(header []byte) { clear(header) }

func TestAFlippedBitInTheStoresHeaderLosesNoProcess(t *testing.T) {
	_, home := start(t, offers("home", "pay"))
	id := home.Submit(parked)
	home.Kill()
	damageNewerHeader(t, home, func(header []byte) { header[40] ^= 1 })

	doctor := home.Run("doctor", "--json")
	assert.Equal(t, daemontest.ExitForbidden, doctor.Exit)
	assert.Contains(t, doctor.Stdout, `"store-header"`)
	home.Refuses(daemontest.ExitForbidden, "the next start", "backup", filepath.Join(t.TempDir(), "home.tar"))
	home.Start()
	home.AwaitLog("has been mended")
	home.Must("signal", id, "go")
	home.Settles(id, "completed")
}

func TestTheLossOfAnAcknowledgedCommitIsToldAndTheRestHeld(t *testing.T) {
	_, home := start(t, offers("home", "pay"))
	earlier := home.Submit(parked)
	home.Submit(parked)
	home.Kill()
	damageNewerHeader(t, home, wipe)

	doctor := home.Run("doctor", "--json")
	assert.Equal(t, daemontest.ExitForbidden, doctor.Exit)
	assert.Contains(t, doctor.Stdout, `"store-behind"`)
	home.Start()
	home.AwaitLog("has lost writes that were acknowledged")
	home.Settles(earlier, "faulted")
	home.Must("resolve", earlier, "--retry")
	home.Must("signal", earlier, "go")
	home.Settles(earlier, "completed")
}

func TestACommitTornByAPowerCutNeedsNoPerson(t *testing.T) {
	_, home := start(t, offers("home", "pay"))
	earlier := home.Submit(parked)
	witness := filepath.Join(home.Home, "sojourn.db-commit")
	before, err := os.ReadFile(witness)
	require.NoError(t, err)
	home.Submit(parked)
	home.Kill()
	// As if the power had failed while the last commit wrote its header.
	damageNewerHeader(t, home, wipe)
	require.NoError(t, os.WriteFile(witness, before, 0o600))

	home.Start()
	home.AwaitLog("headers was unreadable")
	assert.Contains(t, home.Must("doctor", "--json"), `"store-header"`)
	home.Must("signal", earlier, "go")
	home.Settles(earlier, "completed")
}

func TestAJoinSaysThatItHasFoundTheStoreMissing(t *testing.T) {
	c, home := start(t, spec{Name: "home"}, spec{Name: "guest", Stranger: true})
	guest := c.Peer("guest")
	guest.Stop()
	require.NoError(t, os.Remove(filepath.Join(guest.Home, "sojourn.db")))
	joined := guest.Run("join", home.Must("invite"))
	assert.Zero(t, joined.Exit)
	assert.Contains(t, joined.Stderr, "the store was missing")
}

// A start may migrate the store, which cannot be taken back.
func TestAJoinWithNoCodeStartsNoPeer(t *testing.T) {
	_, guest := start(t, spec{Name: "guest"})
	guest.Stop()
	path := filepath.Join(guest.Home, "sojourn.db")
	require.NoError(t, os.Remove(path))
	refused := guest.Run("join", "nonsense")
	assert.Equal(t, 2, refused.Exit)
	assert.Contains(t, refused.Stderr, "not an invitation code")
	assert.NoFileExists(t, path)
}
