package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestAbandonedBranchIsUndoneWhenItsPeerReturns(t *testing.T) {
	for name, definition := range map[string]string{"sequence": sequence, "fork": fork} {
		t.Run(name, func(t *testing.T) {
			c, home := start(t, travel()...)
			room := c.Hold("do room")
			id := home.Submit(definition)
			room.Await(id)
			c.Await(id, "do flight", 1)
			home.AwaitWaiting(id, "room", "calling stay")
			home.Refuses(daemontest.ExitForbidden, "out of reach", "resolve", id, "--abandon")

			c.Peer("hotel").Kill()
			room.Open()
			home.AwaitWaiting(id, "room", "out of reach")
			c.Peer("airline").AwaitLoss(c.Peer("hotel"))
			home.Must("resolve", id, "--abandon")
			assert.Equal(t, []string{"room@hotel"}, steps(home.Settles(id, "compensated").Kept))
			assert.Equal(t, []string{"room@hotel"}, c.Standing(id))

			c.Peer("hotel").Launch()
			c.Await(id, "undo room@hotel", 1)
			c.Peer("hotel").AwaitLinks(c.Peers()...)
			c.Peer("hotel").AwaitStatus(id, "the end at the hotel", func(s status) bool { return s.State == "compensated" && len(s.Waiting) == 0 })
			daemontest.Until(t, "nothing to stand", func() bool { return len(c.Standing(id)) == 0 })
			assert.Equal(t, "compensated", home.Status(id).State)
		})
	}
}

// Home is backed up while two processes wait there. One of them goes on to its
// end, and then the backup takes the place of the home folder.
func TestRestoredHomeHoldsItsAgentsForAPerson(t *testing.T) {
	const definition = `
steps:
  - {id: go, await: go}
  - {id: flight, call: fly}
`
	c, home := start(t, offers("home"), offers("airline", "fly"))
	stale, good, dropped := home.Submit(definition), home.Submit(definition), home.Submit(definition)
	home.Stop()
	backup := filepath.Join(t.TempDir(), "backup")
	require.NoError(t, os.CopyFS(backup, os.DirFS(home.Home)))
	home.Start()
	home.Must("signal", stale, "go")
	home.Settles(stale, "completed")

	home.Stop()
	files, err := os.ReadDir(backup)
	require.NoError(t, err)
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(backup, file.Name()))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(home.Home, file.Name()), data, 0o600))
	}
	home.Start()
	for _, id := range []string{good, dropped} {
		s := home.Settles(id, "faulted")
		require.Len(t, s.Waiting, 1)
		assert.Contains(t, s.Waiting[0].Reason, "restored")
	}

	home.AwaitStatus(stale, "a member to tell its end", func(s daemontest.Status) bool { return s.State == "completed" })
	home.Must("resolve", dropped, "--skip")
	assert.NotEmpty(t, home.Settles(dropped, "compensated").Kept)
	home.Must("resolve", good, "--retry")
	home.Must("signal", good, "go")
	home.Settles(good, "completed")
	for _, id := range []string{stale, good} {
		assert.Equal(t, []string{"do flight@airline"}, c.Story(id))
	}
}

// The hotel's folder is copied while a branch waits there. The branch goes on
// from the original, and then the copy starts beside it.
func TestCopiedHomeHoldsItsAgentsAndIsNoticedByTheOthers(t *testing.T) {
	c, home := start(t, offers("home", "pay"), offers("hotel", "stay"))
	hotel := c.Peer("hotel")
	id := home.Submit(`
steps:
  - {id: room, call: stay}
  - {id: go, await: go}
  - {id: extra, call: stay}
  - {id: pay, call: pay}
  - {id: rest, await: never}
`)
	home.AwaitWaiting(id, "go", "signal")
	hotel.Stop()
	twin := hotel.Copy()
	hotel.Start()
	home.Must("signal", id, "go")
	home.AwaitWaiting(id, "rest", "signal")

	twin.Start()
	twin.AwaitLog("waits for a person: this home folder was restored or copied")
	home.AwaitLog("two devices seem to run as one member")
	assert.Equal(t, []string{"do room@hotel", "do extra@hotel", "do pay@home"}, c.Story(id))
}
