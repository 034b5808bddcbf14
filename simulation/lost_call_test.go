package simulation

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
)

func TestACallThatIsTakenAsDoneIsShownAtTheLostPeer(t *testing.T) {
	record, verdict := parse(t, `
peers: [{name: office}, {name: van, copies: 2, services: {print: {}}}]
processes:
  - peer: office
    definition: {dpdl: 1, name: label, guard: {after: 3s}, steps: [{id: print, call: print}]}
actions:
  - {kind: crash, trigger: {step: print}, for: 5m}
  - {kind: resolve, name: skip, at: 1m}
`).file.Play(1, false)
	require.Empty(t, verdict.Violations)
	require.Len(t, record.Effects, 1)
	trail := record.Processes[0].Status.Trail
	done := slices.IndexFunc(trail, func(e agent.Event) bool { return e.Event == "done" })
	require.NotEqual(t, -1, done, trail)
	assert.Equal(t, record.Effects[0].Peer, trail[done].Peer)
}
