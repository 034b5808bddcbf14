package simulation

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPartnersNeverGetConflictingOutcomes(t *testing.T) {
	t.Parallel()
	seeds := 2000
	if os.Getenv("SOJOURN_SLOW") != "" {
		seeds = 100_000
	}
	report, err := RunPartners(t.Context(), Options{Seed: 1, Seeds: seeds})
	require.NoError(t, err)
	require.Empty(t, report.Violations)

	// A generator that has gone tame would pass as well.
	for _, outcome := range []string{"success", "failure"} {
		assert.Greater(t, report.Outcomes[outcome], seeds/4, outcome)
	}
	for _, fault := range []string{
		"crash before the sync", "crash after the sync", "loss", "repeat", "delay", "expiry", "refusal", "cancel crosses completed",
		"a service vanishes", "violation", "violation after the decision", "resolve by retry", "resolve by skip", "resolve by abandon",
		"violation found by the monitor", "hold ended by success", "hold ended by failure", "hold ended by retry",
	} {
		assert.Greater(t, report.Faults[fault], seeds/200, fault)
	}
	assert.NotZero(t, report.Faults["presumed abort"])
	assert.NotZero(t, report.Faults["violation found by the monitor after a success"])
	for _, construct := range []string{"volatile", "atomicOutcome", "group", "non-vital", "embedded", "delegated", "polling", "monitor"} {
		assert.Greater(t, report.Constructs[construct], seeds/20, construct)
	}
}

func TestAPartnersSeedIsRepeatable(t *testing.T) {
	t.Parallel()
	for seed := range uint64(20) {
		require.NotEmpty(t, TracePartners(seed))
		require.Equal(t, TracePartners(seed), TracePartners(seed))
	}
}

var coordinatorBugs = []plantedBug{
	{
		name: "call participants back before the commit", point: "commit-failed", rules: "agreement",
		code: `l.fail(err); return Result{Committed: true, Output: engine.Output{Callbacks: out.Callbacks}}`,
	},
	{
		name: "commit with a vote missing", point: "count-votes", rules: "agreement", uses: "coordinator",
		code: `if t.asked == 1 && t.Phase == coordinator.Durable { return coordinator.Success, "", nil }`,
	},
	{
		name: "expire after the decision", point: "transaction-wakes", rules: "agreement",
		code: `if t.Outcome == "success" { t.Outcome = ""; t.Expire() }`,
	},
	{
		name: "keep the callees of one that is unchosen", point: "place-participant", rules: "agreement",
		code: `above.complete = true`,
	},
	{
		name: "never ask a participant again", point: "ask-again", rules: "ends",
		code: `t.repeat = t.repeat && t.Outcome == ""`,
	},
	{
		name: "presume that a commit has arrived", point: "presume-abort", rules: "ends agreement",
		code: `t.Abandoned = true`,
	},
}
