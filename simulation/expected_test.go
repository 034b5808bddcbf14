package simulation

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An expectedFailure is a fault of the engine that is known, and that no exemption hides.
type expectedFailure struct {
	name  string   // of its scenario in testdata/expected-failures
	rule  string   // that it breaks
	seeds []uint64 // the first 2,000 random seeds that are cases of it
}

var expectedFailures = []expectedFailure{
	{"one-key-two-inputs", "G3", []uint64{857}},
	{"lost-branch-shows-as-running", "expect", nil},
	{"cancel-circles-for-ever", "engine", nil},
	{"branches-outlive-a-dropped-copy", "retention", []uint64{1912}},
	{"forgotten-process-comes-back", "retention", nil},
	{"undo-by-a-removed-home", "retention", nil},
	{"one-step-on-two-providers", "G5", nil},
	{"key-waits-after-a-restore", "G6", nil},
	{"confirm-under-two-keys", "G3", nil},
	{"step-overtakes-a-retry", "order", nil},
	{"step-overtakes-a-rerun", "order", nil},
	{"left-prepared-after-an-abandon", "atomic", nil},
	{"lost-sync-point-in-a-loop", "engine", nil},
	{"lost-sync-point-of-an-atomic-loop", "engine", nil},
	{"overlapping-transactions", "interpreter", nil},
	{"overlapping-transactions-in-a-fork", "interpreter", nil},
}

// knownSeeds returns the listed seeds, with spaces between them.
func knownSeeds() string {
	var seeds []string
	for _, known := range expectedFailures {
		for _, seed := range known.seeds {
			seeds = append(seeds, fmt.Sprint(seed))
		}
	}
	return strings.Join(seeds, " ")
}

// Whoever mends one of these moves its scenario to the regressions.
func TestExpectedFailuresStillFail(t *testing.T) {
	t.Parallel()
	for _, known := range expectedFailures {
		t.Run(known.name, func(t *testing.T) {
			s, err := Load("testdata/expected-failures/" + known.name + ".yaml")
			require.NoError(t, err)
			// The seeds after its own keep it of use when a change shifts the timing.
			for seed := s.Seed(); seed < s.Seed()+20; seed++ {
				if _, verdict := s.file.Play(seed, false); len(verdict.Violations) > 0 {
					assert.Equal(t, known.rule, verdict.Violations[0].Rule, verdict.Violations[0].Detail)
					return
				}
			}
			t.Error("it no longer fails")
		})
	}
}

// passButForKnownFaults plays random seeds, and demands that none fails but those
// that are listed, each with the rule of its expected failure.
func passButForKnownFaults(t *testing.T, seeds int) *Report {
	t.Helper()
	report, err := Random().Run(t.Context(), Options{Seed: 1, Seeds: seeds})
	require.NoError(t, err)
	require.Equal(t, seeds, report.Runs)
	for _, v := range report.Violations {
		isKnown := slices.ContainsFunc(expectedFailures, func(known expectedFailure) bool {
			return known.rule == v.Rule && slices.Contains(known.seeds, v.Seed)
		})
		assert.True(t, isKnown, "%+v", v)
	}
	return report
}
