package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	_ "github.com/sojourn-engine/sojourn/examples/bank"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

func rollbacks(s status) (n int) {
	for _, e := range s.Trail {
		if strings.HasPrefix(e.Note, "rolled back by process") {
			n++
		}
	}
	return n
}

// In each round one transfer stays halfway until after the kill, so that audits
// read a wrong total however fast the machine is.
func TestAuditsSeeTheTotalAmongTransfersAndKills(t *testing.T) {
	const total, rounds, transfersPerRound = 800.0, 6, 6
	c, north, file := startExample(t, kit.NewExample("bank"))
	peers, random := c.Peers(), rand.New(rand.NewPCG(3, 4))
	accounts := []string{"north-1", "north-2", "north-3", "south-1", "south-2", "south-3", "west-1", "west-2"}
	homes := map[string]*daemontest.Peer{}
	submit := func(name string, input map[string]any) string {
		home := peers[random.IntN(len(peers))]
		id := home.SubmitByAPI(file(name), input)
		homes[id] = home
		return id
	}
	var audits []string
	transfers := map[string]map[string]any{}
	transfer := func(amount int, pause bool) string {
		order := random.Perm(len(accounts))
		input := map[string]any{"from": accounts[order[0]], "to": accounts[order[1]], "amount": amount, "pause": pause}
		if random.IntN(5) == 0 {
			input["to"] = "west-9" // there is none, so the withdrawal is undone
		}
		id := submit("transfer.yaml", input)
		transfers[id] = input
		return id
	}

	for round := range rounds {
		halfway := transfer(1, true)
		c.Await(halfway, "do withdraw", 1)
		for i := range transfersPerRound {
			if i%3 == 0 {
				audits = append(audits, submit("audit.yaml", nil))
			}
			transfer(1+random.IntN(40), false)
		}
		victim := peers[round%len(peers)]
		victim.Restart()
		homes[halfway].Must("signal", halfway, "go")
	}

	redone, moved := 0, 0
	want := map[string]float64{}
	for _, id := range audits {
		s := homes[id].SettlesByAPI(id, "completed")
		assert.Equal(t, total, s.Data["total"], "audit %s", id)
		redone += rollbacks(s)
	}
	for id, input := range transfers {
		if s := homes[id].SettlesByAPI(id, "completed", "compensated"); s.State == "completed" {
			want[input["from"].(string)] -= float64(input["amount"].(int))
			want[input["to"].(string)] += float64(input["amount"].(int))
			moved++
		}
	}
	last := north.Submit(file("audit.yaml"))
	assert.Equal(t, total, north.Settles(last, "completed").Data["total"])
	for _, account := range accounts {
		assert.JSONEq(t, fmt.Sprintf(`{"balance": %g}`, total/8+want[account]), c.Only(last, "do "+account).Reply.Body, account)
	}
	t.Logf("%d of %d transfers completed, and %d audits were rolled back %d times", moved, len(transfers), len(audits), redone)
	assert.Greater(t, moved, len(transfers)/2)
	assert.NotZero(t, redone, "the audits must meet the transfers")
}
