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
	} {
		assert.Greater(t, report.Faults[fault], seeds/200, fault)
	}
	assert.NotZero(t, report.Faults["presumed abort"])
	for _, construct := range []string{"volatile", "atomicOutcome", "group", "non-vital", "embedded", "delegated", "polling"} {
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
		"call participants back before the commit", "agreement",
		"simulation/internal/partners/run.go", `if r.strikes(r.crash/2, "crash before the sync")`,
		`for _, call := range out.Callbacks { r.carry(func() { r.services[call.URL].hear(call.Standing) }) }`,
	},
	{
		"commit with a vote missing", "agreement",
		"internal/partners/coordinator/rules/rules.go", "if t.asked > 0 {",
		`if t.asked == 1 && t.Phase == coordinator.Durable { return coordinator.Success, "", nil }`,
	},
	{
		"expire after the decision", "agreement",
		"internal/peer/engine/coordinate.go", "t.Wake, t.repeat = 0, true",
		`if t.Outcome == coordinator.Success { t.Outcome = ""; t.Expire() }`,
	},
	{
		"keep the callees of one that is unchosen", "agreement",
		"internal/partners/coordinator/rules/rules.go", "places[i] = Place{",
		`above.complete = true`,
	},
	{
		"never ask a participant again", "ends",
		"internal/peer/engine/coordinate.go", "if t.repeat {",
		`t.repeat = t.repeat && t.Outcome == ""`,
	},
	{
		"presume that a commit has arrived", "ends agreement",
		"internal/partners/coordinator/rules/requests.go", "t.Abandoned = t.Abandoned || t.Type == coordinator.Atomic",
		`t.Abandoned = true`,
	},
}
