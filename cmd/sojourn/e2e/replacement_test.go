package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestARemovedDeviceIsReplacedUnderItsName(t *testing.T) {
	c, home := start(t, offers("home", "pay"), offers("hotel", "stay"), spec{Name: "spare", Compensable: []string{"stay"}, Stranger: true, Down: true})
	held := home.Submit("\nsteps: [{id: pay, call: pay}, {id: room, call: stay}, {id: go, await: go}]")
	home.AwaitWaiting(held, "go", "signal")
	c.Peer("hotel").Kill()
	home.Must("remove", "hotel")

	home.AwaitWaiting(held, "go", "hotel has been removed: resolve --abandon")
	home.Must("resolve", held, "--abandon")
	home.Settles(held, "compensated")
	waiting := home.Submit("\nsteps: [{id: both, at: hotel, parallel: [[{id: pay, call: pay}], [{id: room, call: stay}]]}]")
	home.AwaitWaiting(waiting, "", "hotel has been removed, so give a member its name")

	spare := c.Peer("spare")
	spare.Name = "hotel"
	spare.WriteConfig()
	spare.Start()
	home.Invite(spare)
	for _, event := range home.Settles(waiting, "completed").Trail {
		assert.NotEqual(t, spare.ID(), event.Peer, "the name is its alone")
	}
}
