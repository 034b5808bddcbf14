package simulation

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

const patchyField = `
peers:
  - {name: home}
  - {name: hub}
  - {name: first, copies: 2, services: {first: {undo: true}}}
  - {name: second, copies: 2, services: {second: {undo: true}}}
  - {name: third, copies: 2, services: {third: {undo: true}}}
processes:
  - peer: home
    at: 5s
    definition: {dpdl: 1, name: errand, steps: [{id: a, call: first}, {id: b, call: second}, {id: c, call: third}]}
calm: 10m
`

// completes reports whether home knows within ten minutes that the process has
// completed. After the first seconds, in which all peers learn of each other,
// each link is up in each minute with the given odds.
func completes(t *testing.T, field *world.Setup, layout string, up float64, seed uint64) bool {
	s := *field
	s.Peers = append([]world.Peer(nil), s.Peers...)
	dice := rand.New(rand.NewPCG(seed, 0))
	for i, a := range s.Peers {
		s.Peers[i].Courier = layout == "couriers" || layout == "hub" && a.Name == "hub"
		for _, b := range s.Peers[:i] {
			linked := layout != "hub" || a.Name == "hub" || b.Name == "hub"
			if linked {
				s.Links = append(s.Links, world.Link{A: a.Name, B: b.Name})
			}
			for at := 2 * time.Second; at < s.Calm; at += time.Minute {
				// One that overlaps the next keeps the link from coming up between them.
				if dice.Float64() >= up && linked {
					s.Actions = append(s.Actions, world.Action{Kind: world.Partition, Peer: a.Name, Others: []string{b.Name}, At: at, For: time.Minute + time.Millisecond})
				}
			}
		}
	}
	record := world.Run(&s, seed, false)
	require.Empty(t, judge.Check(record).Violations)
	require.Equal(t, agent.Completed, record.Processes[0].Status.State)
	return s.Processes[0].At+record.Processes[0].Duration < s.Calm
}

func TestCompletionAsConnectivityFalls(t *testing.T) {
	t.Parallel()
	seeds, shares := 10, []float64{0.3}
	if slow() {
		seeds, shares = 200, []float64{0.9, 0.7, 0.5, 0.3, 0.2, 0.1}
	}
	field := &parse(t, patchyField).file.Setup
	for _, up := range shares {
		row, done := fmt.Sprintf("| %.0f%% |", 100*up), map[string]int{}
		for _, layout := range []string{"hub", "direct", "couriers"} {
			for seed := range uint64(seeds) {
				if completes(t, field, layout, up, seed) {
					done[layout]++
				}
			}
			row += fmt.Sprintf(" %.0f%% |", 100*float64(done[layout])/float64(seeds))
		}
		t.Log(row)
		assert.GreaterOrEqual(t, done["direct"], done["hub"])
		assert.GreaterOrEqual(t, done["couriers"], done["hub"])
		assert.Positive(t, done["couriers"])
	}
}
