package e2e

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

const crowd = `
data: {n: 0}
steps:
  - {id: deposit, call: pay}
  - id: both
    parallel:
      - - {id: out, call: fly}
        - {id: transfer, call: stay}
      - - {id: room, call: stay}
  - {id: back, call: fly}
  - {id: pay, call: pay, with: {n: "${n}"}}
`

// The services are paced, so that the work lasts for many kills however fast the
// machine is: each round lets a few calls through, and kills while the rest are
// open and the agents that were let through are being stored and handed over.
func TestManyProcessesSurviveRepeatedKills(t *testing.T) {
	const processes, rounds, callsPerRound = 200, 18, 60
	c, _ := start(t, travel()...)
	peers := c.Peers()
	declined := func(n int) bool { return n%4 == 0 }
	turns := make(chan struct{})
	c.On("", func(call call) reply {
		select {
		case <-turns:
		case <-call.Gone(): // it acts all the same, and nobody hears of it
		}
		if n, pays := call.Body["n"].(float64); pays && declined(int(n)) {
			return refuse("card declined")
		}
		return reply{}
	})

	ids := make([]string, processes)
	random := rand.New(rand.NewPCG(1, 2))
	for round, n := 0, 0; round < rounds; round++ {
		// All are submitted in the first half, each just before a kill.
		for ; n < min(processes, (round+1)*processes/(rounds/2)+1); n++ {
			ids[n] = peers[n%len(peers)].SubmitByAPI(crowd, map[string]any{"n": n})
		}
		for range callsPerRound {
			select {
			case turns <- struct{}{}:
			case <-time.After(time.Minute):
				t.Fatalf("no call came in round %d", round)
			}
		}
		time.Sleep(time.Duration(random.IntN(5000)) * time.Microsecond) // varies the moment of the kill
		victims := peers                                                // one after the other, and then all at once
		if i := round % (len(peers) + 1); i < len(peers) {
			victims = peers[i : i+1]
		}
		for _, p := range victims {
			p.Kill()
		}
		for _, p := range victims {
			p.Launch()
		}
		for _, p := range victims {
			p.AwaitLinks()
		}
	}
	close(turns)

	states := map[string]string{}
	for i, p := range peers {
		daemontest.Until(t, "the processes of "+p.Name+" to end", func() bool {
			list := p.List()
			for n := i; n < processes; n += len(peers) {
				at := slices.IndexFunc(list, func(s status) bool { return s.ID == ids[n] })
				require.NotEqual(t, -1, at, "process %d is lost", n)
				if states[ids[n]] = list[at].State; list[at].State == "running" || list[at].State == "undoing" {
					return false
				}
			}
			return true
		})
	}

	done := []string{"do deposit@home", "do out@airline", "do transfer@hotel", "do room@hotel", "do back@airline", "do pay@home"}
	undone := []string{"undo back@airline", "undo transfer@hotel", "undo room@hotel", "undo out@airline", "undo deposit@home"}
	keys := 0
	for n, id := range ids {
		story, which := c.Story(id), fmt.Sprintf("process %d, %s", n, id)
		keys += len(story)
		c.InOrder(id, "do deposit", "do out", "do transfer", "do back", "do pay")
		c.InOrder(id, "do deposit", "do room", "do back")
		// A story has one line a key, so a step under two keys would show twice.
		if !declined(n) {
			assert.Equal(t, "completed", states[id], which)
			assert.ElementsMatch(t, done, story, which)
			continue
		}
		assert.Equal(t, "compensated", states[id], which)
		// A refusal that follows a kill in the same call leaves that step in doubt.
		story = slices.DeleteFunc(story, func(line string) bool { return line == "undo pay@home" })
		assert.ElementsMatch(t, slices.Concat(done, undone), story, which)
		assert.Empty(t, c.Standing(id), which)
		c.InOrder(id, "undo back", "undo transfer", "undo out", "undo deposit")
		c.InOrder(id, "undo back", "undo room", "undo deposit")
	}
	repeats := len(c.Calls("", "")) - keys
	t.Logf("%d keys, and %d repeats of calls that a kill cut off", keys, repeats)
	assert.Greater(t, repeats, rounds, "the kills must hit open calls")
}
