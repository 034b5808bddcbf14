package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// A limit on the size of the daemon's files stands in for a full disk.
func TestFullDiskRefusesSubmissionsAndLosesNothing(t *testing.T) {
	c, home := start(t, offers("home", "pay"))
	var usual unix.Rlimit
	require.NoError(t, unix.Prlimit(home.PID(), unix.RLIMIT_FSIZE, nil, &usual))
	require.NoError(t, unix.Prlimit(home.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1 << 20, Max: usual.Max}, nil))

	file := filepath.Join(t.TempDir(), "parked.yaml")
	require.NoError(t, os.WriteFile(file, []byte("dpdl: 1\nname: parked"+parked), 0o600))
	submit := []string{"submit", file, "--set", "note=" + strings.Repeat("x", 100_000)}
	var accepted []string
	result := home.Run(submit...)
	for ; result.Exit == 0; result = home.Run(submit...) {
		accepted = append(accepted, strings.TrimSpace(result.Stdout))
		require.Less(t, len(accepted), 20, "more was accepted than fits")
	}
	require.NotEmpty(t, accepted)
	require.Equal(t, daemontest.ExitForbidden, result.Exit)
	require.Contains(t, result.Stderr, "the store is full")
	require.Len(t, home.List(), len(accepted))

	require.NoError(t, unix.Prlimit(home.PID(), unix.RLIMIT_FSIZE, &usual, nil))
	daemontest.Until(t, "a submission to be accepted again", func() bool {
		result = home.Run(submit...)
		return result.Exit == 0
	})
	home.Restart()
	for _, id := range append(accepted, strings.TrimSpace(result.Stdout)) {
		home.Must("signal", id, "go")
		home.Settles(id, "completed")
		c.Only(id, "do pay")
	}
}
