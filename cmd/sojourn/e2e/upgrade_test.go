package e2e

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

const errand = `
data: {n: 0, account: ""}
guard: {after: 10m}
steps:
  - {id: deposit, call: x, with: {key: "${account}"}}
  - id: both
    parallel:
      - - {id: flight, call: fly}
      - - {id: room, call: stay}
  - {id: pay, call: fly, with: {n: "${n}"}}
`

// This one begins before the upgrade, and goes on only after it.
const lingering = `
guard: {after: 10m, at: airline}
steps:
  - id: both
    at: hotel
    parallel:
      - - {id: ticket, call: fly}
        - {id: go, await: go}
      - - {id: wish, ask: {user: bank, fields: {nights: number}}, into: wish}
  - {id: suite, call: stay, with: {nights: "${wish.nights}"}}
`

func isDeclined(n int) bool { return n%4 == 0 }

// A customer submits errands at one peer, at a steady pace.
type customer struct {
	*daemontest.Peer
	ids []string // of those that were acknowledged, by their n
}

// run repeats each submission until it is acknowledged. Once enough has ended it
// gets the last one through, so that no process runs of which the test has no id.
func (u *customer) run(ctx, enough context.Context) {
	for pace := time.Tick(50 * time.Millisecond); ctx.Err() == nil; <-pace {
		n := len(u.ids)
		// Two customers' errands of one number conflict.
		id, err := u.TrySubmit(errand, map[string]any{"n": n, "account": strconv.Itoa(n)}, strconv.Itoa(n))
		if err != nil {
			continue
		}
		u.ids = append(u.ids, id)
		if enough.Err() != nil {
			return
		}
	}
}

func TestARollingUpgradeUnderLoad(t *testing.T) {
	specs := []spec{keeper("bank", "x"), offers("airline", "fly"), offers("hotel", "stay")}
	for i := range specs {
		specs[i].Released = true
	}
	c, bank := startWithRelease(t, specs...)
	c.On("do pay", func(call call) reply {
		if isDeclined(int(call.Body["n"].(float64))) {
			return refuse("card declined")
		}
		return reply{}
	})
	resumed, cancelled := bank.Submit(lingering), bank.Submit(lingering)
	for _, id := range []string{resumed, cancelled} {
		bank.AwaitWaiting(id, "go", "signal")
		bank.AwaitTask(id, "question", "wish")
	}

	var load sync.WaitGroup
	var customers []*customer
	enough, stopLoad := context.WithCancel(t.Context())
	defer stopLoad()
	t.Cleanup(load.Wait)
	for _, p := range c.Peers() {
		u := &customer{Peer: p}
		customers = append(customers, u)
		load.Go(func() { u.run(t.Context(), enough) })
	}
	workGoesOn := func() { c.Await("", "do pay", len(c.Calls("", "do pay"))+60) }
	for i, step := range []string{"deposit", "flight", "room"} {
		workGoesOn()
		// Each peer goes down with a call open, which its successor has to repeat or undo.
		p, gate := c.Peers()[i], c.Hold("do "+step)
		before := len(c.Calls("", "do "+step))
		c.Await("", "do "+step, before+1)
		if p.Name == "airline" {
			p.Kill()
		} else {
			p.Stop()
		}
		gate.Open()
		p.Released = false
		p.Start()
		open := c.Calls("", "do "+step)[before]
		daemontest.Until(t, "the open call to be taken up", func() bool {
			return len(slices.DeleteFunc(c.Calls(open.Process, ""), func(c call) bool { return c.Effect != open.Effect })) > 1
		})
	}
	workGoesOn()
	stopLoad()
	load.Wait()

	bank.Answer(resumed, "wish", "nights=2")
	bank.Must("signal", resumed, "go")
	bank.Must("cancel", cancelled)
	bank.SettlesByAPI(resumed, "completed")
	bank.SettlesByAPI(cancelled, "compensated")
	assert.Equal(t, []string{"do ticket@airline", "do suite@hotel"}, c.Story(resumed))
	assert.Equal(t, []string{"do ticket@airline", "undo ticket@airline"}, c.Story(cancelled))

	acknowledged, redone := map[string]bool{resumed: true, cancelled: true}, 0
	for _, u := range customers {
		for n, id := range u.ids {
			state, standing := "completed", []string{"deposit@bank", "flight@airline", "pay@airline", "room@hotel"}
			if isDeclined(n) {
				state, standing = "compensated", nil
			}
			s := u.SettlesByAPI(id, state)
			assert.Empty(t, s.Kept, id)
			assert.Equal(t, standing, c.Standing(id), id)
			acknowledged[id], redone = true, redone+rollbacks(s)
		}
	}
	calls := c.Calls("", "")
	for _, call := range calls {
		require.True(t, acknowledged[call.Process], "a repeated submission has started %s", call.Process)
	}
	t.Logf("%d processes, %d calls, %d rollbacks after conflicts", len(acknowledged), len(calls), redone)

	for _, p := range c.Peers() {
		daemontest.Until(t, "no branch to be left at "+p.Name, func() bool {
			return !slices.ContainsFunc(p.List(), func(s status) bool { return len(s.Waiting) > 0 || s.State == "faulted" })
		})
	}
	for _, p := range c.Peers() {
		p.Stop()
		assert.Equal(t, 1, strings.Count(p.Log(), migrated), p.Name)
		assert.NotRegexp(t, `restored|held|lost writes|\[ERROR\]`, p.Log(), p.Name)
		requireRefusal(t, p)
	}
}
