package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// The await lies in a branch that has left home, and has moved on once more.
const approval = `
steps:
  - id: both
    parallel:
      - - {id: deposit, call: pay}
      - - {id: flight, call: fly}
        - {id: room, call: stay}
        - {id: approval, await: approved, into: approval}
  - {id: pay, call: pay, with: {by: "${approval.by}"}}
`

func TestSignalFindsItsBranch(t *testing.T) {
	for _, when := range []string{"early", "late"} {
		for _, from := range []string{"home", "outsider"} {
			t.Run(when+" from "+from, func(t *testing.T) {
				c, home := start(t, append(travel(), offers("outsider"))...)
				flight := c.Hold("do flight")
				id := home.Submit(approval)
				signal := func() { c.Peer(from).Must("signal", id, "approved", "--set", "by="+from) }
				flight.Await(id)
				if when == "early" {
					signal()
					c.Peer("airline").Restart()
				}
				flight.Open()
				if when == "late" {
					home.AwaitWaiting(id, "approval", "waiting for the signal")
					signal()
				}
				home.Settles(id, "completed")
				assert.Equal(t, map[string]any{"by": from}, c.Only(id, "do pay").Body)
			})
		}
	}
}

func TestSignalIsDeliveredOnceAndNeverToAnEndedProcess(t *testing.T) {
	c, home := start(t, offers("home"), offers("airline", "fly"), offers("outsider"))
	id := home.Submit(`
steps:
  - {id: one, await: go, into: one}
  - {id: flight, call: fly}
  - {id: two, await: go, into: two}
`)
	home.Refuses(daemontest.ExitBadInput, "stop", "signal", id, "stop")
	home.Must("signal", id, "go", "--set", "word=first")
	home.AwaitWaiting(id, "two", "waiting for the signal")
	home.Must("signal", id, "go", "--set", "word=second")
	data := home.Settles(id, "completed").Data
	assert.Equal(t, map[string]any{"one": map[string]any{"word": "first"}, "two": map[string]any{"word": "second"}}, data)

	for _, p := range c.Peers() {
		p.Refuses(daemontest.ExitForbidden, "ended", "signal", id, "go", "--set", "word=third")
	}
	assert.Equal(t, data, home.Status(id).Data)
}
