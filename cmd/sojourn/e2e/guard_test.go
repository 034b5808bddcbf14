package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// No stall of a busy machine lasts long enough to pass for a loss.
const guarded = `
guard: {after: 4s}
steps:
  - {id: room, call: stay}
  - {id: letter, call: post}
  - {id: pay, call: pay}
`

func TestAGuardedProcessOutlivesItsHolder(t *testing.T) {
	hotel := spec{Name: "lost", Compensable: []string{"stay"}, Irreversible: []string{"post"}}
	spare := hotel
	spare.Name, spare.Down = "spare", true
	c, home := start(t, offers("home", "pay"), hotel, spare)
	room := c.Hold("do room@lost")
	id := home.Submit(guarded)
	room.Await(id)
	c.Peer("lost").Kill()
	room.Open()
	c.Peer("spare").Start()
	home.Settles(id, "completed")
	assert.Contains(t, c.Standing(id), "room@lost")

	// It has all that it needs to go on to the letter.
	c.Peer("lost").Start()
	c.Await(id, "undo room@lost", 1)
	daemontest.Until(t, "one lineage to stand", func() bool { return len(c.Standing(id)) == 3 })
	assert.Equal(t, []string{"letter@spare", "pay@home", "room@spare"}, c.Standing(id))
	c.Only(id, "do letter")
	assert.Equal(t, "completed", home.Status(id).State)
}

func TestATakeoverFaultsOnAnIrreversibleCallWithoutItsResult(t *testing.T) {
	c, home := start(t, offers("home", "stay", "pay"), spec{Name: "office", Irreversible: []string{"post"}})
	letter := c.Hold("do letter")
	id := home.Submit(guarded)
	letter.Await(id)
	c.Peer("office").Kill()
	letter.Open()
	assert.True(t, home.Settles(id, "faulted").Waits("letter", "office was lost"))
	assert.Empty(t, c.Calls(id, "do pay"))

	home.Must("resolve", id, "--skip")
	home.Settles(id, "completed")
	assert.Equal(t, []string{"do room@home", "do letter@office", "do pay@home"}, c.Story(id))
}
