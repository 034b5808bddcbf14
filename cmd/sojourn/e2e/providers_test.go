package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestContextChangeWakesAWaitingAgent(t *testing.T) {
	c, home := start(t, offers("home"), spec{Name: "drone", Compensable: []string{"fly"}, Config: "context: {battery: 10}"})
	id := home.Submit(`
steps:
  - {id: flight, call: fly, where: peer.context.battery >= 50}
`)
	home.AwaitWaiting(id, "flight", "drone does not meet its where")
	assert.Empty(t, c.Story(id))
	c.Peer("drone").Must("context", "set", "battery=80")
	home.Settles(id, "completed")
	assert.Equal(t, []string{"do flight@drone"}, c.Story(id))
}

func TestReloadAddsAndWithdrawsAService(t *testing.T) {
	const flight = `
steps:
  - {id: flight, call: fly}
`
	c, home := start(t, offers("home"), offers("drone"))
	drone := c.Peer("drone")
	reload := func(services ...string) {
		drone.Compensable = services
		drone.WriteConfig()
		drone.Must("reload")
	}
	id := home.Submit(flight)
	home.AwaitWaiting(id, "flight", "no provider of fly")
	reload("fly")
	home.Settles(id, "completed")
	assert.Equal(t, []string{"do flight@drone"}, c.Story(id))

	reload()
	id = home.Submit(flight)
	home.AwaitWaiting(id, "flight", "no provider of fly")
	assert.Empty(t, c.Story(id))
}

func contest(t *testing.T, rules string) (c *daemontest.Cluster, late *daemontest.Gate, id string) {
	c, home := start(t, offers("home", "pay"), offers("dear", "stay"), offers("fair", "stay"), offers("cheap", "stay"))
	c.On("do room@dear", price(300))
	c.On("do room@fair", price(200))
	late = c.Hold("do room@cheap")
	id = home.Submit(`
steps:
  - {id: room, call: stay, into: offer, ` + rules + `}
  - {id: pay, call: pay, with: {offer: "${offer}"}}
`)
	late.Await(id)
	return c, late, id
}

func price(n int) daemontest.Behaviour { return always(reply{Body: fmt.Sprint(n)}) }

func TestContestWaitsForALateProviderAndKeepsTheBest(t *testing.T) {
	c, late, id := contest(t, `providers: {try: 3, keep: 2, best: output}`)
	c.Peer("home").AwaitWaiting(id, "room", "waiting for 1 branch")
	late.OpenTo(price(100))
	c.Peer("home").Settles(id, "completed")

	assert.Equal(t, map[string]any{"offer": []any{100.0, 200.0}}, c.Only(id, "do pay").Body)
	assert.Equal(t, []string{"pay@home", "room@cheap", "room@fair"}, c.Standing(id))
	c.Only(id, "undo room@dear")
}

func TestContestUndoesAProviderThatAnswersAfterItsTimeout(t *testing.T) {
	// The timeout leaves a busy machine the time to hear from the prompt ones.
	c, late, id := contest(t, `providers: {try: 3, keep: 1, best: output}, timeout: 5s`)
	assert.Equal(t, map[string]any{"offer": 200.0}, c.Await(id, "do pay", 1)[0].Body)
	late.OpenTo(price(100))
	c.Peer("home").Settles(id, "completed")

	daemontest.Until(t, "the late offer to be made and undone", func() bool {
		return !c.Only(id, "do room@cheap").Ended.IsZero() && len(c.Standing(id)) == 2
	})
	assert.Equal(t, []string{"pay@home", "room@fair"}, c.Standing(id))
}
