package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// onSmallDisk moves the home of a peer that is down to a file system of its own.
// It returns a function that fills that, and one that makes room again.
func onSmallDisk(t *testing.T, p *daemontest.Peer) (fill, makeRoom func()) {
	files := os.DirFS(p.Home + ".old")
	require.NoError(t, os.Rename(p.Home, p.Home+".old"))
	require.NoError(t, os.Mkdir(p.Home, 0o700))
	err := unix.Mount("tmpfs", p.Home, "tmpfs", 0, "size=1m,mode=700")
	if err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skipf("needs root, to mount a tmpfs: %v", err)
	}
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, unix.Unmount(p.Home, unix.MNT_DETACH)) })
	require.NoError(t, os.CopyFS(p.Home, files))

	ballast := filepath.Join(p.Home, "ballast")
	fill = func() {
		file, err := os.OpenFile(ballast, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		require.NoError(t, err)
		defer file.Close()
		for written := 0; err == nil && written <= 1<<20; written += 4096 {
			_, err = file.Write(make([]byte, 4096))
		}
		require.ErrorIs(t, err, unix.ENOSPC)
	}
	return fill, func() { require.NoError(t, os.Remove(ballast)) }
}

func TestAPeerStartsAndAnswersOnAFullDisk(t *testing.T) {
	_, home := start(t, spec{Name: "home", Compensable: []string{"pay"}, Down: true})
	fill, makeRoom := onSmallDisk(t, home)
	home.Start()
	id := home.Submit(parked)
	asAnEarlierRelease := func() {
		home.Stop()
		require.NoError(t, os.Remove(filepath.Join(home.Home, "api.address.draft")))
	}
	for _, end := range []func(){home.Kill, home.Stop, asAnEarlierRelease} {
		end()
		fill()
		home.Start()
		require.Equal(t, "running", home.Status(id).State)
	}
	makeRoom()
	daemontest.Until(t, "a signal to be accepted", func() bool { return home.Run("signal", id, "go").Exit == 0 })
	home.Settles(id, "completed")
}

// A restored home has kept no room for the address, and has no token.
func TestAPeerWithNoRoomForItsTokenPublishesThatLater(t *testing.T) {
	_, home := start(t, spec{Name: "home", Compensable: []string{"pay"}, Down: true})
	fill, makeRoom := onSmallDisk(t, home)
	home.Start()
	id := home.Submit(parked)
	home.Stop()
	for _, name := range []string{"api.address.draft", "api.token", "sojourn.db-commit"} {
		require.NoError(t, os.Remove(filepath.Join(home.Home, name)))
	}
	fill()
	home.Launch()
	home.AwaitLog("the peer is ready")
	home.AwaitLog("until the disk has room")
	require.Contains(t, home.Run("doctor").Stdout, "make room")

	makeRoom()
	daemontest.Until(t, "a signal to be accepted", func() bool { return home.Run("signal", id, "go").Exit == 0 })
	home.Settles(id, "completed")
}
