package simulation

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
)

func TestIsolation(t *testing.T) {
	t.Parallel()
	eachFile(t, "testdata/isolation/*.yaml", passAsScripted)
}

func breaks(verdict judge.Verdict, words string) bool {
	return slices.ContainsFunc(verdict.Violations, func(v judge.Violation) bool {
		return v.Rule == "isolation" && strings.Contains(v.Detail, words)
	})
}

// Each of the checker's three findings, in a scenario that passes with the protocol.
func TestTheCheckerFailsWithoutIsolation(t *testing.T) {
	t.Parallel()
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
	t.Parallel()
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

// If the next in a queue takes the key that a victim has freed, it closes the same
// cycle, and the rollbacks grow with the square of the crowd.
func TestACrowdOnTwoKeysEndsWithFewRollbacks(t *testing.T) {
	t.Parallel()
	const crowd, seeds = 50, 4
	var processes, expect string
	for i := range crowd {
		processes += fmt.Sprintf("{peer: %s, at: %dms, definition: {dpdl: 1, name: p, steps: [{id: a, call: %c}, {id: b, call: %c}]}},",
			[]string{"east", "west"}[i/2%2], i, "xy"[i%2], "yx"[i%2])
		expect += fmt.Sprintf("{process: %d, state: completed, stands: [a, b]},", i)
	}
	report := pass(t, parse(t, fmt.Sprintf(`peers:
  - {name: east, services: {x: {undo: true, conflicts: {}}}}
  - {name: west, services: {y: {undo: true, conflicts: {}}}}
network: {delay: 1ms}
processes: [%s]
expect: [%s]`, processes, expect)), seeds)
	t.Logf("%d messages a process", report.Messages.Max/crowd)
	assert.Less(t, report.Messages.Max, int64(30*crowd))
}
