package simulation

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
)

func TestIsolation(t *testing.T) { eachFile(t, "testdata/isolation/*.yaml", passAsScripted) }

func breaks(verdict judge.Verdict, words string) bool {
	return slices.ContainsFunc(verdict.Violations, func(v judge.Violation) bool {
		return v.Rule == "isolation" && strings.Contains(v.Detail, words)
	})
}

// Each of the checker's three findings, in a scenario that passes with the protocol.
func TestTheCheckerFailsWithoutIsolation(t *testing.T) {
	for words, file := range map[string]string{
		"lies on a cycle":    "opposite-orders",
		"has completed on":   "chain-of-undos",
		"was undone beneath": "both-fail",
	} {
		s, err := Load("testdata/isolation/" + file + ".yaml")
		require.NoError(t, err)
		s.file.Unisolated = true
		_, verdict := s.file.Play(1, false)
		assert.True(t, breaks(verdict, words), "%s: %v", file, verdict.Violations)
	}
}

// These are among the seeds that TestRandomRuns must pass.
func TestRandomRunsFailWithoutIsolation(t *testing.T) {
	contended, failed := 0, 0
	for seed := uint64(1); contended < 60; seed++ {
		if s := Random().of(seed); len(s.Processes) > 1 {
			s.Unisolated = true
			_, verdict := s.Play(seed, false)
			if contended++; breaks(verdict, "") {
				failed++
			}
		}
	}
	t.Logf("%d of %d runs with several processes fail", failed, contended)
	assert.GreaterOrEqual(t, failed, 5)
}
