package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// emulated builds the binary for linux/arm64, and returns commands that run it.
func emulated(t *testing.T) func(args ...string) *exec.Cmd {
	if os.Getenv("SOJOURN_QEMU") == "" {
		t.Skip("a cold build for arm64 takes minutes; SOJOURN_QEMU=1 asks for it")
	}
	qemu, err := exec.LookPath("qemu-aarch64-static")
	require.NoError(t, err, "SOJOURN_QEMU needs the package qemu-user-static")
	binary := filepath.Join(t.TempDir(), "sojourn")
	// These are the settings of a release, so the two share what they compile.
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-buildvcs=false", "-o", binary, "..")
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return func(args ...string) *exec.Cmd {
		return exec.CommandContext(t.Context(), qemu, append([]string{binary}, args...)...)
	}
}

// It is not parallel: a process that it forks would hold other tests' ports for a moment.
func TestAnARMPeerSharesAProcessWithANativeOne(t *testing.T) {
	arm := emulated(t)
	version, err := arm("version").Output()
	require.NoError(t, err)
	require.Contains(t, string(version), "linux/arm64")

	c := daemontest.Start(t, offers("laptop", "fly", "pay"), spec{Name: "board", Compensable: []string{"stay"}, Down: true})
	laptop, board := c.Peer("laptop"), c.Peer("board")
	var log strings.Builder
	daemon := arm("peer", "--home", board.Home)
	daemon.Stderr = &log
	require.NoError(t, daemon.Start())
	kill := func() {
		_ = daemon.Process.Kill() // both fail only for one that has been killed
		_ = daemon.Wait()
	}
	defer func() {
		kill()
		t.Logf("log of the emulated peer:\n%s", log.String())
	}()
	laptop.AwaitLinks(board)

	id := laptop.Submit(sequence)
	assert.Equal(t, map[string]any{"peer": "board"}, laptop.Settles(id, "completed").Data["booking"])
	assert.Equal(t, []string{"do flight@laptop", "do room@board", "do pay@laptop"}, c.Story(id))
	assert.Equal(t, map[string]any{"after": "laptop"}, c.Only(id, "do room").Body)

	// The other way round, the emulated peer signs the process and merges its branches.
	c.On("do pay", always(refuse("card declined")))
	id = board.Submit(fork)
	assert.Equal(t, "card declined", board.Settles(id, "compensated").Error.Message)
	c.InOrder(id, "do room@board", "do pay@laptop", "undo room@board")
	assert.Empty(t, c.Standing(id))

	// Its store, as a kill leaves it, serves the native binary.
	kill()
	board.Start()
	assert.Equal(t, "compensated", board.Status(id).State)
}
