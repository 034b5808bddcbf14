package audit

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

func TestEachInvariantOfAClaimedEffectCanBeBroken(t *testing.T) {
	for invariant, damage := range map[string]func(*claimedEffect){
		"claimed effect 1": func(m *claimedEffect) { m.record = nil },
		"claimed effect 2": func(m *claimedEffect) { m.record.Stage = provider.Undone },
		"claimed effect 3": func(m *claimedEffect) { m.record.Output.V = "done" },
		"claimed effect 4": func(m *claimedEffect) { m.claim.Prepared = true },
		"claimed effect 5": func(m *claimedEffect) { m.task.Queued = false },
	} {
		record := claimedEffect{
			&isolation.Claim{Process: "r", Effect: 1, Mode: isolation.Write, Came: 5},
			&provider.Effect{Traits: journal.Traits{Claimed: true}},
			&branch.Task{Queued: true},
		}
		require.NoError(t, record.valid(), invariant)
		damage(&record)
		assert.ErrorContains(t, record.valid(), invariant+":")
	}
}
